// Settings that the next experiments must have, or must share.
import { fill, h } from "../lib/dom.js";
import { field, restore, tick, typedIn } from "../lib/form.js";
import { levelControl, readLevel } from "./setting.js";
import { choicesOf, labelOf } from "./space.js";

/** @import { Level } from "../lib/types.js" */
/** @import { Session, Snapshot } from "./model.js" */
/** @import { Variable } from "./space.js" */

const TITLE = "Is something given, or shared by the whole round?";
const HINT =
  "Enter what you cannot choose today, such as the humidity. Tick what the experiments must " +
  "share, such as one oven’s temperature. The rest is chosen to suit.";

/** @param {Variable} variable */
function row(variable) {
  const given = levelControl(variable, "free");
  const same = h("input", { type: "checkbox", name: `same-${variable.index}` });
  same.ariaLabel = `${variable.name} is the same for all`;
  const element = h("div", {}, field(labelOf(variable), given), tick("Same for all", same));
  return { variable, given, same, element };
}

/**
 * @param {Snapshot} snapshot
 * @param {[Variable, Level][]} levels
 */
function givenField({ spec, status }, levels) {
  if (spec.parameters) {
    return Object.fromEntries(levels.map(([{ name }, level]) => [name, level]));
  }
  const list = Array(status.dimension).fill(null);
  levels.forEach(([{ index }, level]) => (list[index] = level));
  return list;
}

/** @param {Session} session */
export function conditions(session) {
  const [summary, grid] = [h("summary", {}, TITLE), h("div", { class: "fields" })];
  const body = h("div", { class: "card stack" }, h("small", {}, HINT), grid);
  const element = h("details", { class: "conditions" }, summary, body);
  /** @type {ReturnType<typeof row>[]} */
  let rows = [];
  let builtFor = "";
  const givenRows = () => rows.filter(({ given }) => given.value.trim());
  const sharedRows = () => rows.filter(({ given, same }) => same.checked && !given.value.trim());

  /** What is in force shows even while the controls are folded away. */
  function summarise() {
    const facts = [
      ...givenRows().map(({ variable }) => `${variable.name} is given`),
      ...sharedRows().map(({ variable }) => `${variable.name} is shared`),
    ];
    fill(summary, facts.length ? `In the next experiments, ${facts.join(", ")}` : TITLE);
    element.classList.toggle("in-force", facts.length > 0);
  }

  element.addEventListener("input", summarise);
  return {
    element,
    /** The fields for an ask. */
    read() {
      if (element.hidden) {
        return {};
      }
      /** @type {[Variable, Level][]} */
      const levels = givenRows().map(({ variable, given }) => [variable, readLevel(given)]);
      const same = sharedRows().map(({ variable }) => variable.name);
      return {
        given: levels.length ? givenField(session.now, levels) : undefined,
        same: same.length ? same : undefined,
      };
    },
    update() {
      const { variables, spec, status, mayWork, ranks } = session.now;
      const canSteer = spec.options.surrogate || spec.algorithm === "pareto";
      element.hidden = !canSteer || !mayWork || ranks || status.state === "stopped";
      const free = variables.filter(({ min, max }) => min === undefined || min !== max);
      const shape = JSON.stringify(free.map((variable) => [variable.name, choicesOf(variable)]));
      if (shape !== builtFor) {
        const typed = typedIn(grid);
        [builtFor, rows] = [shape, free.map(row)];
        grid.replaceChildren(...rows.map((one) => one.element));
        restore(grid, typed);
        summarise();
      }
    },
  };
}
