// Showing a setting, and typing one.
import { h } from "../lib/dom.js";
import { field, input, read, select } from "../lib/form.js";
import { counted, parseNumber, TypingError } from "../lib/numbers.js";
import { choicesOf, formatLevel, labelOf, levelOf, shareOf } from "./space.js";

/** @import { Level, Setting } from "../lib/types.js" */
/** @import { Variable } from "./space.js" */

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
 * @param {Variable} variable
 * @param {Level | undefined} asked
 */
function levelControl(variable, asked) {
  const name = `level-${variable.index}`;
  const shown = asked === undefined ? "" : formatLevel(variable, asked);
  const choices = choicesOf(variable);
  if (!choices) {
    return input(name, { placeholder: shown });
  }
  /** @type {[string, string][]} */
  const options = choices.map((choice, i) => [String(i), formatLevel(variable, choice)]);
  return select(name, [["", shown ? "as asked" : "Choose…"], ...options]);
}

/**
 * One control per variable. What is left blank was as asked; with nothing asked, all are needed.
 * @param {Variable[]} variables
 * @param {boolean} named
 * @param {Setting} [asked]
 */
export function settingEditor(variables, named, asked) {
  const controls = variables.map((v) => levelControl(v, asked && levelOf(asked, v)));
  const fields = controls.map((control, i) => field(labelOf(variables[i]), control));

  /** @returns {Setting} empty if all was as asked */
  function readSetting() {
    /** @type {[Variable, Level][]} */
    const typed = [];
    variables.forEach((variable, i) => {
      const control = controls[i];
      if (control.value.trim()) {
        const choice = choicesOf(variable)?.[Number(control.value)];
        typed.push([variable, choice ?? read(control, parseNumber)]);
      } else if (!asked) {
        throw new TypingError(`Say what ${variable.name} was.`, control);
      }
    });
    if (typed.length === 0) {
      return {};
    }
    if (named) {
      return { params: Object.fromEntries(typed.map(([{ name }, level]) => [name, level])) };
    }
    const x = [...(asked?.x ?? [])];
    typed.forEach(([{ index }, level]) => (x[index] = Number(level)));
    return { x };
  }

  return { element: h("div", { class: "fields" }, fields), read: readSetting };
}
