// What the results say about one of several objectives.
import { h, section } from "../lib/dom.js";
import { tick } from "../lib/form.js";
import { progress } from "../plots/progress.js";
import { eachObjective, focusOn } from "../session/model.js";
import { explanation } from "./explanation.js";

/** @import { Session } from "../session/model.js" */

/**
 * @param {Session} view of one objective
 * @param {HTMLElement} head
 */
function partsUnder(view, head) {
  const parts = [explanation(view), progress(view)];
  const elements = parts.map(({ element }) => element);
  const element = h("div", { class: "sections close-up" }, head, elements);
  return {
    element,
    update() {
      element.hidden = view.now.status.trials.completed === 0;
      return Promise.all(parts.map((part) => part.update()));
    },
  };
}

/**
 * With a choice of the objective.
 * @param {Session} session
 */
export function closeUp(session) {
  let chosen = 0;
  const options = session.now.objectives.map(({ name }, i) => {
    const change = () => {
      chosen = i;
      part.update();
    };
    return tick(name, h("input", { type: "radio", name: "objective", checked: i === 0, change }));
  });
  const attributes = { class: "tools chooser", role: "radiogroup", "aria-label": "Objective" };
  const head = section("One objective at a time", [], h("div", attributes, options));
  const view = focusOn(session, () => chosen);
  const part = partsUnder(view, head);
  return part;
}

/**
 * One after the other, for paper.
 * @param {Session} session
 */
export function closeUps(session) {
  const parts = eachObjective(session).map((view) =>
    partsUnder(view, section(`Objective: ${view.now.objective.label}`, [])),
  );
  const elements = parts.map(({ element }) => element);
  return {
    element: h("div", { class: "sections" }, elements),
    update: () => Promise.all(parts.map((part) => part.update())),
  };
}
