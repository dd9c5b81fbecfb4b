// The limits and weights of the objectives, which decide the compromise.
import * as api from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { field, input, optionalNumber, read } from "../lib/form.js";
import { parseNumber, rounded, TypingError } from "../lib/numbers.js";
import { readNearEnough, toleranceOf } from "../session/tolerance.js";
import { plotted } from "./scene.js";

/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Objective } from "../session/objective.js" */
/** @typedef {number | undefined} Notch Undefined stands for no limit. */

const WEIGHTS = [0, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10];
const MOST_WEIGHT = 1e6;
const GUIDE =
  "A limit is the worst value still of interest, and a larger weight makes an objective count for " +
  "more. They move the recommendation, for everyone who uses this session.";

const LIMIT_LABELS = new Map([
  ["maximize", "At least"],
  ["minimize", "At most"],
  ["match", "Within ±"],
]);

/** @param {string} direction */
export const limitLabel = (direction) => LIMIT_LABELS.get(direction) ?? "Limit";

/** @param {string} text */
export function parseWeight(text) {
  const weight = parseNumber(text);
  if (weight < 0 || weight > MOST_WEIGHT) {
    throw new TypingError("A weight is a number from 0 to a million, such as 2.");
  }
  return weight;
}

/**
 * Round numbers across the front, as only those change the choice, and no limit at the loose end.
 * @param {Snapshot} snapshot
 * @param {Objective} objective
 * @returns {Notch[]}
 */
function limitNotches({ front, sample }, objective) {
  const values = (front.trials.length > 1 ? front.trials : sample)
    .flatMap((trial) => objective.valueIn(trial) ?? [])
    .map((value) => plotted(objective, value));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const step = 10 ** Math.floor(Math.log10((high - low) / 20));
  const first = Math.floor(low / step);
  const length = high > low ? Math.ceil(high / step) - first + 1 : 0;
  const notches = Array.from({ length }, (_, i) => Number(rounded((first + i) * step, 12)));
  return objective.maximizes ? [undefined, ...notches] : [...notches, undefined];
}

/**
 * @param {Notch[]} notches
 * @param {Notch} value
 */
function nearestNotch(notches, value) {
  if (value === undefined) {
    return notches.indexOf(undefined);
  }
  const gaps = notches.map((notch) => Math.abs((notch ?? Infinity) - value));
  return gaps.indexOf(Math.min(...gaps));
}

/**
 * A box and a slider for one number. Each change is saved once it is made, in the order made.
 * @param {{label: string, name: string, blank: string}} words
 * @param {(box: HTMLInputElement) => Promise<void>} save
 */
function dial({ label, name, blank }, save) {
  const box = input("", { "aria-label": name, placeholder: blank });
  const slider = h("input", { type: "range", min: 0, "aria-label": `Move: ${name}` });
  const problem = h("p", { class: "error", role: "alert" });
  /** @type {Notch[]} */
  let notches = [];
  /** While there are edits that the server lacks, its values do not overwrite them. */
  let [edits, saved] = [0, 0];
  let queue = Promise.resolve();
  /** @type {{value: Notch, offered: Notch[]}} */
  let latest = { value: undefined, offered: [] };

  function showLatest() {
    if (saved === edits) {
      notches = latest.offered;
      slider.max = String(notches.length - 1);
      slider.value = String(nearestNotch(notches, latest.value));
      box.value = String(latest.value ?? "");
      slider.ariaValueText = box.value || blank;
    }
  }

  async function send() {
    const sent = edits;
    try {
      if (saved < sent) {
        await save(box);
      }
      saved = sent;
      showLatest();
      fill(problem);
    } catch (error) {
      if (!(error instanceof api.ApiError || error instanceof TypingError)) {
        throw error;
      }
      fill(problem, `Not saved. ${error.message}`);
    }
    box.ariaInvalid = String(problem.hasChildNodes());
  }

  slider.addEventListener("input", () => {
    box.value = String(notches[slider.valueAsNumber] ?? "");
    slider.ariaValueText = box.value || blank;
  });
  const commit = () => (queue = queue.then(send));
  // An edit that ends where it began is no change, and is settled when the focus leaves.
  const listeners = { input: () => edits++, change: commit, focusout: commit };
  return {
    element: h("div", { class: "dial", ...listeners }, field(label, box), slider, problem),
    /**
     * @param {Notch} value
     * @param {Notch[]} offered
     * @param {boolean} mayChange
     */
    show(value, offered, mayChange) {
      box.disabled = !mayChange;
      slider.disabled = !mayChange || offered.length < 2;
      latest = { value, offered };
      showLatest();
    },
  };
}

/**
 * @param {Session} session
 * @param {number} index
 */
function objectiveDials(session, index) {
  const { name, label, target, maximizes } = session.now.objectives[index];

  /** @param {{limit?: number | null, weight?: number | null}} change */
  async function patch(change) {
    await api.send("PATCH", session.path, { objectives: { [name]: change } });
    await session.refresh();
  }

  const direction = target === undefined ? (maximizes ? "maximize" : "minimize") : "match";
  const words = limitLabel(direction);
  const limit = dial({ label: words, name: `${name}: ${words}`, blank: "no limit" }, (box) => {
    const value = target === undefined ? optionalNumber(box) : readNearEnough(box, target);
    return patch({ limit: value ?? null });
  });
  const weight = dial({ label: "Weight", name: `${name}: Weight`, blank: "1" }, (box) =>
    patch({ weight: box.value.trim() ? read(box, parseWeight) : null }),
  );
  return {
    element: h("div", {}, h("h3", {}, label), limit.element, weight.element),
    update() {
      const { objectives, mayManage } = session.now;
      const objective = objectives[index];
      const shown = target === undefined ? objective.limit : toleranceOf(objective.limit, target);
      limit.show(shown, limitNotches(session.now, objective), mayManage);
      weight.show(objective.weight, WEIGHTS, mayManage);
    },
  };
}

/** @param {Session} session */
export function preferences(session) {
  const dials = session.now.objectives.map((_, i) => objectiveDials(session, i));
  const guide = h("small");
  const elements = dials.map(({ element }) => element);
  const attributes = { class: "card preferences", "aria-label": "Limits and weights" };
  return {
    element: h("section", attributes, h("div", { class: "dials" }, elements), guide),
    update() {
      fill(guide, GUIDE, !session.now.mayManage && " Your token does not let you change them.");
      dials.forEach(({ update }) => update());
    },
  };
}
