// The top of a session's page: the best result, the recommended setting, and how it is going.
import { button, fill, h } from "../lib/dom.js";
import { counted, formatCount, formatValue } from "../lib/numbers.js";
import { editBudget } from "./manage.js";
import { settingList } from "./setting.js";
import { judge } from "./verdict.js";

/** @import { Session, Snapshot } from "./model.js" */

/** @param {Snapshot} snapshot */
function bestContent({ status: { best }, variables, spec }) {
  if (!best) {
    const which = spec.constraints > 0 ? " that meets the constraints" : "";
    return [h("p", { class: "muted" }, `It appears here once you have saved a result${which}.`)];
  }
  const figure = best.value === null ? `#${best.id}` : formatValue(best.value);
  const origin = best.value === null ? "won the latest ranking" : `in experiment #${best.id}`;
  return [
    h("p", { class: "lead" }, h("strong", { class: "figure" }, figure), " ", h("span", {}, origin)),
    settingList(variables, best, { gauges: true }),
  ];
}

/** @param {Snapshot} snapshot */
function recommendedContent({ status, variables }) {
  const text = status.generation
    ? "The search’s estimate of the optimum. One lucky result does not sway it."
    : "Only a starting point so far. It moves after each round of results.";
  return [
    h("p", { class: "lead" }, text),
    settingList(variables, status.recommended, { gauges: true }),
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
  const [best, recommended, words, tally] = [h("div"), h("div"), h("div"), h("div")];
  const extend = button("Raise the budget…", () => editBudget(session), { class: "primary" });
  /** @type {(title: string, kind: string, ...content: Node[]) => HTMLElement} */
  const card = (title, kind, ...content) =>
    h("section", { class: `card ${kind}`, "aria-label": title }, h("h2", {}, title), ...content);
  const trend = card("How it is going", "verdict", words, extend, tally);

  return {
    element: h(
      "div",
      { class: "summary" },
      card("Best so far", "best", best),
      card("Recommended setting", "recommended", recommended),
      trend,
    ),
    update() {
      const { tone, title, text } = judge(session.now);
      fill(best, bestContent(session.now));
      fill(recommended, recommendedContent(session.now));
      fill(words, h("p", { class: "headline" }, title), h("p", {}, text));
      fill(tally, tallyContent(session.now));
      trend.dataset.tone = tone;
      extend.hidden = session.now.status.stop_reasons[0]?.code !== "max_evaluations";
    },
  };
}
