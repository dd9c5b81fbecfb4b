// The front and the compromise on it, in a few lines for the top of the page.
import { figureLine, formatEstimate, formatInterval } from "../answers/estimate.js";
import { h } from "../lib/dom.js";
import { formatCount, formatValue, rounded } from "../lib/numbers.js";
import { hasConstraints, withUnit } from "../session/objective.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Snapshot } from "../session/model.js" */

/**
 * @param {string} name
 * @param {...Child} content
 */
export const entry = (name, ...content) => h("div", {}, h("dt", {}, name), h("dd", {}, ...content));

/**
 * What the recommended setting is expected to give, or else what it gave.
 * @param {Snapshot} snapshot
 */
export function compromiseContent({ status: { recommended }, objectives, models }) {
  const { id, objectives: readings, estimates } = recommended;
  if (!readings) {
    return h(
      "p",
      { class: "lead plain" },
      "Only a starting point so far. It moves as results come in.",
    );
  }
  const rows = objectives.map((objective, i) => {
    const estimate = models[i]?.trust.code === "poor" ? null : estimates?.[objective.name];
    const measured = formatValue(readings[objective.name] ?? NaN);
    const [figure, words] =
      estimate && estimate.value !== null
        ? [
            formatEstimate(estimate.value, estimate),
            `expected (90% sure: ${formatInterval(estimate)})`,
          ]
        : [measured, "as measured"];
    return entry(objective.name, figureLine(figure, objective, words));
  });
  return h(
    "div",
    { class: "compromise" },
    h("dl", { class: "estimates" }, rows),
    h("small", {}, `The setting of #${id}, the best compromise for your limits and weights:`),
  );
}

/** @param {Snapshot} snapshot */
export function frontContent({ status, front, objectives, spec }) {
  const { count = 0, within_limits: within = 0 } = status.front ?? {};
  if (front.trials.length === 0) {
    const which = hasConstraints(spec) ? " that meets the constraints" : "";
    const text = `They appear here once you have saved a result${which}, with no reading missing.`;
    return [h("p", { class: "muted" }, text)];
  }
  const spans = objectives.map((objective) => {
    const values = front.trials.map((trial) => objective.valueIn(trial) ?? NaN);
    const ends = [Math.min(...values), Math.max(...values)].map((end) => rounded(end, 4));
    return entry(objective.name, withUnit([...new Set(ends)].join(" to "), objective));
  });
  const hasLimits = objectives.some(({ limit }) => limit !== undefined);
  const share = hasLimits ? `, ${formatCount(within)} within your limits` : "";
  return [
    figureLine(formatCount(count), {}, `on the front${share}`),
    h("dl", { class: "setting" }, spans, entry("Hypervolume", rounded(front.hypervolume, 4))),
    h(
      "small",
      { class: "readings-met" },
      "A result is on the front if no other is better without also being worse in something.",
    ),
  ];
}
