// Typing an experiment's result: one box for each objective.
import { fill, h } from "../lib/dom.js";
import { field, input, read } from "../lib/form.js";
import { formatValue, listed, median, parseReplicates, TypingError } from "../lib/numbers.js";
import { describeObjectives } from "./outcome.js";

/** @import { Outcome } from "../lib/types.js" */
/** @import { Snapshot } from "./model.js" */
/** @import { Objective } from "./objective.js" */

/**
 * @typedef {object} Told A result as the server takes it.
 * @property {number} [value]
 * @property {number[]} [values]
 * @property {Record<string, number | number[] | null>} [objectives]
 */

export const REPLICATES_HINT = "Replicates go in one box: 5.1; 5.3; 5.2";

/** @param {Told} result */
export function describeResult({ value = NaN, values, objectives }) {
  if (objectives) {
    return describeObjectives(objectives);
  }
  return values
    ? `${formatValue(median(values))}, the median of ${values.length}`
    : formatValue(value);
}

/**
 * A reading as it would be typed, with every digit.
 * @param {Outcome} outcome
 * @param {Objective} objective
 */
function typedForm(outcome, { name, valueIn }) {
  const { values, replicates = {} } = outcome;
  const all = Object.hasOwn(replicates, name) ? replicates[name] : (values ?? [valueIn(outcome)]);
  return all.filter((number) => number !== null).join("; ");
}

/** @param {HTMLInputElement} box */
const isBlank = (box) => !box.value.trim();

/** @param {HTMLInputElement} box */
function readOne(box) {
  const values = read(box, parseReplicates);
  return values.length > 1 ? values : values[0];
}

/**
 * Enter goes on to the next blank box, so that a habit does not save half a result.
 * @param {HTMLInputElement[]} boxes
 */
function chainWithEnter(boxes) {
  boxes.forEach((box, i) =>
    box.addEventListener("keydown", (event) => {
      const next = event.key === "Enter" && boxes.slice(i + 1).find(isBlank);
      if (next) {
        event.preventDefault();
        next.focus();
      }
    }),
  );
}

/**
 * @param {Snapshot} snapshot
 * @param {Outcome} [recorded] fills the boxes
 */
export function resultBoxes({ objectives, several }, recorded) {
  const controls = objectives.map((objective, i) =>
    input(several ? `result-${i}` : "result", {
      value: recorded && typedForm(recorded, objective),
    }),
  );
  const blanks = h("small", { class: "blanks" });
  const firstFilled = () => controls.find((box) => !isBlank(box));

  function showBlanks() {
    const names = objectives.filter((_, i) => isBlank(controls[i])).map(({ name }) => name);
    const isPartial = names.length > 0 && names.length < controls.length;
    controls.forEach((box) => several && (box.placeholder = isPartial ? "missing" : ""));
    fill(blanks, isPartial && `If left blank, ${listed(names)} can be filled in later.`);
  }

  /**
   * @param {(box: HTMLInputElement) => boolean} isWanted
   * @returns {Told}
   */
  function readThose(isWanted) {
    if (!controls.some(isWanted)) {
      return {};
    }
    if (!several) {
      const told = readOne(controls[0]);
      return Array.isArray(told) ? { values: told } : { value: told };
    }
    if (!firstFilled()) {
      throw new TypingError("Type a number for at least one objective.", controls[0]);
    }
    const entries = controls.flatMap((box, i) =>
      isWanted(box) ? [[objectives[i].name, isBlank(box) ? null : readOne(box)]] : [],
    );
    return { objectives: Object.fromEntries(entries) };
  }

  /** @param {string} [hint] */
  function labelled(hint) {
    if (!several) {
      return field(objectives[0].label, controls[0], hint);
    }
    const fields = controls.map((box, i) => field(objectives[i].label, box));
    const row = h("div", { class: "fields" }, fields);
    return h(
      "div",
      { class: "result-boxes", input: showBlanks },
      row,
      blanks,
      h("small", {}, hint),
    );
  }

  chainWithEnter(controls);
  return {
    controls,
    labelled,
    firstFilled,
    showBlanks,
    read: () => readThose(() => true),
    readChanges: () => readThose((box) => box.value !== box.defaultValue),
  };
}
