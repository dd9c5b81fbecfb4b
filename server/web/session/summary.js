// The top of a session's page: the recommended setting, the best result, and how it is going.
import { confirmation } from "../answers/confirmation.js";
import { figureLine } from "../answers/estimate.js";
import { recommended } from "../answers/recommended.js";
import { button, fill, h } from "../lib/dom.js";
import { counted, formatCount, formatValue } from "../lib/numbers.js";
import { frontContent } from "../tradeoffs/overview.js";
import { editBudget } from "./manage.js";
import { eachObjective } from "./model.js";
import { hasConstraints, readingOf, withUnit } from "./objective.js";
import { settingList } from "./setting.js";
import { judge } from "./verdict.js";

/** @import { Session, Snapshot } from "./model.js" */

/** @param {Snapshot} snapshot */
function bestContent({ status: { best }, variables, spec, objective, readings }) {
  if (!best) {
    const which = hasConstraints(spec) ? " that meets the constraints" : "";
    return [h("p", { class: "muted" }, `It appears here once you have saved a result${which}.`)];
  }
  const met = readings.map(
    (r) => `${r.name} ${withUnit(formatValue(readingOf(best, r) ?? NaN), r)}`,
  );
  return [
    best.value === null
      ? figureLine(`#${best.id}`, {}, "won the latest ranking")
      : figureLine(formatValue(best.value), objective, `in experiment #${best.id}`),
    settingList(variables, best, { gauges: true }),
    met.length > 0 && h("small", { class: "readings-met" }, `With ${met.join(", ")}`),
  ];
}

/** @param {Snapshot} snapshot */
function tallyContent({ status, spec }) {
  const budget = spec.stop.max_evaluations;
  const done = budget
    ? `${formatCount(status.evaluations)} of ${counted(budget, "experiment")}`
    : counted(status.evaluations, "experiment");
  const failed = status.trials.failed ? ` (${formatCount(status.trials.failed)} failed)` : "";
  const own = status.unasked ? `, and ${formatCount(status.unasked)} of your own` : "";
  const meter = { max: budget, value: status.evaluations, "aria-label": "Budget used" };
  return [h("p", {}, `${done} done${own}${failed}`), budget ? h("progress", meter) : null];
}

/** @param {Session} session */
export function summary(session) {
  const [best, words, tally] = [h("div"), h("div"), h("div")];
  const { several } = session.now;
  const [advice, runs] = [recommended(session), eachObjective(session).map(confirmation)];
  const extend = button("Raise the budget…", () => editBudget(session), { class: "primary" });
  /** @type {(title: string, kind: string, ...content: Node[]) => HTMLElement} */
  const card = (title, kind, ...content) =>
    h("section", { class: `card ${kind}`, "aria-label": title }, h("h2", {}, title), ...content);
  const cards = runs.map(({ element }) => element);
  const trend = card("How it is going", "verdict", words, extend, tally);

  return {
    element: h(
      "div",
      { class: "summary" },
      card("Recommended setting", "recommended", ...advice.elements),
      card(several ? "Best trade-offs so far" : "Best so far", "best", best),
      trend,
      several ? h("div", { class: "confirmations" }, cards) : cards,
    ),
    update() {
      const { tone, title, text } = judge(session.now);
      fill(best, (several ? frontContent : bestContent)(session.now));
      advice.update();
      runs.forEach(({ update }) => update());
      fill(words, h("p", { class: "headline" }, title), h("p", {}, text));
      fill(tally, tallyContent(session.now));
      trend.dataset.tone = tone;
      const { status, mayManage } = session.now;
      extend.hidden = status.stop_reasons[0]?.code !== "max_evaluations" || !mayManage;
    },
  };
}
