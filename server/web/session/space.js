// A session's parameters in one form, whether they are named or a vector, and their levels in words.
import { fitsDigits, rounded } from "../lib/numbers.js";

/** @import { Column, History, Level, Parameter, Setting, Spec } from "../lib/types.js" */
/** @typedef {Parameter & {index: number, spread?: number}} Variable */

/** More variables than these are left to the CSV files. */
export const MOST_VARIABLES = 50;

/**
 * @param {Column | undefined} column
 * @param {number} index
 */
export const entryOf = (column, index) =>
  (Array.isArray(column) ? column[index] : column) ?? undefined;

/**
 * @param {Spec} spec
 * @param {History} history gives the search's present spread
 * @returns {Variable[]}
 */
export function variablesOf(spec, history) {
  /** @type {Parameter[]} */
  const parameters =
    spec.parameters?.slice(0, MOST_VARIABLES) ??
    Array.from({ length: Math.min(spec.dimension ?? 0, MOST_VARIABLES) }, (_, i) => ({
      name: `x[${i}]`,
      type: "real",
      min: entryOf(spec.lower, i),
      max: entryOf(spec.upper, i),
      sigma0: entryOf(spec.sigma0, i),
    }));
  const spreads = history.generations.at(-1)?.standard_deviations;
  return parameters.map((parameter, index) => ({
    ...parameter,
    index,
    spread: spreads?.[history.variables.indexOf(parameter.name)],
  }));
}

/**
 * @param {Setting} setting
 * @param {Variable} variable
 */
export const levelOf = (setting, variable) =>
  /** @type {Level} */ (setting.params?.[variable.name] ?? setting.x?.[variable.index]);

/**
 * @param {Variable} variable
 * @returns {Level[] | undefined} undefined if it is a number
 */
export const choicesOf = (variable) =>
  variable.type === "boolean" ? [false, true] : variable.choices;

/** @param {string} text as it is typed, with semicolons between */
export const splitChoices = (text) =>
  text
    .split(";")
    .map((choice) => choice.trim())
    .filter(Boolean);

/** @param {{name: string, unit?: string}} quantity */
export const labelOf = ({ name, unit }) => (unit ? `${name} (${unit})` : name);

/**
 * A number in the units that the search moves in: decades on a log scale.
 * @param {Variable} variable
 * @param {number} value
 */
const scaled = (variable, value) => (variable.scale === "log" ? Math.log10(value) : value);

/**
 * In scaled units; NaN without two bounds.
 * @param {Variable} variable
 */
export const widthOf = (variable) =>
  scaled(variable, variable.max ?? NaN) - scaled(variable, variable.min ?? NaN);

/**
 * 0 at the lower bound and 1 at the upper one.
 * @param {Variable} variable
 * @param {number} value
 */
export const shareOf = (variable, value) =>
  (scaled(variable, value) - scaled(variable, variable.min ?? NaN)) / widthOf(variable);

/**
 * With enough digits to tell the search's experiments apart, and no more.
 * @param {Variable} variable
 * @param {Level} level
 */
export function formatLevel(variable, level) {
  if (typeof level === "boolean") {
    return level ? "yes" : "no";
  }
  if (typeof level === "string" || variable.type !== "real") {
    return String(level);
  }
  const spread = Math.min(variable.spread ?? Infinity, variable.sigma0 ?? Infinity);
  if (variable.step || fitsDigits(level, 6) || !(spread > 0 && spread < Infinity)) {
    const decimals = String(variable.step).match(/\.(\d+)$/)?.[1].length ?? 0;
    const padded = level.toFixed(decimals);
    return decimals && Number(padded) === level ? padded : rounded(level, 15);
  }
  const resolution = (variable.scale === "log" ? spread * Math.abs(level) : spread) / 20;
  const place = Math.floor(Math.log10(resolution));
  const digits = Math.floor(Math.log10(Math.abs(level))) - place + 1;
  const isPlain = place < 0 && place >= -6 && digits > 0 && digits <= 15;
  return isPlain ? level.toFixed(-place) : rounded(level, Math.min(Math.max(digits, 2), 15));
}
