// One linear constraint, such as a mixture, in the form for a new session.
import { button, fill, h, keyedList } from "../lib/dom.js";
import { field, input, optionalNumber, read, restore, select, tick } from "../lib/form.js";
import { parseNumber, TypingError } from "../lib/numbers.js";

/** @import { ParameterRow } from "./parameter-row.js" */

/**
 * @param {ParameterRow} parameter
 * @param {Record<string, string>} typed
 */
function term(parameter, typed) {
  const name = () => parameter.controls.name.value.trim();
  const box = h("input", { type: "checkbox", name: `uses-${parameter.key}` });
  const weight = input(`weight-${parameter.key}`, { placeholder: "1" });
  const [label, factor] = [h("span"), h("span", { class: "factor" }, "×", weight)];
  const element = h("div", { class: "term" }, tick(label, box), factor);
  restore(element, typed);
  return {
    element,
    box,
    read: () => [name(), optionalNumber(weight) ?? 1],
    update() {
      fill(label, name() || "(no name yet)");
      weight.ariaLabel = `Weight of ${name()}`;
      factor.hidden = !box.checked;
    },
  };
}

/**
 * @param {Record<string, string>} typed
 * @param {() => void} remove
 */
export function ruleRow(typed, remove) {
  const list = h("div", { class: "tools" });
  const terms = keyedList(
    list,
    (/** @type {ParameterRow} */ row) => row.key,
    (row) => term(row, typed),
  );
  const relation = select("relation", [
    ["equal", "exactly"],
    ["max", "at most"],
    ["min", "at least"],
  ]);
  const total = input("total");
  const element = h(
    "fieldset",
    { class: "row" },
    list,
    h("div", { class: "naming" }, field("Those ticked add up to", relation), field("Total", total)),
    h("div", { class: "tools" }, button("Remove", remove, { class: "quiet" })),
  );
  restore(element, typed);

  function readRule() {
    const used = terms.views().filter(({ box }) => box.checked);
    if (used.length === 0) {
      throw new TypingError("Tick the parameters that this rule is about.", terms.views()[0]?.box);
    }
    const sum = read(total, parseNumber);
    return {
      coefficients: Object.fromEntries(used.map((one) => one.read())),
      min: relation.value === "max" ? undefined : sum,
      max: relation.value === "min" ? undefined : sum,
    };
  }

  return { element, total, offer: terms.show, read: readRule };
}
