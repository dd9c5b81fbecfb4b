// Loading what the page shows of a session. The amount is bounded, however many trials there are.
import * as api from "../lib/api.js";
import { MOST_VARIABLES, variablesOf } from "./space.js";

/** @import { History, Spec, Status, Trial } from "../lib/types.js" */

/**
 * What every part of a session's page is given.
 * @typedef {object} Session
 * @property {string} name
 * @property {string} uid
 * @property {string} path
 * @property {Snapshot} now
 * @property {() => Promise<void>} refresh
 * @property {AbortSignal} signal aborted when the page is left
 */

/** @typedef {Awaited<ReturnType<typeof loadSnapshot>>} Snapshot */

const MOST_PENDING = 48;
const MOST_POINTS = 1000;
const MOST_ROUNDS = 300;
const MOST_NUMBERS = 50_000;

/**
 * @param {string} path
 * @param {string} query
 * @returns {Promise<Trial[]>}
 */
export const loadTrials = async (path, query) => (await api.get(`${path}/trials?${query}`)).trials;

/**
 * @param {string} path
 * @param {Status} status
 */
export async function loadSnapshot(path, status) {
  /** @param {number} most */
  const rows = (most) => Math.max(2, Math.min(most, Math.floor(MOST_NUMBERS / status.dimension)));
  const total = Object.values(status.trials).reduce((sum, count) => sum + count, 0);
  const every = Math.max(1, Math.ceil(total / rows(MOST_POINTS)));
  const [spec, history, pending, sample, methods] = await Promise.all([
    /** @type {Promise<Spec>} */ (api.get(path)),
    /** @type {Promise<History>} */ (api.get(`${path}/history?limit=${rows(MOST_ROUNDS)}`)),
    loadTrials(path, `status=pending&limit=${rows(MOST_PENDING)}`),
    loadTrials(path, `every=${every}&limit=${rows(MOST_POINTS)}`),
    api.listMethods(),
  ]);
  const { supports } = methods.find(({ name }) => name === spec.algorithm) ?? methods[0];
  const variables = variablesOf(spec, history);
  const hasOdds =
    supports.distribution &&
    status.dimension <= MOST_VARIABLES &&
    variables.some(({ choices }) => choices);
  /** @type {Record<string, number[]>} */
  const odds = (hasOdds && (await api.get(`${path}/distribution`)).probabilities) || {};
  return {
    status,
    spec,
    supports,
    history,
    variables,
    odds,
    total,
    pending,
    sample, // one trial in `every`
    every,
    ranks: status.best?.value === null,
    sign: spec.direction === "maximize" ? 1 : -1, // makes a better value a larger one
  };
}

/**
 * The sampled trials that have a value and break no constraint, and the best one, in order.
 * @param {Snapshot} snapshot
 */
export function measuredOf({ sample, status: { best } }) {
  const others = sample.filter(({ id, feasible }) => id !== best?.id && feasible !== false);
  return [...others, ...(best ? [best] : [])]
    .flatMap((trial) => (trial.value === null ? [] : [{ ...trial, value: trial.value }]))
    .sort((a, b) => a.id - b.id);
}
