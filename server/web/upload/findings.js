// A sheet's problems and warnings, each with the ways to settle it.
import { button, h, keyedList } from "../lib/dom.js";
import { remediesFor } from "./remedies.js";

/** @import { Finding, Heading } from "./file.js" */
/** @import { Review } from "./review.js" */
/** @typedef {Finding & {rows: number[], meaning: string | null, isShared: boolean}} Group */

const MOST_ROWS_NAMED = 12;
// Cells with the same text, and one of these problems, most likely need the same answer.
const SHARED = new Set(["not_a_number", "unknown_choice"]);
const ABOUT_IDS = new Set(["unknown_id", "other_setting"]);
const HINTS = new Map([
  ["missing_column", "Pick it under “Columns”."],
  ["other_unit", "Convert it in the spreadsheet, unless it is the same unit."],
  ["similar_heading", "If it is, pick it under “Columns”."],
  ["value_column", "Say under “Columns” which objective it is."],
  ["same_row", "It would count as a second experiment."],
]);

/**
 * Without the server's advice on queries and routes, for which the page has buttons.
 * @param {Finding} finding
 */
export function inPageWords({ code, detail }) {
  const sentences = detail.split(/(?<=\.) (?=[A-Z][a-z]+ )/);
  const plain = sentences.filter((sentence, i) => i === 0 || !/ \?\w+=| PATCH /.test(sentence));
  return [...plain, HINTS.get(code) ?? ""].join(" ").trim();
}

/**
 * @param {Finding[]} findings
 * @param {Heading[]} headings
 * @param {Set<string>} apart groups that the user wants to settle row by row
 */
function gather(findings, headings, apart) {
  /** @type {Map<string, Group & {kind: string}>} */
  const groups = new Map();
  findings.forEach((finding, i) => {
    const { code, row, column, text } = finding;
    const kind = JSON.stringify(ABOUT_IDS.has(code) ? [code] : [code, column, text]);
    const isShared = SHARED.has(code) && !apart.has(kind);
    const key = isShared || ABOUT_IDS.has(code) ? kind : String(i);
    const meaning = headings.find(({ heading }) => heading === column)?.meaning ?? null;
    const group = groups.get(key) ?? { ...finding, rows: [], meaning, isShared, kind };
    if (row && !group.rows.includes(row)) {
      group.rows.push(row);
    }
    groups.set(key, group);
  });
  return [...groups.values()];
}

/** @param {number[]} rows */
function describeOthers([, ...others]) {
  const more = others.length > MOST_ROWS_NAMED ? " and more" : "";
  const named = others.slice(0, MOST_ROWS_NAMED).join(", ");
  return others.length > 0 && ` Likewise in ${others.length > 1 ? "rows" : "row"} ${named}${more}.`;
}

/**
 * Items that stay keep what has been typed in them, while others are settled.
 * @param {Review} review
 * @param {"Problems" | "Warnings"} title
 */
export function findingsList(review, title) {
  const element = h("ul", { class: `findings ${title.toLowerCase()}`, "aria-label": title });
  /** @type {Set<string>} */
  const apart = new Set();

  /** @param {Group & {kind: string}} group */
  function create(group) {
    const split = () => review.change(() => apart.add(group.kind));
    const canSplit = group.isShared && group.rows.length > 1;
    const tools = [...remediesFor(review, group), canSplit && button("Row by row", split)];
    const text = h("p", {}, inPageWords(group), describeOthers(group.rows));
    const remedies = tools.some(Boolean) && h("div", { class: "tools" }, tools);
    return { element: h("li", {}, text, remedies), update() {} };
  }

  const list = keyedList(element, (group) => JSON.stringify(group), create);
  return {
    element,
    /**
     * @param {Finding[]} findings
     * @param {Heading[]} headings
     */
    show: (findings, headings) => list.show(gather(findings, headings, apart)),
  };
}
