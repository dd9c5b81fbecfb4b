// Loading what the page shows of a session. The amount is bounded, however many trials there are.
import { loadAnswers } from "../answers/load.js";
import * as api from "../lib/api.js";
import { loadFront } from "../tradeoffs/load.js";
import { hasSeveral, objectiveOf, objectivesOf, readingsOf } from "./objective.js";
import { MOST_VARIABLES, variablesOf } from "./space.js";

/** @import { Answers } from "../answers/load.js" */
/** @import { Front } from "../tradeoffs/load.js" */
/** @import { History, Spec, Status, Trial } from "../lib/types.js" */

/**
 * What every part of a session's page is given.
 * @typedef {object} Session
 * @property {string} name
 * @property {string} uid
 * @property {string} path
 * @property {Snapshot} now
 * @property {(also?: {model?: boolean}) => Promise<void>} refresh
 * @property {AbortSignal} signal aborted when the page is left
 */

/** @typedef {Awaited<ReturnType<typeof loadSnapshot>>} Snapshot */

const MOST_PENDING = 48;
const MOST_POINTS = 1000;
const MOST_ROUNDS = 300;
const MOST_NUMBERS = 50_000;
const PAGE_ROWS = 5000;
const PAGE_NUMBERS = 250_000;

/**
 * @param {string} path
 * @param {string} query
 * @returns {Promise<Trial[]>}
 */
export const loadTrials = async (path, query) => (await api.get(`${path}/trials?${query}`)).trials;

/**
 * The trials after an id, a page at a time.
 * @param {string} path
 * @param {number} dimension
 * @param {number | null} after
 * @param {"trials" | "front"} route
 * @returns {AsyncGenerator<Trial[]>}
 */
export async function* pagesOfTrials(path, dimension, after = 0, route = "trials") {
  const limit = Math.min(PAGE_ROWS, Math.ceil(PAGE_NUMBERS / dimension));
  while (after !== null) {
    const reply = await api.get(`${path}/${route}?after=${after}&limit=${limit}`);
    yield reply.trials;
    after = reply.next;
  }
}

/**
 * @param {string} path
 * @param {Status} status
 * @param {Answers & {front: Front}} [kept] from the last load
 */
export async function loadSnapshot(path, status, kept) {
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
  const several = hasSeveral(spec);
  const [answers, front] = await Promise.all([
    loadAnswers(path, { status, spec, sample, pending }, kept),
    loadFront(path, status, sample, kept?.front),
  ]);
  return {
    ...answers,
    front,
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
    ranks: !several && status.best?.value === null,
    several,
    objectives: objectivesOf(spec),
    objective: objectiveOf(spec), // the only one, or the one that `focusOn` chose
    readings: readingsOf(spec),
    mayWork: status.role !== "viewer",
    mayManage: status.role !== "viewer" && status.role !== "worker",
  };
}

/**
 * The session as the parts that know of only one objective are to see it.
 * @param {Session} session
 * @param {() => number} chosen gives the objective's index
 * @returns {Session}
 */
export const focusOn = (session, chosen) => ({
  ...session,
  get now() {
    const { now } = session;
    const objective = now.objectives[chosen()];
    const model = now.models[chosen()] ?? null;
    const lack = `There are too few readings of ${objective.name} for a model.`;
    const whyNoModel = now.whyNoModel || (!model && now.models.length > 0 ? lack : "");
    return { ...now, objective, model, whyNoModel, modelKey: `${chosen()} ${now.modelKey}` };
  },
});

/**
 * One session for each objective, as `focusOn` gives it.
 * @param {Session} session
 */
export const eachObjective = (session) =>
  session.now.several ? session.now.objectives.map((_, i) => focusOn(session, () => i)) : [session];

/**
 * The sampled trials that have a value, and the best one, in order.
 * @param {Snapshot} snapshot
 * @param {Trial[]} [extras] more to include
 */
export function measuredOf({ sample, objective, status: { best } }, extras = []) {
  const all = [...(best ? [{ ...best, feasible: true }] : []), ...extras, ...sample];
  return [...new Map(all.map((trial) => [trial.id, trial])).values()]
    .flatMap((trial) => {
      const value = objective.valueIn(trial);
      return value === null ? [] : [{ ...trial, value }];
    })
    .sort((a, b) => a.id - b.id);
}
