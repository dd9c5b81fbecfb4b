// What is measured: the result that is to be improved, and other readings with their limits.
import { formatValue } from "../lib/numbers.js";
import { labelOf } from "./space.js";
import { toleranceOf } from "./tolerance.js";

/** @import { Limits, Outcome, Reading, Spec } from "../lib/types.js" */
/** @typedef {ReturnType<typeof objectiveOf>} Objective */

/**
 * @param {string} number
 * @param {{unit?: string}} quantity
 */
export const withUnit = (number, { unit }) => (unit ? `${number} ${unit}` : number);

/** @param {Spec} spec */
export function objectiveOf({ objectives, direction }) {
  const { name = "Result", unit, target } = objectives?.[0] ?? {};
  const sign = direction === "maximize" ? 1 : -1;
  const subject = objectives ? `${name} ` : "";
  return {
    name,
    unit,
    target,
    label: labelOf({ name, unit }),
    goal:
      target === undefined
        ? `${sign > 0 ? "Higher" : "Lower"} ${subject}is better`
        : `Aim for ${subject}${withUnit(formatValue(target), { unit })}`,
    /**
     * Larger for a better value.
     * @param {number} value
     */
    merit: (value) => (target === undefined ? sign * value : -Math.abs(value - target)),
  };
}

/**
 * The result that is good enough to stop at. With a value to match, that is any as close to it.
 * @param {Objective} objective
 * @param {number} enough
 */
export function describeTarget(objective, enough) {
  const { target } = objective;
  const words =
    target === undefined
      ? formatValue(enough)
      : `${formatValue(target)} ± ${toleranceOf(enough, target)}`;
  return withUnit(words, objective);
}

/**
 * The measured constraints that have names.
 * @param {Spec} spec
 */
export const readingsOf = ({ constraints }) => (Array.isArray(constraints) ? constraints : []);

/** @param {Spec} spec */
export const hasConstraints = ({ constraints }) =>
  (Array.isArray(constraints) ? constraints.length : constraints) > 0;

/**
 * @param {Pick<Outcome, "constraints">} outcome
 * @param {Reading} reading
 */
export const readingOf = ({ constraints }, { name }) =>
  Array.isArray(constraints) ? undefined : constraints?.[name];

/**
 * @param {Limits} limits
 * @param {number} value
 */
export const isWithin = ({ min = -Infinity, max = Infinity }, value) =>
  value >= min && value <= max;

/** @param {Limits & {unit?: string}} quantity */
export function describeLimits({ min, max, unit }) {
  if (min === undefined) {
    return max === undefined ? "any number" : withUnit(`at most ${max}`, { unit });
  }
  const both = min === max ? `exactly ${min}` : `${min} to ${max}`;
  return withUnit(max === undefined ? `at least ${min}` : both, { unit });
}
