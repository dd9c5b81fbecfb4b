// Showing a setting, and typing one.
import { agrees } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { field, input, read, select } from "../lib/form.js";
import { counted, parseNumber, TypingError } from "../lib/numbers.js";
import { describeLimits, withUnit } from "./objective.js";
import { choicesOf, formatLevel, labelOf, levelOf, shareOf } from "./space.js";

/** @import { Level, Setting } from "../lib/types.js" */
/** @import { Variable } from "./space.js" */

/** A level further beyond a limit than this share of the range is more likely a slip. */
const FAR = 0.25;

/**
 * Where a level lies between its bounds.
 * @param {Variable} variable
 * @param {Level} level
 */
function gauge(variable, level) {
  const share = choicesOf(variable) ? NaN : shareOf(variable, Number(level));
  if (!Number.isFinite(share)) {
    return h("dd", { "aria-hidden": "true" });
  }
  const title = `Allowed: ${variable.min} to ${variable.max}`;
  const element = h("dd", { class: "gauge", "aria-hidden": "true", title });
  element.style.setProperty("--share", Math.min(Math.max(share, 0), 1).toFixed(3));
  return element;
}

/**
 * @param {Variable[]} variables
 * @param {Setting} setting
 * @param {{gauges?: boolean}} [options]
 */
export function settingList(variables, setting, { gauges = false } = {}) {
  const rows = variables.map((variable) => {
    const level = levelOf(setting, variable);
    const unit = variable.unit && h("span", { class: "unit" }, ` ${variable.unit}`);
    const value = h("dd", { title: String(level) }, formatLevel(variable, level), unit);
    return h("div", {}, h("dt", {}, variable.name), gauges && gauge(variable, level), value);
  });
  const unseen = (setting.x ?? Object.keys(setting.params ?? {})).length - variables.length;
  return h(
    "div",
    {},
    h("dl", { class: gauges ? "setting gauged" : "setting" }, rows),
    unseen > 0 && h("small", {}, `and ${counted(unseen, "more parameter")}, not shown here`),
  );
}

/**
 * A setting in one line.
 * @param {Variable[]} variables
 * @param {Setting} setting
 */
export const describeSetting = (variables, setting) =>
  variables.map((v) => `${v.name} ${withUnit(formatLevel(v, levelOf(setting, v)), v)}`).join(", ");

/**
 * @param {Variable} variable
 * @param {string} blank what to show until something is entered
 */
export function levelControl(variable, blank) {
  const name = `level-${variable.index}`;
  const choices = choicesOf(variable);
  if (!choices) {
    return input(name, { placeholder: blank });
  }
  // Not by position: a draft may outlast a change of the choices.
  /** @type {[string, string][]} */
  const options = choices.map((choice) => [JSON.stringify(choice), formatLevel(variable, choice)]);
  return select(name, [["", blank || "Choose…"], ...options]);
}

/**
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @returns {Level}
 */
export const readLevel = (control) =>
  read(control, control instanceof HTMLSelectElement ? JSON.parse : parseNumber);

/**
 * @param {Variable} variable
 * @param {number} level
 */
function isFarOutside(variable, level) {
  const { min = -Infinity, max = Infinity, sigma0 = 0 } = variable;
  const share = shareOf(variable, level);
  return Number.isFinite(share)
    ? share < -FAR || share > 1 + FAR
    : level < min - sigma0 || level > max + sigma0;
}

/**
 * @param {Variable} variable
 * @param {Level} level
 * @param {HTMLElement} control
 */
async function questionIfFar(variable, level, control) {
  if (choicesOf(variable) || !isFarOutside(variable, Number(level))) {
    return;
  }
  const isMeant = await agrees({
    title: `Was ${variable.name} really ${withUnit(String(level), variable)}?`,
    text: `That is far outside its limits: ${describeLimits(variable)}. A slip would mislead the search.`,
    confirm: "Yes, save it",
    cancel: "No, go back",
  });
  if (!isMeant) {
    throw new TypingError(`Nothing is saved yet. Check ${variable.name}.`, control);
  }
}

/**
 * One control per variable. What is left blank was as asked; with nothing asked, all are needed.
 * @param {Variable[]} variables
 * @param {boolean} named
 * @param {Setting} [asked]
 */
export function settingEditor(variables, named, asked) {
  /** @param {Variable} v */
  const blank = (v) =>
    !asked ? "" : choicesOf(v) ? "as asked" : formatLevel(v, levelOf(asked, v));
  const rows = variables.map((variable) => ({
    variable,
    control: levelControl(variable, blank(variable)),
  }));
  const fields = rows.map(({ variable, control }) => field(labelOf(variable), control));

  function readLevels() {
    return rows.flatMap(({ variable, control }) => {
      if (!control.value.trim() && !asked) {
        throw new TypingError(`Say what ${variable.name} was.`, control);
      }
      return control.value.trim() ? [{ variable, control, level: readLevel(control) }] : [];
    });
  }

  /** @returns {Promise<Setting>} empty if all was as asked */
  async function readSetting() {
    const typed = readLevels();
    for (const { variable, level, control } of typed) {
      await questionIfFar(variable, level, control);
    }
    if (typed.length === 0) {
      return {};
    }
    if (named) {
      return { params: Object.fromEntries(typed.map((row) => [row.variable.name, row.level])) };
    }
    const x = [...(asked?.x ?? [])];
    typed.forEach(({ variable, level }) => (x[variable.index] = Number(level)));
    return { x };
  }

  return { element: h("div", { class: "fields" }, fields), read: readSetting };
}
