// Putting all of a session's experiments in the order of one column.
import { pagesOfTrials } from "./model.js";

/** @import { Level, Trial } from "../lib/types.js" */
/** @import { TableColumn } from "./columns.js" */
/** @import { Session } from "./model.js" */
/** @typedef {{id: number, key: Level | null}} Keyed */

const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * @param {Level} a
 * @param {Level} b
 */
const compare = (a, b) =>
  typeof a === "string" || typeof b === "string"
    ? collator.compare(String(a), String(b))
    : Number(a) - Number(b);

/**
 * @param {Trial[]} trials
 * @param {TableColumn} column
 * @returns {Keyed[]}
 */
const keyed = (trials, column) =>
  trials
    .filter(({ status }) => status !== "pending")
    .map((trial) => ({ id: trial.id, key: column.key(trial) ?? null }));

/**
 * Empty cells come last either way, and equals stay in the order of their numbers.
 * @param {Session} session
 * @param {TableColumn} column
 * @param {boolean} descending
 */
export async function sortedIds({ now, path }, column, descending) {
  const rows = now.every === 1 ? keyed(now.sample, column) : [];
  if (now.every > 1) {
    for await (const page of pagesOfTrials(path, now.status.dimension)) {
      rows.push(...keyed(page, column));
    }
  }
  rows.sort(({ key: a }, { key: b }) =>
    a === null || b === null
      ? Number(a === null) - Number(b === null)
      : (descending ? -1 : 1) * compare(a, b),
  );
  return rows.map(({ id }) => id);
}
