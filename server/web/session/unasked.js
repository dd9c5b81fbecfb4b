// Adding an experiment that the search did not ask for.
import * as api from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { field, input, tick } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { TypingError } from "../lib/numbers.js";
import { constraintsBox } from "./outcome.js";
import { REPLICATES_HINT, resultBoxes } from "./result.js";
import { settingEditor } from "./setting.js";

/** @param {import("./model.js").Session} session */
export function addUnasked(session) {
  const setting = settingEditor(session.now.variables, Boolean(session.now.spec.parameters));
  const [result, note] = [resultBoxes(session.now), input("note")];
  const constraints = constraintsBox(session);
  const failed = h("input", { type: "checkbox", name: "failed" });
  openDialog({
    title: "Add your own experiment",
    content: [
      h("p", { class: "muted" }, "The search learns from it too, and it costs none of the budget."),
      setting.element,
      result.labelled(REPLICATES_HINT),
      constraints.element,
      tick("It failed, and gave no result", failed),
      field("Note", note),
    ],
    confirm: "Add",
    draft: `${session.uid}/unasked`,
    async submit() {
      const filled = result.firstFilled();
      if (failed.checked && filled) {
        throw new TypingError("A failed experiment has no result. Clear one of the two.", filled);
      }
      const { results } = await api.post(`${session.path}/tell`, {
        ...(failed.checked ? { status: "failed" } : { ...result.read(), ...constraints.read() }),
        ...(await setting.read()),
        note: note.value.trim() || undefined,
        uid: session.uid,
      });
      toast(`Added as #${results[0].id}`);
      session.refresh();
    },
  });
  result.showBlanks();
}
