// The results in the order of the experiments, and against each parameter.
import { h, section } from "../lib/dom.js";
import { formatValue } from "../lib/numbers.js";
import { measuredOf } from "../session/model.js";
import { choicesOf, formatLevel, labelOf, levelOf } from "../session/space.js";
import { resultAxis } from "./axes.js";
import { chart } from "./chart.js";

/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */
/** @import { Drawing, Series } from "./chart.js" */
/** @typedef {ReturnType<typeof measuredOf>} Measured */

const MOST_PLOTS = 12;

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @returns {Series[]}
 */
function dots({ status }, trials) {
  const best = trials.map(({ id, value }) => (id === status.best?.id ? value : null));
  return [
    { label: "Result", colour: "dot", kind: "dots", values: trials.map(({ value }) => value) },
    { label: "Best", colour: "best", kind: "mark", values: best },
  ];
}

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @returns {Drawing}
 */
function overTime(snapshot, trials) {
  const { sign, every } = snapshot;
  let record = -Infinity;
  const records = trials.map(({ value }) => sign * (record = Math.max(record, sign * value)));
  const label = every > 1 ? "Best so far of those shown" : "Best so far";
  const captions = [
    every > 1 && `The plots show one experiment in ${every}, and the best.`,
    snapshot.spec.constraints > 0 && "Results that break a constraint are left out.",
  ];
  return {
    x: { label: "Experiment", whole: true },
    y: resultAxis(trials.map(({ value }) => value)),
    xs: trials.map(({ id }) => id),
    series: [
      { label, colour: "accent", kind: "steps", values: records },
      ...dots(snapshot, trials),
    ],
    legend: true,
    caption: captions.filter(Boolean).join(" "),
    readout: (i) => `#${trials[i].id}: ${formatValue(trials[i].value)}`,
  };
}

/**
 * @param {Snapshot} snapshot
 * @param {Measured} trials
 * @param {Variable} variable
 * @returns {Drawing}
 */
function against(snapshot, trials, variable) {
  const choices = choicesOf(variable);
  const log = variable.scale === "log";
  const points = trials
    .map((trial) => {
      const level = levelOf(trial, variable);
      // Dots of one choice are spread sideways, each always by the same amount.
      const nudge = 0.4 * (((trial.id * 0.618) % 1) - 0.5);
      return { trial, level, x: choices ? choices.indexOf(level) + nudge : Number(level) };
    })
    .filter(({ x }) => !log || x > 0)
    .sort((a, b) => a.x - b.x);
  return {
    x: {
      log,
      whole: variable.type === "integer",
      names: choices?.map((choice) => formatLevel(variable, choice)),
      covers: [variable.min, variable.max],
    },
    y: resultAxis(trials.map(({ value }) => value)),
    xs: points.map(({ x }) => x),
    series: dots(
      snapshot,
      points.map(({ trial }) => trial),
    ),
    readout: (i) => `#${points[i].trial.id}: ${formatValue(points[i].trial.value)}`,
  };
}

/** @param {Session} session */
export function progress(session) {
  const timeline = chart("Results over time", 260, session.signal);
  const scatters = session.now.variables
    .slice(0, MOST_PLOTS)
    .map((variable) => chart(labelOf(variable), 180, session.signal));
  const part =
    session.now.status.dimension > MOST_PLOTS ? ` These are the first ${MOST_PLOTS}.` : "";
  const caveat = `The other parameters vary too, so read these as hints.${part}`;
  const element = h(
    "div",
    { class: "sections" },
    section("Progress", [], timeline.element),
    section(
      "Result against each parameter",
      [],
      h("p", { class: "muted" }, caveat),
      h(
        "div",
        { class: "plots" },
        scatters.map((scatter) => scatter.element),
      ),
    ),
  );
  return {
    element,
    update() {
      const { now } = session;
      const trials = measuredOf(now);
      element.hidden = trials.length === 0;
      timeline.draw(overTime(now, trials));
      scatters.forEach((scatter, i) => scatter.draw(against(now, trials, now.variables[i])));
    },
  };
}
