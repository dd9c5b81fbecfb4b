// Correcting a result, and undoing what the search learned from the wrong one.
import * as api from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { field, select } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { formatTime, TypingError } from "../lib/numbers.js";
import { constraintsBox, describeInFull, describeOutcome } from "./outcome.js";
import { REPLICATES_HINT, resultBoxes } from "./result.js";
import { settingList } from "./setting.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session } from "./model.js" */

/** @type {[string, string][]} */
const OUTCOMES = [
  ["completed", "It gave a result"],
  ["failed", "It failed: the setting is bad"],
  ["skipped", "It was not done, or should not count"],
];

/** @param {Session} session */
export async function relearn(session) {
  await api.post(`${session.path}/relearn`, { uid: session.uid });
  toast("The search has relearned from the corrected results");
  session.refresh();
}

/** @param {Session} session */
function offerToUndo(session) {
  const text =
    "The correction is saved, but the search had already learned from the old result. " +
    "It can relearn from the corrected record. No experiment is lost or has to be repeated.";
  openDialog({
    title: "Undo the mistake’s effect?",
    content: [h("p", {}, text)],
    confirm: "Undo its effect",
    cancel: "Not now",
    submit: () => relearn(session),
  });
}

/**
 * @param {Session} session
 * @param {Trial} trial
 */
function earlierVersions({ now }, { corrections = [] }) {
  const items = corrections.map((old) => {
    const words = `Until ${formatTime(old.corrected_at)}: ${describeInFull(now.readings, old)}`;
    return h("li", {}, words, old.note && ` (${old.note})`);
  });
  return items.length > 0 && h("ul", { class: "muted", "aria-label": "Earlier versions" }, items);
}

/**
 * @param {Session} session
 * @param {Trial} trial
 * @param {{typed: string[], note: string, finish: () => void}} [proposal] typed elsewhere already
 */
export function correctTrial(session, trial, proposal) {
  const { ranks, variables } = session.now;
  const status = select("status", OUTCOMES, trial.status === "expired" ? "skipped" : trial.status);
  const result = resultBoxes(session.now, trial);
  (result.controls.find(({ value }) => !value) ?? result.controls[0]).autofocus = !ranks;
  const constraints = constraintsBox(session, trial);
  const note = h("textarea", { name: "note", rows: 2 }, trial.note);
  const firstStatus = status.value;
  if (proposal) {
    result.controls.forEach((box, i) => (box.value = proposal.typed[i] || box.value));
    note.value = proposal.note || note.value;
    status.value = proposal.typed.some(Boolean) ? "completed" : status.value;
  }
  for (const box of result.controls) {
    box.addEventListener("input", () => (status.value = "completed"));
  }

  /** Only what was changed is sent, so the rest keeps every digit. */
  function readOutcome() {
    if (status.value === "completed") {
      const told = firstStatus === "completed" ? result.readChanges() : result.read();
      return { ...told, ...constraints.read() };
    }
    const retyped = result.controls.find(
      (box) => box.value !== box.defaultValue && box.value.trim(),
    );
    if (retyped) {
      throw new TypingError("Clear this box, or choose “It gave a result”.", retyped);
    }
    return status.value === firstStatus ? {} : { status: status.value };
  }

  let learned = false;
  const { closed } = openDialog({
    title: `Edit experiment #${trial.id}`,
    content: [
      settingList(variables, trial),
      !ranks && result.labelled(REPLICATES_HINT),
      constraints.element,
      !ranks && field("Outcome", status),
      field("Note", note, "What you replace stays on record."),
      earlierVersions(session, trial),
    ],
    confirm: "Save the correction",
    draft: `${session.uid}/correction/${trial.id}`,
    async submit() {
      const reply = await api.send("PATCH", `${session.path}/trials/${trial.id}`, {
        ...(ranks ? {} : readOutcome()),
        note: note.value === note.defaultValue ? undefined : note.value.trim() || null,
        uid: session.uid,
      });
      learned = reply.learned && session.now.supports.relearn;
      toast(`Corrected #${trial.id}: ${describeOutcome(reply)}`);
      proposal?.finish();
      session.refresh({ model: true });
    },
  });
  result.showBlanks();
  closed.then(() => learned && offerToUndo(session));
}
