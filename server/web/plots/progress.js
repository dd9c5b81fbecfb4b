// The results in the order of the experiments, and against each parameter.
import { fill, h, section } from "../lib/dom.js";
import { formatValue } from "../lib/numbers.js";
import { measuredOf } from "../session/model.js";
import { describeLimits, isWithin, readingOf } from "../session/objective.js";
import { choicesOf, formatLevel, labelOf, levelOf } from "../session/space.js";
import { resultAxis } from "./axes.js";
import { chart } from "./chart.js";
import { rareChoices } from "./rare.js";
import { strips } from "./strips.js";

/** @import { Reading, Trial } from "../lib/types.js" */
/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */
/** @import { Drawing, Series } from "./chart.js" */
/** @typedef {ReturnType<typeof measuredOf>} Measured */

const MOST_PLOTS = 12;
const MOST_DOTS_PER_CHOICE = 60;

/** @param {Measured[number]} trial */
const readoutOf = ({ id, value }) => `#${id}: ${formatValue(value)}`;

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 */
const axisOf = ({ objective: { target } }, trials) =>
  target === undefined ? resultAxis(trials.map(({ value }) => value)) : {};

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @returns {Series[]}
 */
function dots({ status, objective }, trials) {
  /** @param {(trial: Measured[number]) => boolean} test */
  const where = (test) => trials.map((trial) => (test(trial) ? trial.value : null));
  const broken = where(({ feasible }) => feasible === false);
  /** @type {Series[]} */
  const series = [
    {
      label: objective.name,
      colour: "dot",
      kind: "dots",
      values: where((t) => t.feasible !== false),
    },
    { label: "Breaks a constraint", colour: "danger", kind: "rings", values: broken },
    { label: "Best", colour: "best", kind: "mark", values: where((t) => t.id === status.best?.id) },
  ];
  return series.filter(({ values }) => values.some((value) => value !== null));
}

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @returns {Drawing}
 */
function overTime(snapshot, trials) {
  const { objective, every } = snapshot;
  /** @type {number | null} */
  let record = null;
  const records = trials.map(({ value, feasible }) => {
    const isBetter = record === null || objective.merit(value) > objective.merit(record);
    return (record = isBetter && feasible !== false ? value : record);
  });
  const label = every > 1 ? "Best so far of those shown" : "Best so far";
  const captions = [
    every > 1 && `The plots show one experiment in ${every}, the best, and every choice tried.`,
    objective.target !== undefined && "The dashed line is the value to match.",
  ];
  return {
    x: { label: "Experiment", whole: true },
    y: { ...axisOf(snapshot, trials), label: objective.label },
    xs: trials.map(({ id }) => id),
    series: [
      { label, colour: "accent", kind: "steps", values: records },
      ...dots(snapshot, trials),
    ],
    guides: [objective.target],
    legend: true,
    caption: captions.filter(Boolean).join(" "),
    readout: (i) => readoutOf(trials[i]),
  };
}

/**
 * @param {Pick<Trial, "id" | "constraints">[]} trials
 * @param {Reading} reading
 * @returns {Drawing}
 */
function readingOverTime(trials, reading) {
  const values = trials.map((trial) => readingOf(trial, reading) ?? NaN);
  /** @param {boolean} within */
  const those = (within) => values.map((v) => (isWithin(reading, v) === within ? v : null));
  return {
    x: { label: "Experiment", whole: true },
    y: {},
    xs: trials.map(({ id }) => id),
    series: [
      { label: "Within", colour: "dot", kind: "dots", values: those(true) },
      { label: "Outside", colour: "danger", kind: "rings", values: those(false) },
    ],
    guides: [reading.min, reading.max],
    caption: `Limit: ${describeLimits(reading)}`,
    readout: (i) => `#${trials[i].id}: ${formatValue(values[i])}`,
  };
}

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @param {Variable} variable
 * @returns {Drawing}
 */
function againstNumber(snapshot, trials, variable) {
  const log = variable.scale === "log";
  /** @param {Measured[number]} trial */
  const x = (trial) => Number(levelOf(trial, variable));
  const points = trials.filter((trial) => !log || x(trial) > 0).sort((a, b) => x(a) - x(b));
  return {
    x: { log, whole: variable.type === "integer", covers: [variable.min, variable.max] },
    y: axisOf(snapshot, trials),
    xs: points.map(x),
    series: dots(snapshot, points),
    guides: [snapshot.objective.target],
    readout: (i) => readoutOf(points[i]),
  };
}

