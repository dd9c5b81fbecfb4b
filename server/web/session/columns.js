// The columns of a table of experiments: what each shows, and what it sorts by.
import { h } from "../lib/dom.js";
import { formatValue } from "../lib/numbers.js";
import { isBeyondLimit, isWithin, readingOf } from "./objective.js";
import { describeInFull, describeOutcome, describeReplicates } from "./outcome.js";
import { formatLevel, labelOf, levelOf } from "./space.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Level, Reading, Trial } from "../lib/types.js" */
/** @import { Snapshot } from "./model.js" */
/** @import { Variable } from "./space.js" */

/**
 * @typedef {object} TableColumn
 * @property {string} label
 * @property {string} [kind] the class of its cells
 * @property {(trial: Trial) => Child[]} content
 * @property {(trial: Trial) => Level | null | undefined} key
 * @property {boolean} [descends] whether the first click puts the largest first
 */

/** @type {TableColumn} */
export const numberColumn = {
  label: "No.",
  content: ({ id }) => [`#${id}`],
  key: ({ id }) => id,
  descends: true,
};

/** @param {string} kind */
export const badge = (kind) => h("span", { class: `badge ${kind}` }, kind);

/**
 * @param {Snapshot} snapshot
 * @returns {TableColumn}
 */
function valueColumn({ objective, status, ranks, model }) {
  return {
    label: objective.label,
    kind: "result",
    content: (trial) => [
      describeOutcome(trial),
      trial.id === status.best?.id && badge("best"),
      model?.suspects.some(({ id }) => id === trial.id) && badge("doubtful"),
    ],
    key: ({ value, rank }) => value ?? rank,
    descends: !ranks && objective.target === undefined && objective.merit(1) > 0,
  };
}

/**
 * @param {Snapshot} snapshot
 * @param {number} index
 * @returns {TableColumn}
 */
function objectiveColumn({ objectives, models }, index) {
  const objective = objectives[index];
  /** @param {Trial} trial */
  function content(trial) {
    if (trial.status !== "completed") {
      return index === 0 ? [describeOutcome(trial)] : [];
    }
    const value = objective.valueIn(trial);
    if (value === null) {
      return [badge("missing")];
    }
    return [
      formatValue(value),
      models[index]?.suspects.some(({ id }) => id === trial.id) && badge("doubtful"),
      isBeyondLimit(objective, value) && h("small", { class: "beyond-limit" }, "beyond limit"),
    ];
  }
  const { label, valueIn, maximizes } = objective;
  return { label, kind: "result", content, key: valueIn, descends: maximizes };
}

/**
 * @param {Snapshot} snapshot
 * @returns {TableColumn}
 */
function frontColumn({ front, status: { recommended } }) {
  return {
    label: "Front",
    kind: "standing",
    content: ({ id, feasible }) => [
      front.ids.has(id) && badge("front"),
      id === recommended.id && badge("recommended"),
      feasible === false && h("small", { class: "broken" }, "breaks a constraint"),
    ],
    key: ({ id }) => (id === recommended.id ? 0 : front.ids.has(id) ? 1 : null),
  };
}

/**
 * One for each objective, and with several one more that marks the front.
 * @param {Snapshot} snapshot
 */
export const resultColumns = (snapshot) =>
  snapshot.several
    ? [...snapshot.objectives.map((_, i) => objectiveColumn(snapshot, i)), frontColumn(snapshot)]
    : [valueColumn(snapshot)];

/**
 * @param {Reading} reading
 * @returns {TableColumn}
 */
export function readingColumn(reading) {
  /** @param {Trial} trial */
  function content(trial) {
    const value = readingOf(trial, reading);
    if (value === undefined) {
      return [];
    }
    const side = value < (reading.min ?? -Infinity) ? "too low" : "too high";
    return [formatValue(value), !isWithin(reading, value) && h("small", { class: "broken" }, side)];
  }
  return { label: labelOf(reading), content, key: (trial) => readingOf(trial, reading) };
}

/**
 * @param {Variable} variable
 * @returns {TableColumn}
 */
export function levelColumn(variable) {
  /** @param {Trial} trial */
  function content(trial) {
    const level = levelOf(trial, variable);
    const wanted = levelOf(askedSetting(trial), variable);
    const change = wanted !== level && h("small", {}, `asked ${formatLevel(variable, wanted)}`);
    return [formatLevel(variable, level), change];
  }
  return { label: labelOf(variable), content, key: (trial) => levelOf(trial, variable) };
}

/** @param {Trial} trial */
export function askedSetting(trial) {
  const { asked } = trial;
  return asked ? (Array.isArray(asked) ? { x: asked } : { params: asked }) : trial;
}

/**
 * @param {Snapshot} snapshot
 * @returns {TableColumn}
 */
export function notesColumn({ readings, models }) {
  /** @param {Trial} trial */
  function facts(trial) {
    const old = trial.corrections
      ?.map((version) => describeInFull(readings, version))
      .filter((was) => was !== describeInFull(readings, trial));
    const { constraints, metrics = {} } = trial;
    const confirms = models.some((model) => model?.confirmation?.ids.includes(trial.id));
    return [
      describeReplicates(trial),
      Array.isArray(constraints) && `constraints ${constraints.map(formatValue).join("; ")}`,
      ...Object.entries(metrics).map(([name, value]) => `${name} ${value ?? "missing"}`),
      old?.length && `corrected from ${old.at(-1)}`,
      confirms ? "confirmation" : !trial.asked_at && "your own",
    ]
      .filter(Boolean)
      .join(" · ");
  }
  return {
    label: "Notes",
    kind: "remarks",
    content: (trial) => [trial.note && h("div", {}, trial.note), h("small", {}, facts(trial))],
    key: (trial) => trial.note || facts(trial) || null,
  };
}
