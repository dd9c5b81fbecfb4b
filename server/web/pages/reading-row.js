// One reading with limits, such as a least purity, in the form for a new session.
import { button, h } from "../lib/dom.js";
import { field, input, optionalNumber, restore } from "../lib/form.js";
import { TypingError } from "../lib/numbers.js";

/**
 * @param {Record<string, string>} typed
 * @param {() => void} remove
 */
export function readingRow(typed, remove) {
  const controls = {
    name: input("label", { placeholder: "purity" }),
    unit: input("unit"),
    min: input("min"),
    max: input("max"),
  };
  const { name, unit, min, max } = controls;
  const element = h(
    "fieldset",
    { class: "row" },
    h("div", { class: "naming" }, field("Name", name), field("Unit", unit)),
    h("div", { class: "naming" }, field("At least", min), field("At most", max)),
    h("div", { class: "tools" }, button("Remove", remove, { class: "quiet" })),
  );
  restore(element, typed);

  function readLimits() {
    if (!name.value.trim()) {
      throw new TypingError("Give each reading a name, or remove it.", name);
    }
    const limits = { min: optionalNumber(min), max: optionalNumber(max) };
    if (limits.min === undefined && limits.max === undefined) {
      throw new TypingError("Give the reading a lower limit, an upper one or both.", min);
    }
    return { name: name.value.trim(), unit: unit.value.trim() || undefined, ...limits };
  }

  return { element, controls, read: readLimits };
}
