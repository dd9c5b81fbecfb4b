// What came of an experiment: typing its constraints, and putting it in words.
import { h } from "../lib/dom.js";
import { field, input, read } from "../lib/form.js";
import { formatValue, parseNumber, TypingError } from "../lib/numbers.js";
import { describeLimits, readingOf } from "./objective.js";
import { labelOf } from "./space.js";

/** @import { Outcome, Reading } from "../lib/types.js" */

/**
 * One box for each named reading.
 * @param {Reading[]} readings
 * @param {Pick<Outcome, "constraints">} recorded
 */
function namedBoxes(readings, recorded) {
  const controls = readings.map((reading, i) =>
    input(`reading-${i}`, { value: readingOf(recorded, reading) }),
  );
  const fields = readings.map((reading, i) =>
    field(labelOf(reading), controls[i], `Limit: ${describeLimits(reading)}`),
  );
  const typed = () => readings.map(({ name }, i) => [name, read(controls[i], parseNumber)]);
  return {
    element: h("div", { class: "fields readings" }, fields),
    read: () => ({ constraints: Object.fromEntries(typed()) }),
  };
}

/**
 * The boxes for the measured constraints, in a session that has any.
 * @param {import("./model.js").Session} session
 * @param {Pick<Outcome, "constraints">} [recorded]
 */
export function constraintsBox(session, recorded = {}) {
  const { constraints } = session.now.spec;
  return Array.isArray(constraints)
    ? namedBoxes(constraints, recorded)
    : unnamedBox(constraints, Object.values(recorded.constraints ?? []));
}

/**
 * @param {number} count
 * @param {number[]} recorded
 */
function unnamedBox(count, recorded) {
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

/** @param {Pick<Outcome, "status" | "value" | "objectives" | "rank" | "feasible">} outcome */
export function describeOutcome({ status, value, objectives, rank, feasible }) {
  if (status !== "completed") {
    return status === "pending" ? "waiting" : status;
  }
  const caveat = feasible === false ? " (breaks a constraint)" : "";
  if (objectives) {
    return describeObjectives(objectives) + caveat;
  }
  return value === null ? `place ${rank ?? "?"}` : formatValue(value) + caveat;
}

/** @param {(number | null)[]} values */
export const describeSeries = (values) =>
  values.map((value) => (value === null ? "failed" : formatValue(value))).join("; ");

/** @param {Record<string, number | (number | null)[] | null>} objectives as told or recorded */
export const describeObjectives = (objectives) =>
  Object.entries(objectives)
    .map(([name, told]) => `${name} ${told === null ? "missing" : describeSeries([told].flat())}`)
    .join(", ");

/**
 * With its replicates and readings, any of which a correction may have changed.
 * @param {Reading[]} readings
 * @param {Outcome} outcome
 */
export function describeInFull(readings, outcome) {
  const { constraints = [] } = outcome;
  const measured = Array.isArray(constraints)
    ? [constraints.length > 0 && `constraints ${constraints.map(formatValue).join("; ")}`]
    : readings.map((reading) => `${reading.name} ${formatValue(constraints[reading.name])}`);
  return [describeOutcome(outcome), describeReplicates(outcome), ...measured]
    .filter(Boolean)
    .join(", ");
}

/** @param {Outcome} outcome */
export const describeReplicates = ({ values, replicates }) =>
  values
    ? `replicates ${describeSeries(values)}`
    : replicates && `replicates of ${describeObjectives(replicates)}`;
