// Numbers as people type them and read them.

/** Something typed that cannot be used. The message says what to type instead. */
export class TypingError extends Error {
  /**
   * @param {string} message
   * @param {HTMLElement} [control]
   */
  constructor(message, control) {
    super(message);
    this.control = control;
  }
}

/**
 * Takes a decimal point or comma, and refuses what could be read in two ways.
 * @param {string} typed
 */
export function parseNumber(typed) {
  const text = typed.trim().replaceAll("−", "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) {
    const [whole, decimal] = [text.replace(",", ""), text.replace(",", ".")];
    throw new TypingError(`“${text}” can be read in two ways. Type ${whole} or ${decimal}.`);
  }
  const value = Number(text.replace(",", "."));
  if (!/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text) || !Number.isFinite(value)) {
    const advice = "Type one such as 7.5 or 7,5, without units or thousands separators.";
    throw new TypingError(text ? `“${text}” is not a number. ${advice}` : "Type a number.");
  }
  return value;
}

/**
 * One number, or replicates. Only a semicolon parts them: “1 234” and “5, 3” may each be one number.
 * @param {string} typed
 */
export function parseReplicates(typed) {
  if (/\d,?\s+[+-]?\d/.test(typed)) {
    throw new TypingError(
      "Put a semicolon between replicates (5.1; 5.3), and no space in a number.",
    );
  }
  return typed.replace(/;\s*$/, "").split(";").map(parseNumber);
}

/** @param {number[]} values */
export function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * @param {number} value
 * @param {number} digits significant ones, at most
 */
export function rounded(value, digits) {
  const short = Number(value.toPrecision(digits));
  const size = Math.abs(short);
  const isExtreme = size !== 0 && (size < 1e-4 || size >= 1e10);
  return isExtreme ? short.toExponential().replace("e+", "e") : String(short);
}

/**
 * Whether a number needs no more digits than these, but for the dust of arithmetic.
 * @param {number} value
 * @param {number} digits
 */
export const fitsDigits = (value, digits) => rounded(value, digits) === rounded(value, 15);

/**
 * A result: whole if someone could have typed it, else to six digits.
 * @param {number} value
 */
export const formatValue = (value) => rounded(value, fitsDigits(value, 10) ? 10 : 6);

/**
 * An uncertain number, with about as many digits as its uncertainty leaves meaning to.
 * @param {number} value
 * @param {number} uncertainty
 */
export function formatWithin(value, uncertainty) {
  const place = Math.floor(Math.log10(uncertainty / 3));
  const digits = Math.floor(Math.log10(Math.abs(value))) - place + 1;
  if (place < 0 && place >= -6 && digits <= 8) {
    return value.toFixed(-place).replace(/^-(?=[0.]+$)/, "");
  }
  return rounded(value, Math.min(Math.max(digits || 0, 2), 8));
}

/** @param {number} share */
export const formatPercent = (share) => `${Math.round(100 * share)}%`;

/** @param {number} count */
export const formatCount = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, "\u202f");

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string[]} words */
export const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** @param {string} time */
export const formatTime = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
