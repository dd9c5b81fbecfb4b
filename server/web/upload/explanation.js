// What the user has said about a sheet, as a query, and kept for the next sheet like it.
import * as storage from "../lib/storage.js";

/** @typedef {{row?: number, column: string, text: string, as: string | number}} SettledCell */
/** @typedef {{row: number, text: string | null}} LeftOut The text is null until the server names it. */

/**
 * @typedef {object} Explanation
 * @property {string} decimal
 * @property {"" | "ignore" | "keep"} ids
 * @property {[string, string | null][]} columns heading and meaning
 * @property {SettledCell[]} cells
 * @property {LeftOut[]} skip
 */

/** @returns {Explanation} */
export const noExplanation = () => ({ decimal: "", ids: "", columns: [], cells: [], skip: [] });

/** @param {Explanation} explanation */
export function queryOf({ decimal, ids, columns, cells, skip }) {
  const fields = {
    decimal,
    ids,
    columns: columns.length > 0 ? JSON.stringify(Object.fromEntries(columns)) : "",
    cells: cells.length > 0 ? JSON.stringify(cells) : "",
    skip: skip.map(({ row }) => row).join(","),
  };
  return Object.entries(fields).filter(([, value]) => value);
}

/**
 * @param {Explanation} explanation
 * @param {string} heading
 * @param {string | null} meaning
 */
export function setMeaning(explanation, heading, meaning) {
  const others = explanation.columns.filter(([other]) => other !== heading);
  explanation.columns = [...others, [heading, meaning]];
}

/**
 * A row stays left out only while it reads the same, since rows move as a sheet grows.
 * @param {Explanation} explanation
 * @param {{row: number, text: string}[]} skipped what those rows hold now
 * @returns {boolean} whether one that was left out is to be read after all
 */
export function checkLeftOut(explanation, skipped) {
  const texts = new Map(skipped.map(({ row, text }) => [row, text]));
  const same = explanation.skip.filter(
    ({ row, text }) => !text || (texts.get(row) ?? text) === text,
  );
  const hasChanged = same.length < explanation.skip.length;
  explanation.skip = same.map(({ row, text }) => ({ row, text: text ?? texts.get(row) ?? null }));
  return hasChanged;
}

/**
 * @param {string} key
 * @returns {Explanation}
 */
export const recall = (key) => ({ ...noExplanation(), ...storage.load(key) });

/**
 * That far-off settings were really run holds for this upload only.
 * @param {string} key
 * @param {Explanation} explanation
 */
export function remember(key, explanation) {
  /** @type {Explanation} */
  const lasting = {
    ...explanation,
    ids: explanation.ids === "keep" ? "" : explanation.ids,
    skip: explanation.skip.filter(({ text }) => text),
  };
  return queryOf(lasting).length > 0 ? storage.save(key, lasting) : storage.remove(key);
}
