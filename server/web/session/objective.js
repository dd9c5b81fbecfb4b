// What is measured: the results that are to be improved, and other readings with their limits.
import { formatValue } from "../lib/numbers.js";
import { labelOf } from "./space.js";
import { toleranceOf } from "./tolerance.js";

/** @import { Limits, ObjectiveSpec, ObjectiveValues, Outcome, Reading, Spec } from "../lib/types.js" */
/** @typedef {ReturnType<typeof objectiveOf>} Objective */

/**
 * @param {string} number
 * @param {{unit?: string}} quantity
 */
export const withUnit = (number, { unit }) => (unit ? `${number} ${unit}` : number);

/**
 * @param {Spec} spec
 * @param {number} [index] which one, if there are several
 */
export function objectiveOf({ objectives, direction }, index = 0) {
  /** @type {Partial<ObjectiveSpec>} */
  const entry = objectives?.[index] ?? {};
  const { name = "Result", unit, target, limit, weight = 1 } = entry;
  const sign = (entry.direction ?? direction) === "maximize" ? 1 : -1;
  const subject = objectives ? `${name} ` : "";
  return {
    name,
    unit,
    target,
    limit,
    weight,
    maximizes: sign > 0,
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
    /** @param {{value: number | null, objectives?: ObjectiveValues | null}} outcome */
    valueIn: (outcome) => (outcome.objectives ? outcome.objectives[name] : outcome.value),
  };
}

/** @param {Spec} spec */
export const hasSeveral = ({ objectives = [] }) => objectives.length > 1;

/** @param {Spec} spec */
export const objectivesOf = (spec) =>
  Array.from({ length: spec.objectives?.length ?? 1 }, (_, i) => objectiveOf(spec, i));

/**
 * The limit of one of several objectives. That of a match holds on either side of its value.
 * @param {Objective} objective
 */
export function describeLimit(objective) {
  const { limit, target, maximizes, unit } = objective;
  if (limit === undefined) {
    return "no limit";
  }
  return target === undefined
    ? describeLimits({ [maximizes ? "min" : "max"]: limit, unit })
    : `within ${describeTarget(objective, limit)}`;
}

/**
 * @param {Objective} objective
 * @param {number} value
 */
export const isBeyondLimit = ({ limit, merit }, value) =>
  limit !== undefined && merit(value) < merit(limit);

/**
 * The names of the objectives that have no reading in a completed experiment.
 * @param {Pick<Outcome, "objectives">} outcome
 */
export const missingIn = ({ objectives = {} }) =>
  Object.keys(objectives).filter((name) => objectives[name] === null);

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
