// Loading the front of a session with several objectives, and its hypervolume.
import * as api from "../lib/api.js";
import { pagesOfTrials } from "../session/model.js";

/** @import { Hypervolume, Status, Trial } from "../lib/types.js" */
/** @typedef {Hypervolume & {trials: Trial[], ids: Set<number>, key: string}} Front */

export const MOST_TRIALS = 10_000;

/** @type {Front} */
const NONE = { reference: null, hypervolume: 0, progress: [], trials: [], ids: new Set(), key: "" };

/**
 * @param {string} path
 * @param {Status} status
 */
async function loadMembers(path, { dimension }) {
  /** @type {Trial[]} */
  const trials = [];
  for await (const page of pagesOfTrials(path, dimension, 0, "front")) {
    if (trials.push(...page) >= MOST_TRIALS) {
      break;
    }
  }
  return trials;
}

/**
 * A front may be long, so its trials are kept until the results change.
 * @param {string} path
 * @param {Status} status
 * @param {Trial[]} sample
 * @param {Front} [kept] from the last load
 * @returns {Promise<Front>}
 */
export async function loadFront(path, status, sample, kept) {
  if (!status.front?.count) {
    return NONE;
  }
  /** @type {Hypervolume} */
  const volume = await api.get(`${path}/hypervolume`);
  const corrections = sample.reduce((sum, trial) => sum + (trial.corrections?.length ?? 0), 0);
  const counts = [status.trials.completed, status.front.count, corrections];
  const key = JSON.stringify([status.uid, counts, volume.hypervolume]);
  const trials = kept?.key === key ? kept.trials : await loadMembers(path, status);
  return { ...volume, trials, ids: new Set(trials.map(({ id }) => id)), key };
}
