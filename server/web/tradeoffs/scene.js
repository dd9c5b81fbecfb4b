// What the plots of the trade-offs show: the results as points, and an axis for each objective.
import { formatValue, median } from "../lib/numbers.js";
import { describe, place, rangeOf, resultAxis, ticksOf } from "../plots/axes.js";
import { isBeyondLimit, withUnit } from "../session/objective.js";
import { labelOf } from "../session/space.js";

/** @import { Setting, Trial } from "../lib/types.js" */
/** @import { Snapshot } from "../session/model.js" */
/** @import { Objective } from "../session/objective.js" */

/**
 * @typedef {object} Point
 * @property {number} id
 * @property {Setting & Partial<Trial>} trial
 * @property {number[]} values the readings, by objective
 * @property {"infeasible" | "beaten" | "beyond" | "front"} kind "beyond": on the front, past a limit
 */

/** @typedef {ReturnType<typeof scaleOf>} Scale */
/** @typedef {{points: Point[], scales: Scale[], recommended?: Point}} Scene */

/**
 * A match is plotted as the distance from its value, so that each axis has one good end.
 * @param {Objective} objective
 * @param {number} value
 */
export const plotted = ({ target }, value) =>
  target === undefined ? value : Math.abs(value - target);

/** @param {Point} point */
export const isOnFront = ({ kind }) => kind === "front" || kind === "beyond";

/**
 * The whole front, the recommended result, and the sample of the others. Each has every reading.
 * @param {Snapshot} snapshot
 * @returns {Point[]} by id
 */
function pointsOf({ sample, front, objectives, status: { recommended } }) {
  const { id, params, x, objectives: readings } = recommended;
  /** @type {(Point["trial"] & {id: number})[]} */
  const advised = id && readings ? [{ id, params, x, objectives: readings }] : [];
  const trials = new Map([...advised, ...front.trials, ...sample].map((one) => [one.id, one]));
  return [...trials.values()]
    .map((trial) => {
      const values = objectives.map(({ name }) => trial.objectives?.[name] ?? NaN);
      const isBeyond = objectives.some((objective, i) => isBeyondLimit(objective, values[i]));
      /** @type {Point["kind"]} */
      const offFront = trial.feasible === false ? "infeasible" : "beaten";
      const kind = front.ids.has(trial.id) ? (isBeyond ? "beyond" : "front") : offFront;
      return /** @type {Point} */ ({ id: trial.id, trial, values, kind });
    })
    .filter(({ values }) => values.every(Number.isFinite))
    .sort((a, b) => a.id - b.id);
}

/**
 * @param {Objective} objective
 * @param {number} index its place among the objectives
 * @param {Point[]} points to be in view
 */
function scaleOf(objective, index, points) {
  const { name, unit, target, limit, maximizes } = objective;
  const limits = limit === undefined ? [] : [plotted(objective, limit)];
  const values = points.map((point) => plotted(objective, point.values[index]));
  // A front that merely comes close to zero keeps its shape: only a long tail earns a log scale.
  const hasTail = Math.max(...values) > 30 * median(values);
  const axis = hasTail ? resultAxis([...values, ...limits]) : {};
  const ends = [Math.min(...values), Math.max(...values)].map((end) => place(axis, end));
  const [low, high] = rangeOf({ ...axis, covers: limits }, ends[0], ends[1]);
  /** @param {number | null} position */
  const share = (position) => ((position ?? -Infinity) - low) / (high - low);
  const distance = target === undefined ? "" : `, distance from ${formatValue(target)}`;
  return {
    label: labelOf({ name: name + distance, unit }),
    name,
    measure:
      target === undefined ? (unit ?? "") : `off ${withUnit(formatValue(target), objective)}`,
    maximizes,
    better: target === undefined ? (maximizes ? "higher" : "lower") : "closer",
    /** As all places here, from 0 at the low end to 1 at the high end. */
    limit: limits.map((value) => share(place(axis, value))).at(0),
    /** @param {Point} point */
    placeOf: (point) => share(place(axis, plotted(objective, point.values[index]))),
    /** @param {number} count */
    ticks: (count) =>
      ticksOf(axis, low, high, count).map((at) => ({
        at: share(at),
        text: describe(axis, at, 11),
      })),
  };
}

/**
 * @param {Snapshot} snapshot
 * @param {boolean} zoomed whether the axes span only the front
 * @returns {Scene}
 */
export function sceneOf(snapshot, zoomed) {
  const all = pointsOf(snapshot);
  const recommended = all.find(({ id }) => id === snapshot.status.recommended.id);
  const close = all.filter((point) => isOnFront(point) || point === recommended);
  const spanned = zoomed && close.length > 0 ? close : all;
  const scales = snapshot.objectives.map((objective, i) => scaleOf(objective, i, spanned));
  /** @param {Point} point */
  const isInView = (point) => scales.every(({ placeOf }) => Math.abs(placeOf(point) - 0.5) <= 0.5);
  return { points: all.filter(isInView), scales, recommended };
}
