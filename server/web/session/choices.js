// Adding and dropping the choices of one category.
import { h } from "../lib/dom.js";
import { field, input, tick } from "../lib/form.js";
import { TypingError } from "../lib/numbers.js";
import { labelOf, splitChoices } from "./space.js";

/** @import { Variable } from "./space.js" */

const HINT = "With semicolons between. Untick a choice to drop it; type it here to have it back.";

/** @param {Variable} variable */
export function choicesEditor(variable) {
  const { choices = [], index } = variable;
  const boxes = choices.map((_, i) =>
    h("input", { type: "checkbox", name: `choice-${index}-${i}`, checked: true }),
  );
  const more = input(`choices-${index}`);
  const ticks = choices.map((choice, i) => tick(String(choice), boxes[i]));
  const element = h(
    "fieldset",
    { class: "stack choice-editor" },
    h("legend", {}, labelOf(variable)),
    h("div", { class: "tools" }, ticks),
    field("Add choices", more, HINT),
  );

  /**
   * A program that gets numbers for this category must not get text for a new one.
   * @param {string} text
   */
  function asChoice(text) {
    const number = Number(text.replace(/^(-?\d+),(\d{1,2})$/, "$1.$2"));
    const areNumbers = choices.every((choice) => typeof choice === "number");
    return areNumbers && Number.isFinite(number) ? number : text;
  }

  /** Undefined if they are untouched, so that a change from elsewhere is not undone. */
  function read() {
    const kept = choices.filter((_, i) => boxes[i].checked);
    const added = splitChoices(more.value).map(asChoice);
    const all = new Map([...kept, ...added].map((choice) => [String(choice), choice]));
    if (all.size === 0) {
      throw new TypingError(`Keep at least one choice for ${variable.name}.`, boxes[0]);
    }
    return added.length > 0 || kept.length < choices.length ? [...all.values()] : undefined;
  }

  return { element, name: variable.name, read };
}
