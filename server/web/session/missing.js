// The latest results that lack a reading, each with a way to fill it in.
import * as api from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { actions } from "../lib/form.js";
import { listed } from "../lib/numbers.js";
import { correctTrial } from "./correct.js";
import { missingIn } from "./objective.js";

const MOST_SHOWN = 8;

/** @param {import("./model.js").Session} session */
export function missingReadings(session) {
  const [text, tools] = [h("p"), h("div", { class: "tools" })];
  const element = h("div", { class: "notice" });
  const { message, run } = actions(element);
  element.append(text, tools, message);

  /** @param {import("../lib/types.js").Trial} trial */
  function offer(trial) {
    const load = () => api.get(`${session.path}/trials/${trial.id}`);
    const label = `Add ${listed(missingIn(trial))} to #${trial.id}…`;
    return button(label, () => run(async () => correctTrial(session, await load())));
  }

  return {
    element,
    update() {
      const { sample, every, mayManage } = session.now;
      const partial = sample.filter((trial) => missingIn(trial).length > 0);
      const shown = partial.slice(-MOST_SHOWN);
      const ids = shown.map(({ id }) => `#${id}`);
      const others =
        partial.length > shown.length ? ["others"] : every > 1 ? ["perhaps others"] : [];
      const which = listed([...ids, ...others]);
      element.hidden = partial.length === 0;
      fill(text, `A reading is missing in ${which}. A result needs them all to be on the front.`);
      fill(tools, mayManage ? shown.map(offer) : []);
    },
  };
}