/**
 * A choice that has been dropped keeps its row while it has results.
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @param {Variable} variable
 */
function againstChoice(snapshot, trials, variable) {
  const { status, objective } = snapshot;
  const offered = choicesOf(variable) ?? [];
  const choices = new Set([...offered, ...trials.map((trial) => levelOf(trial, variable))]);
  const rows = [...choices].map((choice) => {
    const own = trials.filter((trial) => levelOf(trial, variable) === choice);
    const stride = Math.ceil(own.length / MOST_DOTS_PER_CHOICE);
    const shown = own.filter(({ id }, i) => i % stride === 0 || id === status.best?.id);
    return {
      label: formatLevel(variable, choice) + (offered.includes(choice) ? "" : " (dropped)"),
      dots: shown.map((trial) => ({
        value: trial.value,
        title: readoutOf(trial),
        kind: trial.id === status.best?.id ? "mark" : trial.feasible === false ? "ring" : "",
        // Dots of one choice are spread apart, each always by the same amount.
        nudge: ((trial.id * 0.618) % 1) - 0.5,
      })),
    };
  });
  const covers = trials.map(({ value }) => value);
  const axis = { ...axisOf(snapshot, trials), covers, label: objective.label };
  return { axis, rows, guide: objective.target };
}

/**
 * @param {Session} session
 * @param {Variable} variable
 */
function scatter(session, variable) {
  const current = () => session.now.variables[variable.index];
  if (choicesOf(variable)) {
    const { element, draw } = strips(labelOf(variable));
    return {
      element,
      show: (/** @type {Measured} */ t) => draw(againstChoice(session.now, t, current())),
    };
  }
  const { element, draw } = chart(labelOf(variable), 180, session.signal);
  return {
    element,
    show: (/** @type {Measured} */ t) => draw(againstNumber(session.now, t, current())),
  };
}

/** @param {{element: HTMLElement}[]} plots */
const grid = (plots, kind = "") =>
  h(
    "div",
    { class: `plots ${kind}` },
    plots.map(({ element }) => element),
  );

/**
 * A plot for each measured constraint.
 * @param {Session} session
 */
export function readingPlots(session) {
  const { signal, now: first } = session;
  const plots = first.readings.slice(0, MOST_PLOTS).map((r) => chart(labelOf(r), 180, signal));
  return {
    element: grid(plots, "wide"),
    /** @param {Parameters<typeof readingOverTime>[0]} trials */
    draw: (trials) =>
      plots.forEach((plot, i) => plot.draw(readingOverTime(trials, session.now.readings[i]))),
  };
}

/** @param {Session} session */
function timelines(session) {
  const [results, readings] = [
    chart("Results over time", 260, session.signal),
    readingPlots(session),
  ];
  return {
    element: section("Progress", [], results.element, readings.element),
    /** @param {Measured} trials */
    draw(trials) {
      results.draw(overTime(session.now, trials));
      readings.draw(trials);
    },
  };
}

/**
 * One of several objectives has no timeline: their progress is that of the front.
 * @param {Session} session
 */
export function progress(session) {
  const { now: first } = session;
  const timeline = first.several ? null : timelines(session);
  const variables = first.variables.slice(0, MOST_PLOTS);
  const scatters = variables.map((variable) => scatter(session, variable));
  const rare = rareChoices(session, variables);
  const part = first.status.dimension > MOST_PLOTS ? ` These are the first ${MOST_PLOTS}.` : "";
  const caveat = `The other parameters vary too, so read these as hints.${part}`;
  const hint = h("p", { class: "muted" });
  const element = h(
    "div",
    { class: "sections" },
    timeline?.element,
    section("Result against each parameter", [], hint, grid(scatters)),
  );

  function draw() {
    const { now } = session;
    const trials = measuredOf(now, rare.found);
    element.hidden = trials.length === 0;
    timeline?.draw(trials);
    fill(hint, now.several && `${now.objective.label}, with the best compromise marked. `, caveat);
    scatters.forEach(({ show }) => show(trials));
  }

  return {
    element,
    async update() {
      draw();
      const known = rare.found.length;
      await rare.readOn();
      if (rare.found.length > known) {
        draw();
      }
    },
  };
}
