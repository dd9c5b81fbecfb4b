// Loading the model of a session's results. Fitting it is work, so it is kept until they change.
import * as api from "../lib/api.js";

/** @import { Model, Spec, Status, Trial } from "../lib/types.js" */

/**
 * @typedef {object} Answers
 * @property {Model | null} model of the only objective
 * @property {(Model | null)[]} models one for each objective, or none at all
 * @property {string} whyNoModel
 * @property {string} modelKey
 */

const NONE = { model: null, models: [], whyNoModel: "" };

/**
 * @param {string} path
 * @param {Spec} spec
 */
async function loadModels(path, { objectives = [] }) {
  const reply = await api.get(`${path}/model`);
  return reply.objectives
    ? { model: null, models: objectives.map(({ name }) => reply.objectives[name]) }
    : { model: reply, models: [reply] };
}

/**
 * What the model depends on. Of the trials that wait, only a booking of one setting counts.
 * @param {{status: Status, spec: Spec, sample: Trial[], pending: Trial[]}} loaded
 */
function keyOf({ status, spec, sample, pending }) {
  const { uid, trials, best, recommended } = status;
  const corrections = sample.reduce((sum, trial) => sum + (trial.corrections?.length ?? 0), 0);
  const settings = pending.map(({ params, x }) => JSON.stringify(params ?? x));
  const booked = settings.length - new Set(settings).size;
  const counts = [trials.completed, trials.failed, trials.skipped, corrections, booked];
  return JSON.stringify([uid, counts, best, recommended, spec]);
}

/**
 * @param {string} path
 * @param {Parameters<typeof keyOf>[0]} loaded
 * @param {Answers} [kept] from the last load
 * @returns {Promise<Answers>}
 */
export async function loadAnswers(path, loaded, kept) {
  const modelKey = keyOf(loaded);
  if (kept?.modelKey === modelKey) {
    return { model: kept.model, models: kept.models, whyNoModel: kept.whyNoModel, modelKey };
  }
  if (loaded.status.trials.completed === 0) {
    return { ...NONE, modelKey };
  }
  try {
    return { ...(await loadModels(path, loaded.spec)), whyNoModel: "", modelKey };
  } catch (error) {
    // The bench works without a model, so no refusal of it takes the rest of the page down.
    if (!(error instanceof api.ApiError) || error.status === 0) {
      throw error;
    }
    return { ...NONE, whyNoModel: error.message, modelKey: error.inDoubt ? "" : modelKey };
  }
}
