// An empty session's offer to start from earlier results.
import { button, h } from "../lib/dom.js";

/**
 * @param {import("./model.js").Session} session
 * @param {HTMLElement} sheets the worksheet's tools, which do the upload
 */
export function invitation(session, sheets) {
  const chooseFile = () =>
    /** @type {HTMLElement} */ (sheets.querySelector("input[type=file]")).click();
  const text =
    "Load them before the first round, and the search starts from what you already know. " +
    "Your own spreadsheet will do: you can say which column is which before anything is saved.";
  const element = h(
    "div",
    { class: "card invitation" },
    h("div", {}, h("h3", {}, "Do you have earlier results?"), h("p", {}, text)),
    button("Load earlier results…", chooseFile),
  );
  return {
    element,
    update() {
      element.hidden = session.now.total > 0 || !session.now.mayWork;
    },
  };
}
