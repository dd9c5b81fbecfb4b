// A modal form.
import { button, h } from "./dom.js";
import { form, keepDraft } from "./form.js";
import * as storage from "./storage.js";

/**
 * It closes once `submit` succeeds. A draft is dropped then, or by Cancel, but not by Escape.
 * @param {object} options
 * @param {string} options.title
 * @param {import("./dom.js").Child[]} options.content
 * @param {string} options.confirm the label of the button that submits
 * @param {() => unknown} options.submit
 * @param {string} [options.cancel]
 * @param {string} [options.draft] the key under which what is typed is kept
 * @param {boolean} [options.dangerous]
 */
export function openDialog({ title, content, confirm, submit, cancel, draft, dangerous }) {
  const dialog = h("dialog", { "aria-label": title });
  dialog.addEventListener("close", () => dialog.remove());

  function finish() {
    if (draft) {
      storage.remove(draft);
    }
    dialog.close();
  }

  const { element, message, run } = form({ class: "stack" }, async () => {
    await submit();
    finish();
  });
  const confirmButton = h("button", { class: dangerous ? "danger" : "primary" }, confirm);
  element.append(
    h("h2", {}, title),
    h("div", { class: "stack" }, content),
    message,
    h("div", { class: "tools" }, confirmButton, button(cancel ?? "Cancel", finish)),
  );
  if (draft) {
    keepDraft(element, draft);
  }
  dialog.append(element);
  document.body.append(dialog);
  dialog.showModal();
  const closed = new Promise((resolve) => dialog.addEventListener("close", resolve));
  return { run, confirmButton, closed };
}

/**
 * Asks a question that takes a yes or a no.
 * @param {{title: string, text: string, confirm: string, cancel?: string}} options
 */
export async function agrees({ text, ...options }) {
  let agreed = false;
  const submit = () => (agreed = true);
  await openDialog({ ...options, content: [h("p", {}, text)], submit }).closed;
  return agreed;
}
