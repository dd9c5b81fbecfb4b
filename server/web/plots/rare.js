// One result of every choice that was ever tried, since a thinned sample may miss some.
import { loadTrials, pagesOfTrials } from "../session/model.js";
import { choicesOf, levelOf } from "../session/space.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */

/**
 * The record is read once, and from then on only what is new.
 * @param {Session} session
 * @param {Variable[]} variables
 */
export function rareChoices(session, variables) {
  const categories = variables.filter(choicesOf);
  /** @type {Trial[]} */
  const found = [];
  /** For each choice that has no result yet, a trial that may still get one. */
  const awaited = new Map();
  const seen = new Set();
  let after = 0;

  /** @param {Trial} trial */
  function consider(trial) {
    const keys = categories.map((v) => JSON.stringify([v.index, levelOf(trial, v)]));
    const fresh = keys.filter((key) => !seen.has(key));
    if (fresh.length > 0 && (trial.value !== null || trial.objectives)) {
      found.push(trial);
      fresh.forEach((key) => seen.add(key));
    } else if (trial.status === "pending") {
      fresh.forEach((key) => awaited.set(key, awaited.get(key) ?? trial.id));
    }
  }

  async function readOn() {
    const { path, now } = session;
    if (now.every === 1 || categories.length === 0) {
      return;
    }
    const ids = new Set([...awaited].filter(([key]) => !seen.has(key)).map(([, id]) => id));
    const trials = await Promise.all(
      [...ids].map((id) => loadTrials(path, `after=${id - 1}&limit=1`)),
    );
    awaited.clear();
    trials.flat().forEach(consider);
    for await (const page of pagesOfTrials(path, now.status.dimension, after)) {
      page.forEach(consider);
      after = page.at(-1)?.id ?? after;
      if (session.signal.aborted) {
        break;
      }
    }
  }

  return { found, readOn };
}
