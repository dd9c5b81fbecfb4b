// The report's account of the problem and of how it was searched.
import { h, headings, section, table } from "../lib/dom.js";
import { counted, formatTime } from "../lib/numbers.js";
import { describeLimit, describeLimits, describeTarget, withUnit } from "../session/objective.js";
import { choicesOf, formatLevel } from "../session/space.js";

/** @import { Rule } from "../lib/types.js" */
/** @import { Snapshot } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */

const METHOD_NAMES = new Map([
  ["cma-es", "CMA-ES"],
  ["pareto", "pareto, a search for the front with the largest hypervolume"],
]);

/** @param {Variable} variable */
function allowed(variable) {
  const { type, step, scale, unit } = variable;
  const choices = choicesOf(variable)?.map((choice) => formatLevel(variable, choice));
  const facts = [
    choices ? withUnit(choices.join("; "), { unit }) : describeLimits(variable),
    type === "integer" && "whole numbers",
    step && (step !== 1 || type !== "integer") && `in steps of ${step}`,
    scale === "log" && "on a log scale",
  ];
  return facts.filter(Boolean).join(", ");
}

/** @param {Rule} rule */
function describeRule(rule) {
  const isVector = Array.isArray(rule.coefficients);
  const terms = Object.entries(rule.coefficients)
    .filter(([, factor]) => factor !== 0)
    .map(
      ([name, factor]) => `${factor === 1 ? "" : `${factor} × `}${isVector ? `x[${name}]` : name}`,
    );
  return `${terms.join(" + ").replaceAll(" + -", " − ")} is ${describeLimits(rule)}`;
}

/** @param {Snapshot} snapshot */
function describeMethod({ spec, status }) {
  const guided = ", led by a model of all the results (a Gaussian process while they are few)";
  const name = METHOD_NAMES.get(spec.algorithm) ?? spec.algorithm;
  const restarts = status.restarts ? ` It was restarted ${counted(status.restarts, "time")}.` : "";
  return `${name}${spec.options.surrogate ? guided : ""}, in rounds of ${status.population}.${restarts}`;
}

/** @param {Snapshot} snapshot */
const describeGoals = ({ objectives }) =>
  objectives.map((one) => `${one.goal} (${describeLimit(one)}; weight ${one.weight}).`).join(" ");

/**
 * @param {Snapshot} snapshot
 * @param {string} version
 * @returns {[string, string | false | undefined][]}
 */
function facts(snapshot, version) {
  const { spec, status, objective, readings, models, several } = snapshot;
  const { max_evaluations: budget, target } = spec.stop;
  const counts = Object.entries(status.trials)
    .filter(([, count]) => count > 0)
    .map(([outcome, count]) => `${count} ${outcome === "pending" ? "waiting" : outcome}`);
  const own = status.unasked ? `; ${status.unasked} not suggested by the search` : "";
  return [
    several ? ["Goals", describeGoals(snapshot)] : ["Goal", objective.goal],
    ["Constraints", readings.map((r) => `${r.name} ${describeLimits(r)}`).join("; ")],
    ["Rules", spec.linear_constraints?.map(describeRule).join("; ")],
    ["Method", describeMethod(snapshot)],
    ["Predictions", models.length > 0 && "From a Gaussian process. Every interval holds 90%."],
    ["Random seed", String(spec.seed)],
    ["Budget", budget !== undefined && counted(budget, "experiment")],
    ["Target", target !== undefined && describeTarget(objective, target)],
    ["Experiments", counts.join(", ") + own],
    ["Period", `${formatTime(status.created_at)} to ${formatTime(status.updated_at)}`],
    ["Software", `cmaesd ${version}`],
  ];
}

/**
 * @param {Snapshot} snapshot
 * @param {string} version
 */
export function methodSection(snapshot, version) {
  const items = facts(snapshot, version).flatMap(([term, text]) =>
    text ? [h("dt", {}, term), h("dd", {}, text)] : [],
  );
  const rows = snapshot.variables.map((variable) =>
    h("tr", {}, h("th", { scope: "row" }, variable.name), h("td", {}, allowed(variable))),
  );
  const head = h("thead", {}, headings(["Parameter", "Allowed settings"]));
  return section(
    "Problem and method",
    [],
    h("dl", { class: "facts" }, items),
    table("Parameters", head, h("tbody", {}, rows)),
  );
}

/** @param {Snapshot} snapshot */
export const specSection = ({ spec }) =>
  section(
    "The spec",
    [],
    h("p", { class: "muted" }, "As it is today. It creates the same session again."),
    h("code", {}, JSON.stringify(spec, null, 1).replace(/\n\s*/g, " ")),
  );
