// Ranges and ticks. A log axis is a linear one over the logarithms, so it spans any number of decades.
import { rounded } from "../lib/numbers.js";

/**
 * @typedef {object} Axis
 * @property {string} [label]
 * @property {boolean} [log]
 * @property {boolean} [whole] ticks at whole numbers only
 * @property {(number | undefined)[]} [covers] values to include, whatever the data
 * @property {string} [suffix]
 */

/**
 * Where a value lies on an axis, or null if it has no place there.
 * @param {Axis} axis
 * @param {number | null | undefined} value
 */
export function place(axis, value) {
  const position = axis.log ? Math.log10(value ?? NaN) : (value ?? NaN);
  return Math.abs(position) < 1e300 ? position : null;
}

/**
 * @param {Axis} axis
 * @param {number | null} least of the data's places
 * @param {number | null} most
 * @returns {[number, number]}
 */
export function rangeOf(axis, least, most) {
  const all = [least, most, ...(axis.covers ?? []).map((value) => place(axis, value))];
  const known = all.filter((position) => position !== null);
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const margin = high > low ? 0.05 * (high - low) : 0.1 * Math.abs(low) || 1;
  const pad = Math.max(margin, 1e-9 * Math.abs(low), 1e-30);
  return [low - pad, high + pad];
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} count about how many fit
 * @param {number} finest
 */
function evenTicks(low, high, count, finest) {
  const rough = Math.max((0.7 * (high - low)) / count, finest);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * @param {Axis} axis
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function ticksOf(axis, low, high, count) {
  if (!axis.log || high - low > 2.2) {
    return evenTicks(low, high, count, axis.log || axis.whole ? 1 : 0);
  }
  if (high - low < 1) {
    return evenTicks(10 ** low, 10 ** high, count, 0).map(Math.log10);
  }
  return evenTicks(Math.floor(low), high, 4, 1)
    .flatMap((decade) => [decade, decade + Math.log10(3)])
    .filter((position) => position >= low && position <= high);
}

/**
 * @param {Axis} axis
 * @param {number} position
 * @param {number} digits
 */
export function describe(axis, position, digits) {
  return rounded(axis.log ? 10 ** position : position, digits) + (axis.suffix ?? "");
}

/**
 * @param {number[]} values
 * @returns {Axis} on a log scale if the values span more than three decades
 */
export function resultAxis(values) {
  const least = Math.min(...values);
  return { log: least > 0 && Math.max(...values) > 1000 * least };
}
