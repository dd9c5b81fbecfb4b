// What came of an experiment: typing it, and putting it in words.
import { read } from "../lib/form.js";
import { formatValue, median, parseReplicates } from "../lib/numbers.js";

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

/** @param {{value?: number, values?: number[]}} result */
export const describeResult = ({ value = NaN, values }) =>
  values ? `${formatValue(median(values))}, the median of ${values.length}` : formatValue(value);

/**
 * The result as it would be typed, with every digit.
 * @param {Outcome} outcome
 */
export const typedForm = ({ value, values }) =>
  (values ?? [value]).filter((number) => number !== null).join("; ");

/** @param {Pick<Outcome, "status" | "value" | "rank">} outcome */
export function describeOutcome({ status, value, rank }) {
  if (status !== "completed") {
    return status === "pending" ? "waiting" : status;
  }
  return value === null ? `place ${rank ?? "?"}` : formatValue(value);
}
