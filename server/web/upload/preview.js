// What an upload would save, and what the user has settled so far.
import { button, h, headings, table } from "../lib/dom.js";
import { counted, formatValue, listed } from "../lib/numbers.js";
import { badge } from "../session/columns.js";
import { missingIn } from "../session/objective.js";
import { describeOutcome, describeReplicates } from "../session/outcome.js";
import { formatLevel, levelOf } from "../session/space.js";

/** @import { Snapshot } from "../session/model.js" */
/** @import { Explanation } from "./explanation.js" */
/** @import { Reading, Row } from "./file.js" */
/** @import { Review } from "./review.js" */

const MOST_ROWS = 200;

/** @param {Reading} reading */
export const newsOf = ({ results = [] }) => results.filter(({ duplicate }) => !duplicate);

/**
 * @param {Snapshot} snapshot
 * @param {Row} row
 */
const resultCells = ({ objectives }, row) =>
  objectives.map(({ valueIn }, i) => {
    if (!row.objectives) {
      return i === 0 && describeOutcome(row);
    }
    const value = valueIn(row);
    return value === null ? badge("missing") : formatValue(value);
  });

/**
 * @param {Review} review
 * @param {Row} row
 * @param {boolean} hasWarning
 */
function previewRow(review, row, hasWarning) {
  const { now } = review.session;
  const isOwn = row.id > now.total;
  const setting =
    (row.params ?? row.x) &&
    now.variables.map((v) => `${v.name} ${formatLevel(v, levelOf(row, v))}`).join(", ");
  const known = row.detail
    ? "Already saved; its different note or readings are not"
    : "Already saved";
  const remark = row.duplicate ? known : setting && `${isOwn ? "With" : "Changed to"} ${setting}`;
  const cells = [String(row.row), isOwn ? "new" : `#${row.id}`, ...resultCells(now, row)];
  const breach = now.several && row.feasible === false && "Breaks a constraint";
  const remarks = [
    row.filled && `Fills in ${listed(row.filled)}`,
    remark,
    breach,
    describeReplicates(row),
  ];
  const leaveOut = button("Leave out", () => review.leaveOut([row.row]), {
    class: "quiet",
    "aria-label": `Leave out row ${row.row}`,
  });
  return h(
    "tr",
    { class: hasWarning && "doubtful" },
    cells.map((cell) => h("td", {}, cell)),
    h("td", { class: "remarks" }, remarks.filter(Boolean).join("\n")),
    h("td", {}, !row.duplicate && leaveOut),
  );
}

/**
 * @param {Review} review
 * @param {Reading} reading
 */
export function preview(review, reading) {
  const { results, blank_rows: blank = 0, ignored_columns: ignored = [] } = reading;
  if (!results) {
    return [];
  }
  const news = newsOf(reading);
  const rows = [...news, ...results.filter(({ duplicate }) => duplicate)].slice(0, MOST_ROWS);
  const partial = news.filter((row) => missingIn(row).length > 0).length;
  const facts = [
    `${counted(news.length, "new result")}.`,
    partial > 0 && `${partial} with a missing reading.`,
    results.length > news.length && `${results.length - news.length} already saved.`,
    blank > 0 && `${counted(blank, "row")} left blank, for later.`,
    ignored.length > 0 && `Columns not read: ${ignored.join(", ")}.`,
    results.length > rows.length && `The first ${MOST_ROWS} are shown.`,
  ];
  const warned = new Set(reading.warnings.map(({ row }) => row));
  const { several, objectives } = review.session.now;
  const measured = several ? objectives.map(({ label }) => label) : ["Result"];
  const titles = [
    "Row",
    "Experiment",
    ...measured,
    "Remarks",
    h("span", { class: "unseen" }, "Use"),
  ];
  const body = rows.map((row) => previewRow(review, row, warned.has(row.row)));
  return [
    h("p", { role: "status" }, facts.filter(Boolean).join(" ")),
    rows.length > 0 && table("Preview", h("thead", {}, headings(titles)), h("tbody", {}, body)),
  ];
}

/**
 * Each answer, with a way to take it back.
 * @param {Review} review
 * @param {Explanation} explanation
 */
export function settled(review, { ids, cells, skip }) {
  /**
   * @param {string} text
   * @param {(explanation: Explanation) => unknown} undo
   */
  const item = (text, undo) =>
    h(
      "li",
      {},
      h("span", {}, text),
      button("Undo", () => review.change(undo), { class: "quiet", "aria-label": `Undo: ${text}` }),
    );
  const aboutIds =
    ids === "ignore" ? "The ids are your own numbers" : "The ids stand, with the sheet’s settings";
  const items = [
    ids && item(aboutIds, (explanation) => (explanation.ids = "")),
    ...cells.map((cell) =>
      item(
        `${cell.column}${cell.row ? `, row ${cell.row}` : ""}: “${cell.text}” is read as ${cell.as === "" ? "blank" : cell.as}`,
        (explanation) => (explanation.cells = explanation.cells.filter((other) => other !== cell)),
      ),
    ),
    ...skip.map(({ row, text }) =>
      item(
        `Row ${row} is left out${text ? `: ${text}` : ""}`,
        (explanation) => (explanation.skip = explanation.skip.filter((other) => other.row !== row)),
      ),
    ),
  ];
  return h("ul", { class: "settled", "aria-label": "Your answers" }, items);
}
