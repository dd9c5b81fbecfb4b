// The model's estimates in words, with no more digits than they deserve.
import { h } from "../lib/dom.js";
import { formatPercent, formatWithin } from "../lib/numbers.js";
import { withUnit } from "../session/objective.js";

/** @import { Estimate } from "../lib/types.js" */
/** @import { Objective } from "../session/objective.js" */
/** @typedef {{low: number, high: number}} Interval */

/** A smaller chance of failure is not worth a mention. */
export const NOTABLE_FAILURE = 0.05;

/**
 * @param {number} value
 * @param {Interval} interval
 */
export const formatEstimate = (value, { low, high }) => formatWithin(value, (high - low) / 2);

/**
 * @param {Interval} interval
 * @param {{unit?: string}} [quantity]
 */
export const formatInterval = (interval, quantity = {}) =>
  withUnit(
    `${formatEstimate(interval.low, interval)} to ${formatEstimate(interval.high, interval)}`,
    quantity,
  );

/** @param {Estimate & {failure?: number}} estimate */
export function describeEstimate(estimate) {
  const { value, failure = 0 } = estimate;
  const risk = failure >= NOTABLE_FAILURE ? `, ${formatPercent(failure)} fail` : "";
  return `${formatEstimate(value, estimate)} (${formatInterval(estimate)})${risk}`;
}

/**
 * A large number with its unit, and a few words after it.
 * @param {string} number
 * @param {{unit?: string}} quantity
 * @param {string} words
 */
export const figureLine = (number, { unit }, words) =>
  h(
    "p",
    { class: "lead" },
    h("strong", { class: "figure" }, number, unit && h("span", { class: "unit" }, ` ${unit}`)),
    " ",
    h("span", {}, words),
  );

/**
 * @param {Estimate} estimate
 * @param {Objective} objective
 */
export const estimateLine = (estimate, objective) =>
  figureLine(
    formatEstimate(estimate.value, estimate),
    objective,
    `expected (90% sure: ${formatInterval(estimate)})`,
  );
