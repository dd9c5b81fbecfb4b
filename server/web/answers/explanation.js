// What the results say: how far the model can be trusted, what matters, and the profiler.
import { button, fill, h, section } from "../lib/dom.js";
import { counted, formatPercent, rounded } from "../lib/numbers.js";
import { withUnit } from "../session/objective.js";
import { profiler } from "./profiler.js";

/** @import { Model } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @import { Objective } from "../session/objective.js" */

const TRUST = new Map([
  ["good", ["good", "The model fits well"]],
  ["fair", ["neutral", "The model is a rough guide"]],
  ["poor", ["caution", "The model is too poor to believe"]],
]);

/**
 * @param {Model} model
 * @param {Objective} objective
 */
function trustContent({ trust, results, noise }, objective) {
  const scatter = `Repeats of one experiment scatter by about ±${withUnit(rounded(noise, 2), objective)}.`;
  return [
    h("p", { class: "headline" }, TRUST.get(trust.code)?.[1]),
    h("p", {}, trust.detail),
    h("small", {}, `From ${counted(results, "result")}. `, trust.code !== "poor" && scatter),
  ];
}

/** @param {Model} model */
function importanceContent({ importance }) {
  const rows = Object.entries(importance)
    .sort(([, a], [, b]) => b - a)
    .map(([name, value]) =>
      h(
        "div",
        {},
        h("dt", {}, name),
        h("dd", { "aria-hidden": "true" }, h("progress", { value })),
        h("dd", {}, formatPercent(value)),
      ),
    );
  return [
    h("figcaption", {}, h("h3", {}, "What matters")),
    h("dl", { class: "setting gauged" }, rows),
    h("small", {}, "Each parameter’s share in how the result varies within your limits."),
  ];
}

/** @param {Session} session */
export function explanation(session) {
  const [absence, words] = [h("p", { class: "muted" }), h("div", { class: "stack" })];
  const bars = h("figure", { class: "card importance", "aria-label": "What matters" });
  const curves = profiler(session);
  let insists = false;
  const insist = button("Show it anyway", () => {
    insists = true;
    update();
    element.querySelector("h2")?.focus({ preventScroll: true });
  });
  const trust = h("div", { class: "card verdict" }, words, insist);
  const overview = h("div", { class: "plots pairs" }, trust, bars);
  const element = section("What the results say", [], absence, overview);

  function update() {
    const { model, whyNoModel, objective } = session.now;
    const isShown = Boolean(model) && (model?.trust.code !== "poor" || insists);
    element.hidden = !model && !whyNoModel;
    overview.hidden = !model;
    bars.hidden = curves.element.hidden = !isShown;
    insist.hidden = isShown;
    fill(absence, whyNoModel);
    if (model) {
      trust.dataset.tone = TRUST.get(model.trust.code)?.[0];
      fill(words, trustContent(model, objective));
      fill(bars, importanceContent(model));
    }
    return model && isShown ? curves.update(model) : undefined;
  }

  const both = h("div", { class: "sections" }, element, curves.element);
  return { element: both, update };
}
