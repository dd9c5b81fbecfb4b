// When a match is close enough. People give a distance from the value to match, and the server
// takes a reading at that distance as `stop.target`.
import { optionalNumber } from "../lib/form.js";
import { TypingError } from "../lib/numbers.js";

export const TOLERANCE_LABEL = "Close enough within ±";

/**
 * Undefined if the control is blank.
 * @param {HTMLInputElement} control
 * @param {number} target
 */
export function readNearEnough(control, target) {
  const tolerance = optionalNumber(control);
  if (tolerance === undefined) {
    return undefined;
  }
  if (tolerance < 0) {
    throw new TypingError("Give the distance without a sign, such as 0.05.", control);
  }
  return Number((target + tolerance).toPrecision(15));
}

/**
 * @param {number | undefined} nearEnough
 * @param {number} target
 */
export const toleranceOf = (nearEnough, target) =>
  nearEnough === undefined ? undefined : Number(Math.abs(nearEnough - target).toPrecision(8));
