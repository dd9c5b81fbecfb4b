// Which experiments the table shows: a page of them by number, or in the order of a column.
import { formatCount } from "../lib/numbers.js";
import { loadTrials } from "./model.js";
import { sortedIds } from "./sorting.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { TableColumn } from "./columns.js" */
/** @import { Session } from "./model.js" */

/**
 * @typedef {object} Paging
 * @property {[string, string]} labels of the buttons that turn back and on
 * @property {(pages: number) => void} turn
 * @property {(id: number) => void} goTo
 * @property {(focused?: number) => Promise<Page>} load given the id of the row with the focus
 */
/** @typedef {{trials: Trial[], range: string, isFirst: boolean, isLast: boolean}} Page */

const PAGE = 12;

/**
 * @param {Session} session
 * @returns {Paging}
 */
export function newestFirst(session) {
  /** The id at the top of the page; Infinity follows the newest. */
  let top = Infinity;
  const shownTop = () => Math.min(top, newest());

  /** The last experiment that is not waiting. */
  function newest() {
    const waiting = new Set(session.now.pending.map(({ id }) => id));
    let id = session.now.total;
    while (waiting.has(id)) {
      id--;
    }
    return id;
  }

  /** @param {number} id */
  function goTo(id) {
    top = id >= newest() ? Infinity : Math.max(id, 1);
  }

  return {
    labels: ["Newer", "Older"],
    turn: (pages) => shownTop() > pages * PAGE && goTo(shownTop() - pages * PAGE),
    goTo,
    async load(focused = Infinity) {
      // The row that has the focus is not pushed off the page by new results.
      const last = Math.min(shownTop(), focused + PAGE - 1);
      const after = Math.max(0, last - PAGE);
      const query = `after=${after}&limit=${last - after}`;
      return {
        trials: last ? (await loadTrials(session.path, query)).reverse() : [],
        range: `#${after + 1} to #${last} of ${formatCount(session.now.total)}`,
        isFirst: last >= newest(),
        isLast: after === 0,
      };
    },
  };
}

/**
 * @param {Session} session
 * @param {TableColumn} column
 * @param {boolean} descending
 * @returns {Promise<Paging>}
 */
export async function byColumn(session, column, descending) {
  let ids = await sortedIds(session, column, descending);
  let start = 0;

  /** @param {number} id */
  const trialOf = async (id) =>
    session.now.sample.find((trial) => trial.id === id) ??
    (await loadTrials(session.path, `after=${id - 1}&limit=1`))[0];

  return {
    labels: ["Previous", "Next"],
    turn(pages) {
      const next = Math.max(0, start + pages * PAGE);
      start = next < ids.length ? next : start;
    },
    goTo: (id) => (start = ids.includes(id) ? ids.indexOf(id) : start),
    async load() {
      // A long record is not read again at each change, so it keeps the order that it was given.
      const isLive = session.now.every === 1;
      ids = isLive ? await sortedIds(session, column, descending) : ids;
      const shown = ids.slice(start, start + PAGE);
      const [from, to, all] = [start + 1, start + shown.length, ids.length].map(formatCount);
      return {
        trials: await Promise.all(shown.map(trialOf)),
        range: `${from} to ${to} of ${all}${isLive ? "" : ", as they were when sorted"}`,
        isFirst: start === 0,
        isLast: start + PAGE >= ids.length,
      };
    },
  };
}
