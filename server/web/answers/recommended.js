// The setting to use, what it is expected to give, and the offer to confirm it.
import { button, fill, h } from "../lib/dom.js";
import { listed } from "../lib/numbers.js";
import { settingList } from "../session/setting.js";
import { compromiseContent } from "../tradeoffs/overview.js";
import { offerBooking } from "./booking.js";
import { estimateLine } from "./estimate.js";

/** @import { Session, Snapshot } from "../session/model.js" */

const CONFIRMATION = {
  title: "Confirm the recommended setting",
  text: "Do each run afresh. Once the results are in, the page says if they agree with the prediction.",
  runs: 3,
};

/** @param {Snapshot} snapshot */
function lead(snapshot) {
  const { status, objective, model, several } = snapshot;
  const { recommended, generation, best } = status;
  if (several) {
    return compromiseContent(snapshot);
  }
  if (typeof recommended.value === "number" && model?.trust.code !== "poor") {
    return estimateLine(recommended, objective);
  }
  const text = model
    ? "A best guess. The model is too poor to say what it will give."
    : generation || best
      ? "The search’s estimate of the optimum, with no prediction of its result."
      : "Only a starting point so far. It moves as results come in.";
  return h("p", { class: "lead plain" }, text);
}

/** @param {Snapshot} snapshot */
function limitsNote({ status: { recommended, best } }) {
  const { at_limits: names = [] } = recommended;
  const text = `${listed(names)} ${names.length > 1 ? "are at their limits" : "is at its limit"}. Better settings may lie beyond.`;
  return best && names.length > 0 && h("p", { class: "note" }, text);
}

/** @param {Session} session */
export function recommended(session) {
  const content = h("div");
  const confirm = button("Confirm it…", () =>
    offerBooking(session, session.now.status.recommended, CONFIRMATION),
  );
  return {
    elements: [content, confirm],
    update() {
      const { now } = session;
      const setting = settingList(now.variables, now.status.recommended, { gauges: true });
      fill(content, lead(now), setting, limitsNote(now));
      confirm.hidden = !now.mayWork || !now.status.best || now.ranks;
    },
  };
}
