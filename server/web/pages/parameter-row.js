// One parameter in the form for a new session.
import { button, h } from "../lib/dom.js";
import { field, input, optionalNumber, read, restore, select, tick } from "../lib/form.js";
import { parseNumber, TypingError } from "../lib/numbers.js";
import { splitChoices } from "../session/space.js";

/** @typedef {ReturnType<typeof parameterRow>} ParameterRow */

/** @param {string} text */
function parseChoices(text) {
  const choices = splitChoices(text);
  if (choices.length < 2) {
    throw new TypingError("List two or more choices with semicolons between: water; ethanol");
  }
  return choices;
}

/**
 * @param {number} key tells it from the other rows, whatever it is called
 * @param {Record<string, string>} typed
 * @param {() => void} remove
 */
export function parameterRow(key, typed, remove) {
  const controls = {
    name: input("label"),
    type: select("type", [
      ["real", "Number"],
      ["integer", "Whole number"],
      ["boolean", "Yes or no"],
      ["categorical", "One of a list"],
    ]),
    min: input("min"),
    max: input("max"),
    step: input("step", { placeholder: "any" }),
    unit: input("unit"),
    initial: input("initial", { placeholder: "middle" }),
    scale: h("input", { type: "checkbox", name: "log" }),
    choices: input("choices", { placeholder: "water; ethanol; acetone" }),
  };
  const { name, type, min, max, step, unit, initial, scale, choices } = controls;
  const numeric = h(
    "div",
    { class: "numeric" },
    field("Lowest", min),
    field("Highest", max),
    field("Step", step),
    field("Unit", unit),
    field("Start at", initial),
  );
  const listed = field("Choices, with semicolons between", choices);
  const log = tick("Spans powers of ten (log scale)", scale);
  const element = h(
    "fieldset",
    { class: "row parameter" },
    h("div", { class: "naming" }, field("Name", name), field("Kind", type)),
    numeric,
    listed,
    h("div", { class: "tools" }, log, button("Remove", remove, { class: "quiet" })),
  );
  const isNumeric = () => type.value === "real" || type.value === "integer";

  function showKind() {
    numeric.hidden = log.hidden = !isNumeric();
    listed.hidden = type.value !== "categorical";
  }

  function readParameter() {
    const common = { name: name.value.trim(), type: type.value };
    if (!common.name) {
      throw new TypingError("Give each parameter a name, or remove it.", name);
    }
    if (!isNumeric()) {
      return { ...common, choices: listed.hidden ? undefined : read(choices, parseChoices) };
    }
    return {
      ...common,
      min: read(min, parseNumber),
      max: read(max, parseNumber),
      step: optionalNumber(step),
      initial: optionalNumber(initial),
      unit: unit.value.trim() || undefined,
      scale: scale.checked ? "log" : undefined,
    };
  }

  restore(element, typed);
  showKind();
  type.addEventListener("input", showKind);
  return { key, element, controls, isNumeric, read: readParameter };
}
