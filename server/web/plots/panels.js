// The four classic panels of CMA-ES, and the odds of each choice.
import { fill, h, section } from "../lib/dom.js";
import { formatLevel, shareOf, widthOf } from "../session/space.js";
import { chart } from "./chart.js";

/** @import { Generation } from "../lib/types.js" */
/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Drawing, Series } from "./chart.js" */
/** @typedef {Pick<Drawing, "y" | "series" | "legend" | "caption">} Panel */

const COLOURS = 8;
const MOST_LINES = 24;

/**
 * @param {Snapshot} snapshot
 * @param {string} label
 * @param {number} index
 * @param {(row: Generation) => number | null} pick
 * @returns {Series}
 */
function line({ history }, label, index, pick) {
  const values = history.generations.map(pick);
  return { label, colour: `series-${index % COLOURS}`, kind: "line", values };
}

/**
 * The variables of the history, each with its place in the history's rows.
 * @param {Snapshot} snapshot
 */
function axesOf({ history, variables }) {
  const axes = history.variables
    .slice(0, MOST_LINES)
    .flatMap((name, at) =>
      variables.filter((v) => v.name === name).map((variable) => ({ variable, at })),
    );
  const part = history.variables.length > axes.length ? ` The first ${axes.length} are shown.` : "";
  return { axes, part, bounded: axes.every(({ variable }) => widthOf(variable) > 0) };
}

/** @type {(snapshot: Snapshot) => Panel} */
function values(snapshot) {
  const outcomes = /** @type {const} */ (["best", "median", "worst"]).map((key, i) =>
    line(snapshot, `|${key}|`, i + 2, (row) => Math.abs(row[key] ?? NaN)),
  );
  const shape = [
    line(snapshot, "sigma", 0, (row) => row.sigma),
    line(snapshot, "axis ratio", 1, (row) => row.axis_ratio),
  ];
  return {
    y: { log: true },
    series: [...(snapshot.ranks ? [] : outcomes), ...(snapshot.supports.distribution ? shape : [])],
    legend: true,
    caption: snapshot.supports.distribution
      ? "Sigma is the size of the search’s steps. It falls as the search closes in."
      : "The values of each round. This method has no sigma.",
  };
}

/** @type {(snapshot: Snapshot) => Panel} */
function mean(snapshot) {
  const { axes, part, bounded } = axesOf(snapshot);
  return {
    y: bounded ? { suffix: "%", covers: [0, 100] } : {},
    series: axes.map(({ variable, at }) =>
      line(snapshot, variable.name, at, ({ mean }) =>
        bounded ? 100 * shareOf(variable, mean[at]) : mean[at],
      ),
    ),
    legend: axes.length <= COLOURS,
    caption: `The centre of the search${bounded ? ", from lowest to highest allowed" : ""}.${part}`,
  };
}

/** @type {(snapshot: Snapshot) => Panel} */
function axisLengths(snapshot) {
  const count = snapshot.supports.distribution ? snapshot.history.variables.length : 0;
  const shown = Math.min(count, MOST_LINES);
  return {
    y: { log: true },
    series: Array.from({ length: shown }, (_, i) => {
      const at = Math.round((i * (count - 1)) / Math.max(shown - 1, 1));
      return {
        ...line(snapshot, `axis ${at + 1}`, 0, (row) => row.axis_lengths[at]),
        colour: "accent",
      };
    }),
    caption: "The shape of the search. Lines far apart mean that it has found a narrow ridge.",
  };
}

/** @type {(snapshot: Snapshot) => Panel} */
function deviations(snapshot) {
  const { axes, part, bounded } = axesOf(snapshot);
  return {
    y: { log: true, suffix: bounded ? "%" : "" },
    series: axes.map(({ variable, at }) => {
      const factor = bounded ? 100 / widthOf(variable) : 1;
      return line(snapshot, variable.name, at, (row) => factor * row.standard_deviations[at]);
    }),
    legend: axes.length <= COLOURS,
    caption: `How widely each parameter is still varied${bounded ? ", as a share of its range" : ""}.${part}`,
  };
}

/** @param {Snapshot} snapshot */
function oddsFigures({ variables, odds }) {
  return variables
    .filter(({ name }) => Object.hasOwn(odds, name))
    .map((variable) => {
      const rows = odds[variable.name].map((value, i) =>
        h(
          "div",
          {},
          h("dt", {}, formatLevel(variable, variable.choices?.[i] ?? i)),
          h("dd", { "aria-hidden": "true" }, h("progress", { value })),
          h("dd", {}, `${Math.round(100 * value)}%`),
        ),
      );
      const title = h("figcaption", {}, h("h3", {}, `Chance of trying each ${variable.name}`));
      return h("figure", { class: "card" }, title, h("dl", { class: "setting gauged" }, rows));
    });
}

/** @param {Session} session */
export function panels(session) {
  const plots = Object.entries({
    "Values, sigma and axis ratio": values,
    Mean: mean,
    "Axis lengths": axisLengths,
    "Standard deviations": deviations,
  }).map(([title, panel]) => ({ panel, ...chart(title, 210, session.signal) }));
  const odds = h("div", { class: "plots" });
  const element = section(
    "Inside the search",
    [],
    h("p", { class: "muted" }, "For the curious. You do not need these to use the results."),
    h(
      "div",
      { class: "plots pairs" },
      plots.map((plot) => plot.element),
    ),
    odds,
  );
  return {
    element,
    update() {
      const xs = session.now.history.generations.map(({ generation }) => generation + 1);
      element.hidden = xs.length === 0;
      for (const { panel, draw, element } of plots) {
        const content = panel(session.now);
        element.hidden = content.series.length === 0;
        draw({
          ...content,
          x: { label: "Round", whole: true },
          xs,
          readout: (i) => `Round ${xs[i]}`,
        });
      }
      fill(odds, oddsFigures(session.now));
    },
  };
}
