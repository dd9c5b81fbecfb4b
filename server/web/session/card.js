// One experiment that waits for its result.
import * as api from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { field, form, input, keepDraft } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { TypingError } from "../lib/numbers.js";
import * as storage from "../lib/storage.js";
import { correctTrial } from "./correct.js";
import { constraintsBox, describeOutcome } from "./outcome.js";
import { describeResult, resultBoxes } from "./result.js";
import { settingEditor, settingList } from "./setting.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session } from "./model.js" */

/**
 * What a card needs from the list that it is in.
 * @typedef {object} Bench
 * @property {boolean} ranking
 * @property {(id: number) => void} dismiss takes a finished card away
 * @property {(id: number) => void} moveOn puts the focus on what follows a card
 */

/** @param {Session} session */
export const draftPrefix = (session) => `${session.uid}/result/`;

/**
 * @param {Session} session
 * @param {Trial} trial
 * @param {Bench} bench
 */
export function card(session, trial, { ranking, dismiss, moveOn }) {
  const { id } = trial;
  const draft = draftPrefix(session) + id;
  const { objectives, several, mayWork, mayManage } = session.now;
  const constraints = constraintsBox(session);
  const result = resultBoxes(session.now);
  const boxes = ranking ? [input("place")] : result.controls;
  const labels = ranking ? ["Place"] : objectives.map(({ label }) => label);
  boxes.forEach((box, i) => (box.ariaLabel = `${labels[i]} of #${id}`));
  const [entry] = boxes;
  const isOneLine = !several && !constraints.element;
  if (isOneLine) {
    entry.placeholder = labels[0];
  }
  const note = input("note");
  const used = settingEditor(session.now.variables, Boolean(trial.params), trial);
  const overtaken = h("div", { class: "notice", hidden: true });
  const { element, message, run } = form(
    { class: "card trial", "aria-label": `Experiment #${id}` },
    () => {
      if (ranking) {
        return moveOn(id);
      }
      const told = result.read();
      return tell({ ...told, ...constraints.read() }, describeResult(told));
    },
  );

  function finish() {
    storage.remove(draft);
    dismiss(id);
    session.refresh();
  }

  /**
   * @param {object} outcome
   * @param {string} words
   */
  async function tell(outcome, words) {
    const remarks = { note: note.value.trim() || undefined, ...(await used.read()) };
    const body = { id, uid: session.uid, ...outcome, ...remarks };
    const { results } = await api.post(`${session.path}/tell`, body);
    const noteLost = `#${id} already had this result, with another note. Use Edit to change that.`;
    if (results[0].detail) {
      throw new TypingError(noteLost, note);
    }
    toast(`Saved #${id}: ${words}`);
    finish();
  }

  /**
   * @param {string} text
   * @param {"failed" | "skipped"} status
   * @param {string} title
   */
  function statusButton(text, status, title) {
    const act = () => {
      const filled = result.firstFilled();
      if (filled) {
        throw new TypingError(
          `Clear this box first if the experiment is to count as ${status}.`,
          filled,
        );
      }
      return tell({ status }, status);
    };
    return button(text, () => run(act), { class: "quiet", title });
  }

  const replace = () =>
    correctTrial(session, trial, {
      typed: boxes.map((box) => box.value),
      note: note.value,
      finish,
    });
  const overtakenText = h("p");
  overtaken.append(
    overtakenText,
    h(
      "div",
      { class: "tools" },
      !ranking && mayManage && button("Correct it…", replace),
      button("Discard my entry", finish),
    ),
  );
  element.append(
    h(
      "h3",
      {},
      `#${id}`,
      Boolean(trial.repeat_of) && h("small", {}, ` repeats #${trial.repeat_of}`),
      trial.worker && h("small", {}, ` with ${trial.worker}`),
    ),
    settingList(session.now.variables, trial),
  );
  const save = h("button", { class: "primary", hidden: ranking }, "Save");
  const controls = [
    isOneLine
      ? h("div", { class: "entry" }, entry, save)
      : h("div", { class: "stack" }, result.labelled(), constraints.element, save),
    message,
    overtaken,
    h(
      "details",
      { hidden: ranking },
      h("summary", {}, "Add a note, or what you really used"),
      h(
        "div",
        { class: "stack" },
        field("Note", note),
        h("small", {}, "Fill in only the settings that differed:"),
        used.element,
      ),
    ),
    h(
      "div",
      { class: "tools mishaps" },
      !ranking && statusButton("Failed", "failed", "This setting is bad: steer away from it"),
      statusButton("Skip", "skipped", "Not done: it counts neither for nor against this setting"),
    ),
  ];
  element.append(...(mayWork ? controls : []));
  keepDraft(element, draft);
  result.showBlanks();

  return {
    element,
    id,
    entry,
    /** @param {Trial} current */
    update(current) {
      trial = current;
      overtaken.hidden = trial.status === "pending" || element.ariaBusy === "true";
      fill(overtakenText, `The server now has this experiment as: ${describeOutcome(trial)}.`);
    },
  };
}
