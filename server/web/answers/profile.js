// One parameter in the profiler: its curve or its choices, and the control that moves it.
import { h } from "../lib/dom.js";
import { form, input, read, tick } from "../lib/form.js";
import { formatPercent, parseNumber, rounded, TypingError } from "../lib/numbers.js";
import { chart } from "../plots/chart.js";
import { strips } from "../plots/strips.js";
import { describeLimits, isWithin } from "../session/objective.js";
import { formatLevel, labelOf } from "../session/space.js";
import { describeEstimate, NOTABLE_FAILURE } from "./estimate.js";

/** @import { Level, Prediction } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */

/**
 * @typedef {object} Profile
 * @property {Variable} variable
 * @property {Level[]} levels
 * @property {Prediction[]} curve one for each of the levels
 * @property {Level} level where the parameter is set
 * @property {Prediction} centre the prediction there
 * @property {number[]} covers the ends of the result axis, which all profiles share
 */

/**
 * @typedef {object} ProfileView
 * @property {HTMLElement} element
 * @property {(variable: Variable, levels: Level[], level: Level) => void} set moves the control
 * @property {(profile: Profile) => void} draw
 */

const MOST_NOTCHES = 100;

/**
 * Turns a slider's notches into levels that can be set, and back.
 * @param {Variable} variable
 * @param {Level[]} levels
 */
function notchesOf({ scale, step = 0, type }, levels) {
  const [first, last] = [Number(levels[0]), Number(levels.at(-1))];
  const isLog = scale === "log";
  const [low, high] = isLog ? [Math.log(first), Math.log(last)] : [first, last];
  const stride = step || (type === "integer" ? 1 : 0);
  const count = Math.min(
    MOST_NOTCHES,
    stride && !isLog ? Math.round((last - first) / stride) : 1e9,
  );
  return {
    count,
    /** @param {number} level */
    notchOf: (level) => (count * ((isLog ? Math.log(level) : level) - low)) / (high - low),
    /** @param {number} notch */
    levelAt(notch) {
      const position = low + ((high - low) * notch) / count;
      const exact = isLog ? Math.exp(position) : position;
      const grain = stride || 10 ** Math.floor(Math.log10((isLog ? exact : last - first) / 200));
      const origin = stride ? first : 0;
      const level = Number(rounded(origin + grain * Math.round((exact - origin) / grain), 14));
      return Math.min(Math.max(level, first), last);
    },
  };
}

/**
 * @param {Session} session
 * @param {Profile} profile
 * @returns {import("../plots/chart.js").Drawing}
 */
function curveDrawing({ now }, { variable, levels, curve, level, centre, covers }) {
  const points = curve.map((prediction, i) => ({ ...prediction, x: Number(levels[i]) }));
  const all = [...points.filter(({ x }) => x !== level), { ...centre, x: Number(level) }];
  all.sort((a, b) => a.x - b.x);
  const here = all.map(({ x, value }) => (x === level ? value : null));
  const worst = all.reduce((a, b) => (b.failure > a.failure ? b : a));
  const where = formatLevel(variable, worst.x);
  return {
    x: { log: variable.scale === "log", whole: variable.type === "integer" },
    y: { covers },
    xs: all.map(({ x }) => x),
    series: [
      { label: "High", colour: "band", kind: "upper", values: all.map(({ high }) => high) },
      { label: "Low", colour: "band", kind: "lower", values: all.map(({ low }) => low) },
      { label: "Expected", colour: "accent", kind: "line", values: all.map(({ value }) => value) },
      { label: "As set", colour: "best", kind: "mark", values: here },
    ],
    guides: [now.objective.target],
    caption:
      worst.failure >= NOTABLE_FAILURE
        ? `The chance of failure is up to ${formatPercent(worst.failure)}, at ${where}.`
        : "",
    readout: (i) => `${formatLevel(variable, all[i].x)}: ${describeEstimate(all[i])}`,
  };
}

/**
 * @param {Session} session
 * @param {Variable} variable
 * @param {(level: Level) => void} move
 * @returns {ProfileView}
 */
export function numberProfile(session, variable, move) {
  const plot = chart(labelOf(variable), 160, session.signal);
  const slider = h("input", { type: "range", min: 0, "aria-label": `Move ${variable.name}` });
  const box = input("level", { "aria-label": `Set ${variable.name}` });
  let notches = notchesOf(variable, [0, 1]);

  /** @param {number} level */
  function show(level) {
    box.value = slider.ariaValueText = formatLevel(variable, level);
  }

  const typed = form({ class: "mover" }, () => {
    const level = read(box, parseNumber);
    if (!isWithin(variable, level)) {
      throw new TypingError(`Its limits are: ${describeLimits(variable)}.`, box);
    }
    slider.value = String(notches.notchOf(level));
    show(level);
    move(level);
  });
  box.addEventListener("change", () => typed.element.requestSubmit());
  slider.addEventListener("input", () => {
    const level = notches.levelAt(slider.valueAsNumber);
    show(level);
    move(level);
  });
  typed.element.append("Set to", box);
  plot.element.querySelector(".plot")?.after(slider, typed.element, typed.message);

  return {
    element: plot.element,
    set(current, levels, level) {
      [variable, notches] = [current, notchesOf(current, levels)];
      slider.max = String(notches.count);
      slider.value = String(notches.notchOf(Number(level)));
      if (document.activeElement !== box) {
        show(Number(level));
      }
    },
    draw: (profile) => plot.draw(curveDrawing(session, profile)),
  };
}

/**
 * @param {Session} session
 * @param {Variable} variable
 * @param {(level: Level) => void} move
 * @returns {ProfileView}
 */
export function choiceProfile(session, variable, move) {
  const plot = strips(labelOf(variable));
  /** @type {Map<Level, {radio: HTMLInputElement, label: HTMLElement}>} */
  const controls = new Map();

  /** @param {Level} choice */
  function controlOf(choice) {
    const name = `profile-${variable.index}`;
    const radio = h("input", { type: "radio", name, change: () => move(choice) });
    const control = controls.get(choice) ?? {
      radio,
      label: tick(formatLevel(variable, choice), radio),
    };
    controls.set(choice, control);
    return control;
  }

  return {
    element: plot.element,
    set(_, levels, level) {
      levels.forEach((choice) => (controlOf(choice).radio.checked = choice === level));
    },
    draw({ levels, curve, level, covers }) {
      const rows = levels.map((choice, i) => {
        const { value, low, high, failure } = curve[i];
        return {
          label: controlOf(choice).label,
          dots: [
            {
              value,
              title: describeEstimate(curve[i]),
              kind: choice === level ? "mark" : "estimate",
            },
          ],
          interval: { low, high },
          remark: failure >= NOTABLE_FAILURE ? `${formatPercent(failure)} fail` : "",
        };
      });
      const { label, target } = session.now.objective;
      plot.draw({ axis: { covers, label }, rows, guide: target });
    },
  };
}
