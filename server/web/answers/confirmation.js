// Whether the latest confirmation runs agree with what the model expected of them.
import { fill, h } from "../lib/dom.js";
import { counted } from "../lib/numbers.js";
import { withUnit } from "../session/objective.js";
import { describeSetting } from "../session/setting.js";
import { formatEstimate, formatInterval } from "./estimate.js";

/** @import { Confirmation } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @import { Objective } from "../session/objective.js" */

/**
 * @param {Confirmation} runs
 * @param {Objective} objective
 */
function judge(runs, objective) {
  const { mean, pending, agrees } = runs;
  const range = formatInterval(runs, objective);
  if (mean === null) {
    return pending > 0
      ? [
          "neutral",
          `Waiting for ${counted(pending, "run")}`,
          `The model expects a mean of ${range}.`,
        ]
      : ["caution", "No run gave a result", "This setting is not confirmed."];
  }
  const found = `The mean is ${withUnit(formatEstimate(mean, runs), objective)}, and the model expected ${range}.`;
  if (pending > 0) {
    const title = agrees ? "In agreement so far" : "Not in agreement so far";
    return ["neutral", title, `${found} Waiting for ${counted(pending, "more run")}.`];
  }
  if (agrees) {
    return ["good", "The runs agree with the prediction", found];
  }
  if (mean >= runs.low && mean <= runs.high) {
    return ["caution", "A run failed", `This setting is not reliable. ${found}`];
  }
  const side = objective.merit(mean) > objective.merit(runs.expected) ? "better" : "worse";
  const advice =
    "Check the entries. If they are right, do another round: the model learns from them.";
  return ["caution", `The runs came out ${side} than predicted`, `${found} ${advice}`];
}

/** @param {Session} session */
export function confirmation(session) {
  const { several, objective } = session.now;
  const name = several ? `Confirmation of ${objective.name}` : "Confirmation";
  const element = h("section", { class: "card verdict confirmation", "aria-label": name });
  return {
    element,
    update() {
      const { model, objective, variables, status } = session.now;
      const runs = model?.confirmation;
      element.hidden = !runs;
      if (runs) {
        const [tone, title, text] = judge(runs, objective);
        const setting = describeSetting(variables, runs);
        const isRecommended = setting === describeSetting(variables, status.recommended);
        const where = isRecommended
          ? "the recommended setting"
          : `${setting}. Today’s recommendation differs.`;
        element.dataset.tone = tone;
        fill(
          element,
          h("h2", {}, name),
          h("p", { class: "headline" }, title),
          h("p", {}, text),
          h("small", {}, `${runs.ids.map((id) => `#${id}`).join(", ")} at ${where}`),
        );
      }
    },
  };
}
