// Saying which column is which.
import { h } from "../lib/dom.js";
import { field, select } from "../lib/form.js";
import { labelOf } from "../session/space.js";
import { setMeaning } from "./explanation.js";

/** @import { Explanation } from "./explanation.js" */
/** @import { Heading } from "./file.js" */
/** @import { Review } from "./review.js" */

const MOST_COLUMNS = 100;
// No parameter can have a brace in its name.
const REPLICATE = "{replicate}";

/**
 * @param {Review} review
 * @param {Heading} column
 * @returns {[string, string][]}
 */
function optionsFor({ session: { now } }, { heading, meaning }) {
  const count = typeof now.spec.constraints === "number" ? now.spec.constraints : 0;
  const unnamed = Array.from({ length: count }, (_, i) => ({ name: `constraints[${i}]` }));
  const name = now.spec.objectives?.[0] && labelOf(now.spec.objectives[0]);
  /** @type {[string, string][]} */
  const options = [
    ["", "Not read"],
    ["value", name ? `Result: ${name}` : "Result"],
    [REPLICATE, "Another replicate of the result"],
    ...[...now.variables, ...now.readings, ...unnamed].map(
      (quantity) => /** @type {[string, string]} */ ([quantity.name, labelOf(quantity)]),
    ),
    ["note", "Note"],
    [meaning?.startsWith("metrics.") ? meaning : `metrics.${heading}`, "Another reading, to keep"],
    ["id", "The experiment’s number here"],
    ["status", "Status"],
  ];
  const isListed = !meaning || options.some(([value]) => value === meaning);
  return isListed ? options : [...options, [meaning, meaning]];
}

/**
 * A meaning moves from the column that had it, unless the new one is a replicate.
 * @param {Explanation} explanation
 * @param {Heading[]} headings
 * @param {string} heading
 * @param {string} chosen
 */
function choose(explanation, headings, heading, chosen) {
  const meaning = chosen === REPLICATE ? "value" : chosen;
  const results = headings.filter((other) => other.meaning === "value");
  if (meaning === "value" || results.some((other) => other.heading === heading)) {
    results.forEach((other) => setMeaning(explanation, other.heading, "value"));
  }
  if (chosen !== REPLICATE) {
    headings
      .filter((other) => other.meaning === meaning)
      .forEach((other) => setMeaning(explanation, other.heading, null));
  }
  if (meaning === "id" && explanation.ids === "ignore") {
    explanation.ids = "";
  }
  setMeaning(explanation, heading, meaning || null);
}

/**
 * @param {Review} review
 * @param {Heading[]} headings
 */
export function columnChoosers(review, headings) {
  const firstResult = headings.find(({ meaning }) => meaning === "value");
  const fields = headings.slice(0, MOST_COLUMNS).map((column, i) => {
    const isReplicate = column.meaning === "value" && column !== firstResult;
    const chosen = isReplicate ? REPLICATE : (column.meaning ?? "");
    const control = select(`column-${i}`, optionsFor(review, column), chosen);
    control.addEventListener("change", () =>
      review.change((explanation) => choose(explanation, headings, column.heading, control.value)),
    );
    return field(column.heading, control, column.example ? `Such as ${column.example}` : "Blank");
  });
  return h("div", { class: "columns" }, fields);
}
