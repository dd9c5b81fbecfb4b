// The report's list of every experiment, and of every correction.
import { h, headings, section, table } from "../lib/dom.js";
import { formatCount, formatTime } from "../lib/numbers.js";
import {
  askedSetting,
  levelColumn,
  notesColumn,
  numberColumn,
  readingColumn,
  resultColumns,
} from "../session/columns.js";
import { pagesOfTrials } from "../session/model.js";
import { describeInFull } from "../session/outcome.js";
import { describeSetting } from "../session/setting.js";

/** @import { Outcome, Trial } from "../lib/types.js" */
/** @import { TableColumn } from "../session/columns.js" */
/** @import { Session, Snapshot } from "../session/model.js" */

/** More would stall the browser, and fill hundreds of pages. */
const MOST_ROWS = 10_000;
/** About as many fit across the paper, beside the notes. */
const LINE_LETTERS = 78;

/**
 * The width that a column needs: its longest word, and a gap.
 * @param {TableColumn} column
 * @param {Trial[]} trials
 */
function lettersOf({ label, content }, trials) {
  const texts = trials.map((trial) => content(trial)[0]).filter((text) => typeof text === "string");
  const words = [label, ...texts].join(" ").split(" ");
  return 2 + words.reduce((most, { length }) => Math.max(most, length), 0);
}

/**
 * A column for each parameter and reading if they fit on paper, else one for them all.
 * @param {Snapshot} snapshot
 * @param {Trial[]} trials
 * @returns {TableColumn[]}
 */
function columnsOf(snapshot, trials) {
  const { variables, readings } = snapshot;
  const [notes, results] = [notesColumn(snapshot), resultColumns(snapshot)];
  const levels = variables.map(levelColumn);
  const all = [numberColumn, ...levels, ...results, ...readings.map(readingColumn)];
  if (all.reduce((sum, column) => sum + lettersOf(column, trials), 0) <= LINE_LETTERS) {
    return [...all, notes];
  }
  /** @param {Trial} trial */
  const setting = (trial) => [
    describeSetting(variables, trial),
    trial.asked && h("small", {}, `asked ${describeSetting(variables, askedSetting(trial))}`),
  ];
  /** @param {Trial} trial */
  const measured = (trial) =>
    readings
      .map(readingColumn)
      .filter(({ content }) => content(trial).length > 0)
      .map(({ label, content }) => h("small", {}, `${label} `, content(trial)));
  const last = results[results.length - 1];
  return [
    numberColumn,
    { ...notes, label: "Setting", content: setting },
    ...results.slice(0, -1),
    { ...last, content: (trial) => [...last.content(trial), ...measured(trial)] },
    notes,
  ];
}

/**
 * @param {Snapshot} snapshot
 * @param {Trial[]} trials
 */
export function resultsTable(snapshot, trials, title = "All results") {
  const columns = columnsOf(snapshot, trials);
  const rows = trials.map((trial) =>
    h(
      "tr",
      { "data-status": trial.status },
      columns.map(({ kind, content }, i) =>
        i ? h("td", { class: kind }, content(trial)) : h("th", { scope: "row" }, content(trial)),
      ),
    ),
  );
  const head = h("thead", {}, headings(columns.map(({ label }) => label)));
  return table(title, head, h("tbody", {}, rows));
}

/**
 * @param {Snapshot} snapshot
 * @param {Trial[]} trials
 */
function correctionsTable({ readings }, trials) {
  /** @param {Outcome} version */
  const words = (version) => [describeInFull(readings, version), h("small", {}, version.note)];
  const rows = trials.flatMap((trial) =>
    (trial.corrections ?? []).map((old, i, all) => {
      const cells = [
        [`#${trial.id}`],
        [formatTime(old.corrected_at)],
        words(old),
        words(all[i + 1] ?? trial),
      ];
      return h(
        "tr",
        {},
        cells.map((cell) => h("td", {}, cell)),
      );
    }),
  );
  const head = h("thead", {}, headings(["No.", "Corrected", "From", "To"]));
  return rows.length
    ? table("Corrections", head, h("tbody", {}, rows))
    : h("p", {}, "None of these results was corrected.");
}

/** @param {Session} session */
export async function resultsSections({ now, path }) {
  /** @type {Trial[]} */
  const trials = [];
  for await (const page of pagesOfTrials(path, now.status.dimension)) {
    if (trials.push(...page.slice(0, MOST_ROWS - trials.length)) === MOST_ROWS) {
      break;
    }
  }
  const isCut = trials.length === MOST_ROWS && now.total > MOST_ROWS;
  const parts = [
    isCut && `${formatCount(MOST_ROWS)} experiments of ${formatCount(now.total)}`,
    now.status.dimension > now.variables.length && `${now.variables.length} parameters`,
  ].filter(Boolean);
  const caveat = `These are the first ${parts.join(" and ")}. The CSV file has them all.`;
  const notice = parts.length > 0 && h("p", { class: "notice" }, caveat);
  return [
    section("All results", [], notice, resultsTable(now, trials)),
    section("Corrections", [], correctionsTable(now, trials)),
  ];
}
