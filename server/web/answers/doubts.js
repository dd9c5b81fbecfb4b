// Results that do not fit the others, each with a way to correct it or to repeat it.
import * as api from "../lib/api.js";
import { button, fill, h, keyedList } from "../lib/dom.js";
import { actions } from "../lib/form.js";
import { formatValue, formatWithin } from "../lib/numbers.js";
import { correctTrial } from "../session/correct.js";
import { eachObjective } from "../session/model.js";
import { withUnit } from "../session/objective.js";
import { offerBooking } from "./booking.js";

/** @import { Model } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @typedef {Model["suspects"][number]} Suspect */

/**
 * @param {Session} session
 * @param {Suspect} suspect
 */
function doubt(session, { id }) {
  const [text, element] = [h("p"), h("div", { class: "notice" })];
  const { message, run } = actions(element);
  const load = () => api.get(`${session.path}/trials/${id}`);
  const offer = { title: `Repeat experiment #${id}`, text: "The first result stays.", runs: 1 };
  const correct = button("Correct…", () => run(async () => correctTrial(session, await load())), {
    "aria-label": `Correct #${id}`,
  });
  const repeat = button(
    "Repeat…",
    () => run(async () => offerBooking(session, await load(), offer)),
    {
      "aria-label": `Repeat #${id}`,
    },
  );
  element.append(text, h("div", { class: "tools" }, correct, repeat), message);
  return {
    element,
    /** @param {Suspect} suspect */
    update({ value, expected }) {
      const { objective, several, mayManage, mayWork } = session.now;
      const [found, usual] = [
        formatValue(value),
        formatWithin(expected, Math.abs(value - expected)),
      ];
      fill(
        text,
        h("strong", {}, `${several ? `The ${objective.name} of ` : ""}#${id} is doubtful.`),
        ` It gave ${withUnit(found, objective)}, where the other results suggest about ${withUnit(usual, objective)}.`,
      );
      [correct.hidden, repeat.hidden] = [!mayManage, !mayWork];
    },
  };
}

/** @param {Session} session */
export function doubts(session) {
  const element = h("div", { class: "stack" });
  const views = eachObjective(session);
  const list = keyedList(
    element,
    (/** @type {Suspect & {index: number}} */ { id, index }) => `${id} ${index}`,
    (suspect) => doubt(views[suspect.index], suspect),
  );
  const suspects = () =>
    session.now.models.flatMap((model, index) =>
      (model?.suspects ?? []).map((suspect) => ({ ...suspect, index })),
    );
  return { element, update: () => list.show(suspects()) };
}
