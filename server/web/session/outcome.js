// What came of an experiment: typing it, and putting it in words.
import { field, input, read } from "../lib/form.js";
import { formatValue, median, parseNumber, parseReplicates, TypingError } from "../lib/numbers.js";

/** @import { Outcome } from "../lib/types.js" */

export const REPLICATES_HINT = "Replicates go in one box: 5.1; 5.3; 5.2";

/**
 * @param {HTMLInputElement} control
 * @returns {{value?: number, values?: number[]}}
 */
export function readResult(control) {
  const values = read(control, parseReplicates);
  return values.length > 1 ? { values } : { value: values[0] };
}

/**
 * A box for the measured constraints, in a session that has any.
 * @param {import("./model.js").Session} session
 * @param {number[]} [recorded]
 */
export function constraintsBox(session, recorded = []) {
  const count = session.now.spec.constraints;
  const control = input("constraints", { value: recorded.join("; ") });
  const wanted = count > 1 ? `${count} numbers, with semicolons between` : "one number";

  /** @param {string} text */
  function parse(text) {
    const parts = text.split(";").filter((part) => part.trim());
    if (parts.length !== count) {
      throw new TypingError(`The constraints need ${wanted}.`);
    }
    return parts.map(parseNumber);
  }

  const hint = `Give ${wanted}. A constraint is met at 0 or below.`;
  return {
    element: count > 0 && field("Constraints", control, hint),
    read: () => (count > 0 ? { constraints: read(control, parse) } : {}),
  };
}

/** @param {{value?: number, values?: number[]}} result */
export const describeResult = ({ value = NaN, values }) =>
  values ? `${formatValue(median(values))}, the median of ${values.length}` : formatValue(value);

/**
 * The result as it would be typed, with every digit.
 * @param {Outcome} outcome
 */
export const typedForm = ({ value, values }) =>
  (values ?? [value]).filter((number) => number !== null).join("; ");

/** @param {Pick<Outcome, "status" | "value" | "rank" | "feasible">} outcome */
export function describeOutcome({ status, value, rank, feasible }) {
  if (status !== "completed") {
    return status === "pending" ? "waiting" : status;
  }
  if (value === null) {
    return `place ${rank ?? "?"}`;
  }
  return formatValue(value) + (feasible === false ? " (breaks a constraint)" : "");
}
