// Labelled controls, reading them, and running what a form does.
import { ApiError } from "./api.js";
import { h } from "./dom.js";
import { parseNumber, TypingError } from "./numbers.js";
import * as storage from "./storage.js";

/** @import { Attributes, Child } from "./dom.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

let lastId = 0;
const newId = () => `element-${++lastId}`;

/**
 * Always of type text: a number input drops a decimal comma, and a phone's number pad has no minus.
 * @param {string} name
 * @param {Attributes} [attributes]
 */
export const input = (name, attributes = {}) =>
  h("input", { name, type: "text", autocomplete: "off", autocapitalize: "off", ...attributes });

/**
 * @param {string} name
 * @param {[string, string][]} options value and label
 * @param {string} [chosen]
 */
export function select(name, options, chosen) {
  const items = options.map(([value, label]) =>
    h("option", { value, selected: value === chosen }, label),
  );
  return h("select", { name }, items);
}

/**
 * @param {string} label
 * @param {Control} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  control.id = newId();
  const help = hint ? h("small", { id: newId() }, hint) : null;
  if (help) {
    control.setAttribute("aria-describedby", help.id);
  }
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, help);
}

/**
 * @param {Child} label
 * @param {HTMLInputElement} box
 */
export const tick = (label, box) => h("label", { class: "tick" }, box, label);

/**
 * Reads a control, and blames it for what does not parse.
 * @template T
 * @param {Control} control
 * @param {(text: string) => T} parse
 */
export function read(control, parse) {
  try {
    return parse(control.value);
  } catch (error) {
    throw error instanceof TypingError ? new TypingError(error.message, control) : error;
  }
}

/** @param {Control} control */
export const optionalNumber = (control) =>
  control.value.trim() ? read(control, parseNumber) : undefined;

/** @param {Element} root */
const controlsIn = (root) => /** @type {Control[]} */ ([...root.querySelectorAll("[name]")]);

/** @param {Control} control */
function isUntouched(control) {
  if (control instanceof HTMLSelectElement) {
    const first = [...control.options].findIndex((option) => option.defaultSelected);
    return control.selectedIndex === Math.max(first, 0);
  }
  return control instanceof HTMLInputElement && control.type === "checkbox"
    ? !control.checked
    : control.value === control.defaultValue;
}

/**
 * What has been changed in the controls under `root`, by their names.
 * @param {Element} root
 */
export function typedIn(root) {
  const touched = controlsIn(root).filter((control) => !isUntouched(control));
  return Object.fromEntries(touched.map((control) => [control.name, control.value]));
}

/**
 * @param {Element} root
 * @param {Record<string, string>} typed
 */
export function restore(root, typed) {
  for (const control of controlsIn(root).filter(({ name }) => Object.hasOwn(typed, name))) {
    if (control instanceof HTMLInputElement && control.type === "checkbox") {
      control.checked = true;
    } else {
      control.value = typed[control.name];
    }
    control.closest("details")?.setAttribute("open", "");
  }
}

/**
 * Brings back what was typed in a form before, and keeps what is typed from now on.
 * @param {HTMLElement} form
 * @param {string} key
 */
export function keepDraft(form, key) {
  restore(form, storage.load(key) ?? {});
  form.addEventListener("input", () => {
    const typed = typedIn(form);
    return Object.keys(typed).length ? storage.save(key, typed) : storage.remove(key);
  });
}

/** The server's refusals that speak of routes and fields, in the page's words. */
const REFUSALS = new Map([
  ["unauthorized", "Sign in first, at the top of the page."],
  [
    "result_conflict",
    "This experiment already has a different result, which stays until corrected.",
  ],
  ["budget_spent", "The budget is used up. Raise it first, under “Budget”."],
  ["target_met", "The target is already met. Change it first, under “Budget”."],
  ["spec_conflict", "A different session already has this name. Choose another."],
  ["rankings_only", "This session works with rankings, so it takes no measured results."],
  ["values_only", "This session has measured results, so it takes no rankings."],
]);

/** @param {ApiError} error */
export function explain(error) {
  if (error.inDoubt) {
    return `${error.message} Nothing you entered is lost, and it is safe to try again.`;
  }
  return (!error.problem.row && REFUSALS.get(error.problem.code ?? "")) || error.message;
}

/**
 * Runs the actions of one part of the page, one at a time, and says there what went wrong.
 * @param {HTMLElement} root
 */
export function actions(root) {
  const message = h("p", { class: "error", role: "alert", id: newId() });
  let unmark = () => {};

  function clear() {
    message.textContent = "";
    unmark();
    unmark = () => {};
  }

  /** @param {HTMLElement} control */
  function blame(control) {
    control.closest("details")?.setAttribute("open", "");
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-errormessage", message.id);
    control.focus();
    unmark = () => control.removeAttribute("aria-invalid");
  }

  /**
   * Read-only and not disabled, which would drop the focus.
   * @param {boolean} busy
   */
  function setBusy(busy) {
    root.setAttribute("aria-busy", String(busy));
    controlsIn(root).forEach((control) => control.toggleAttribute("readonly", busy));
  }

  /** @param {() => unknown} action */
  async function run(action) {
    if (root.getAttribute("aria-busy") === "true") {
      return;
    }
    clear();
    setBusy(true);
    try {
      await action();
    } catch (error) {
      if (!(error instanceof ApiError || error instanceof TypingError)) {
        throw error;
      }
      message.textContent = error instanceof ApiError ? explain(error) : error.message;
      if (error instanceof TypingError && error.control) {
        blame(error.control);
      }
    } finally {
      setBusy(false);
    }
  }

  root.addEventListener("input", clear);
  return { message, run };
}

/**
 * @param {Attributes} attributes
 * @param {() => unknown} submit
 */
export function form(attributes, submit) {
  const element = h("form", attributes);
  const { message, run } = actions(element);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    run(submit);
  });
  return { element, message, run };
}
