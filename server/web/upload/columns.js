// Saying which column is which.
import { h } from "../lib/dom.js";
import { field, select } from "../lib/form.js";
import { labelOf } from "../session/space.js";
import { setMeaning } from "./explanation.js";

/** @import { Snapshot } from "../session/model.js" */
/** @import { Explanation } from "./explanation.js" */
/** @import { Heading } from "./file.js" */
/** @import { Review } from "./review.js" */

const MOST_COLUMNS = 100;
// No parameter can have a brace in its name.
const REPLICATE = "{replicate}";

/**
 * The meanings that several columns may share, as replicates.
 * @param {Snapshot} snapshot
 */
export const resultMeanings = ({ several, objectives }) =>
  several ? objectives.map(({ name }) => name) : ["value"];

/**
 * @param {Snapshot} snapshot
 * @returns {[string, string][]}
 */
const resultOptions = (snapshot) =>
  resultMeanings(snapshot).flatMap((meaning, i) => {
    const { name, label } = snapshot.objectives[i];
    return [
      [meaning, snapshot.spec.objectives ? `Result: ${label}` : "Result"],
      [REPLICATE + meaning, `Another replicate of ${snapshot.several ? name : "the result"}`],
    ];
  });

/**
 * @param {Review} review
 * @param {Heading} column
 * @returns {[string, string][]}
 */
function optionsFor({ session: { now } }, { heading, meaning }) {
  const count = typeof now.spec.constraints === "number" ? now.spec.constraints : 0;
  const unnamed = Array.from({ length: count }, (_, i) => ({ name: `constraints[${i}]` }));
  /** @type {[string, string][]} */
  const options = [
    ["", "Not read"],
    ...resultOptions(now),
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
 * @param {string[]} shareable the meanings of results
 */
function choose(explanation, headings, heading, chosen, shareable) {
  const isReplicate = chosen.startsWith(REPLICATE);
  const meaning = isReplicate ? chosen.slice(REPLICATE.length) : chosen;
  for (const result of shareable) {
    const columns = headings.filter((other) => other.meaning === result);
    if (meaning === result || columns.some((other) => other.heading === heading)) {
      columns.forEach((other) => setMeaning(explanation, other.heading, result));
    }
  }
  if (!isReplicate) {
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
  const shareable = resultMeanings(review.session.now);
  const fields = headings.slice(0, MOST_COLUMNS).map((column, i) => {
    const meaning = column.meaning ?? "";
    const isFirst = column === headings.find((other) => other.meaning === meaning);
    const chosen = shareable.includes(meaning) && !isFirst ? REPLICATE + meaning : meaning;
    const control = select(`column-${i}`, optionsFor(review, column), chosen);
    control.addEventListener("change", () =>
      review.change((said) => choose(said, headings, column.heading, control.value, shareable)),
    );
    return field(column.heading, control, column.example ? `Such as ${column.example}` : "Blank");
  });
  return h("div", { class: "columns" }, fields);
}
