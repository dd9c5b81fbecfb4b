// The server's warnings about a session.
import { button, fill, h } from "../lib/dom.js";
import { actions } from "../lib/form.js";
import { relearn } from "./correct.js";

const REWORDED = new Map([
  [
    "all_failed",
    "Every experiment of the last round failed, so the search learned nothing from it.",
  ],
  ["learned_before_correction", "The search learned from a result that has since been corrected."],
]);

/** @param {import("./model.js").Session} session */
export function warnings(session) {
  const list = h("div", { class: "stack" });
  const element = h("div", { class: "notice" });
  const { message, run } = actions(element);
  const undo = button("Undo its effect", () => run(() => relearn(session)));
  element.append(list, undo, message);

  return {
    element,
    update() {
      // At a bench it is only normal that the last experiments are out, with no time limit.
      const shown = session.now.status.warnings.filter(({ code }) => code !== "unleased_pending");
      fill(
        list,
        shown.map(({ code, detail }) => h("p", {}, REWORDED.get(code) ?? detail)),
      );
      undo.hidden =
        !session.now.mayManage ||
        !session.now.supports.relearn ||
        !shown.some(({ code }) => code === "learned_before_correction");
      element.hidden = shown.length === 0;
    },
  };
}
