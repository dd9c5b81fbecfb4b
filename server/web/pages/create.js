// The form for a new session.
import * as api from "../lib/api.js";
import { h } from "../lib/dom.js";
import {
  explain,
  field,
  form,
  input,
  optionalNumber,
  read,
  restore,
  select,
  typedIn,
} from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { parseNumber, TypingError } from "../lib/numbers.js";
import * as storage from "../lib/storage.js";
import { readNearEnough, TOLERANCE_LABEL } from "../session/tolerance.js";
import { parameterRow } from "./parameter-row.js";
import { readingRow } from "./reading-row.js";
import { rowList } from "./row-list.js";
import { ruleRow } from "./rule-row.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Control } from "../lib/form.js" */
/** @import { Method } from "../lib/types.js" */
/** @import { RowList } from "./row-list.js" */
/** @typedef {Record<string, string>} Typed */
/**
 * @typedef {object} Draft
 * @property {Typed} general
 * @property {[number, Typed][]} parameters
 * @property {Typed[]} rules
 * @property {Typed[]} [readings]
 */

const DRAFT = "new-session";
/** @type {Draft} */
const BLANK = {
  general: {},
  parameters: [
    [1, {}],
    [2, {}],
  ],
  rules: [],
};

/** @type {(title: string, hint: string, ...content: Child[]) => HTMLElement} */
const step = (title, hint, ...content) =>
  h(
    "section",
    { class: "card stack" },
    h("h2", {}, title),
    h("p", { class: "muted" }, hint),
    ...content,
  );

/** The card that says what is measured, and which result is better. */
function goalPart() {
  const controls = {
    name: input("session", { placeholder: "buffer-screen-1" }),
    direction: select("direction", [
      ["", "Choose…"],
      ["maximize", "Higher, as for a yield"],
      ["minimize", "Lower, as for a cost"],
      ["match", "Closer to a value, as for a pH"],
    ]),
    description: input("description"),
  };
  const objective = {
    name: input("result", { placeholder: "optional" }),
    unit: input("unit"),
    target: input("match"),
  };
  const toMatch = field("Value to match", objective.target);
  const element = step(
    "What are you looking for?",
    "Each experiment gives one result, or you can rank experiments without measuring.",
    h(
      "div",
      { class: "fields wide" },
      field("Session name", controls.name, "Letters, digits, dots and dashes; no spaces."),
      field("A better result is", controls.direction, "If you will rank, choose higher or lower."),
    ),
    h(
      "div",
      { class: "fields" },
      field("What you measure", objective.name),
      field("Its unit", objective.unit),
      toMatch,
    ),
    field("Description", controls.description, "Optional: what the study is for."),
  );
  const matches = () => controls.direction.value === "match";
  const update = () => (toMatch.hidden = !matches());

  /** Undefined if the direction says it all. */
  function readObjective() {
    const [name, unit] = [objective.name.value.trim(), objective.unit.value.trim() || undefined];
    if (matches() && !objective.target.value.trim()) {
      throw new TypingError("Give the value to match, such as 7.4.", objective.target);
    }
    const target = matches() ? read(objective.target, parseNumber) : undefined;
    return name || unit || matches() ? { name: name || "Result", unit, target } : undefined;
  }

  return { element, controls, objective, matches, readObjective, update };
}

/** The card that says how many experiments there are to be. */
function planPart() {
  const controls = {
    population: input("population", { placeholder: "automatic" }),
    max_evaluations: input("budget"),
    target: input("goal"),
    tolerance: input("tolerance"),
    algorithm: select("algorithm", [["auto", "Automatic"]]),
    seed: input("seed", { placeholder: "random" }),
  };
  const target = field("Target result", controls.target, "A result that is good enough.");
  const tolerance = field(TOLERANCE_LABEL, controls.tolerance, "It stops at a result this close.");
  const element = step(
    "How many experiments?",
    "All are optional, and you can change them later.",
    h(
      "div",
      { class: "fields wide" },
      field("Experiments per round", controls.population, "What you can run at once: 2 or more."),
      field("Budget of experiments", controls.max_evaluations, "Plan on 20 or more per parameter."),
      target,
      tolerance,
    ),
    h(
      "details",
      {},
      h("summary", {}, "Advanced"),
      h(
        "div",
        { class: "fields wide" },
        field("Method", controls.algorithm, "The best choice for your parameters."),
        field("Random seed", controls.seed),
      ),
    ),
  );

  /** @param {boolean} matches */
  function update(matches) {
    target.hidden = matches;
    tolerance.hidden = !matches;
  }

  return { element, controls, update };
}

export function createPage() {
  /** @type {Draft} */
  const draft = storage.load(DRAFT) ?? BLANK;
  const [goal, plan] = [goalPart(), planPart()];
  const controls = { ...goal.controls, ...plan.controls };
  const newKey = () => Math.max(0, ...parameters.rows.map(({ key }) => key)) + 1;
  /** @type {RowList<ReturnType<typeof parameterRow>>} */
  const parameters = rowList("Parameter", (remove) => parameterRow(newKey(), {}, remove), changed);
  /** @type {RowList<ReturnType<typeof ruleRow>>} */
  const rules = rowList("Rule", (remove) => ruleRow({}, remove), changed);
  /** @type {RowList<ReturnType<typeof readingRow>>} */
  const readings = rowList("Reading", (remove) => readingRow({}, remove), changed);

  /** @type {Method[]} */
  let methods = [];

  function showMethod() {
    const method = methods.find(({ name }) => name === controls.algorithm.value);
    const hint = controls.algorithm.nextElementSibling;
    if (method && hint) {
      hint.textContent = method.description;
      controls.population.disabled =
        method.name !== "auto" && !method.options.some(({ name }) => name === "population");
    }
  }

  function changed() {
    showMethod();
    goal.update();
    plan.update(goal.matches());
    rules.rows.forEach((row) => row.offer(parameters.rows.filter(({ isNumeric }) => isNumeric())));
    [parameters, rules, readings].forEach((list) => list.show());
    storage.save(DRAFT, {
      general: { ...typedIn(goal.element), ...typedIn(plan.element) },
      parameters: parameters.rows.map(({ key, element }) => [key, typedIn(element)]),
      rules: rules.rows.map(({ element }) => typedIn(element)),
      readings: readings.rows.map(({ element }) => typedIn(element)),
    });
  }

  function readSpec() {
    if (!/^[A-Za-z0-9][\w.-]{0,63}$/.test(controls.name.value.trim())) {
      const rule =
        "up to 64 letters, digits, dots, dashes or underscores, with no spaces or accents";
      throw new TypingError(`Name the session with ${rule}.`, controls.name);
    }
    if (!controls.direction.value) {
      throw new TypingError("Say what makes a result better.", controls.direction);
    }
    const objective = goal.readObjective();
    if (parameters.rows.length === 0) {
      throw new TypingError("Add at least one parameter.", parameters.more);
    }
    const population = controls.population.disabled
      ? undefined
      : optionalNumber(controls.population);
    return {
      description: controls.description.value.trim() || undefined,
      direction: controls.direction.value,
      objectives: objective && [objective],
      parameters: parameters.rows.map((row) => row.read()),
      linear_constraints: rules.rows.length ? rules.rows.map((row) => row.read()) : undefined,
      constraints: readings.rows.length ? readings.rows.map((row) => row.read()) : undefined,
      stop: {
        max_evaluations: optionalNumber(controls.max_evaluations),
        target:
          objective?.target === undefined
            ? optionalNumber(controls.target)
            : readNearEnough(controls.tolerance, objective.target),
      },
      algorithm: controls.algorithm.value,
      options: population === undefined ? undefined : { population },
      seed: optionalNumber(controls.seed),
    };
  }

  /**
   * @param {api.ApiError} error
   * @returns {Control | undefined} the control that the server's refusal points at
   */
  function culpritOf({ problem }) {
    const [, list, index, member] = (problem.field ?? "").split("/");
    if (problem.code === "spec_conflict") {
      return controls.name;
    }
    if (list === "linear_constraints") {
      return rules.rows[Number(index ?? 0)]?.total;
    }
    /** @type {Record<string, Record<string, Control> | undefined>} */
    const items = {
      parameters: parameters.rows[Number(index)]?.controls,
      constraints: readings.rows[Number(index)]?.controls,
      objectives: goal.objective,
    };
    /** @type {Record<string, Control>} */
    const general = controls;
    return items[list]?.[member ?? "min"] ?? general[index ?? list];
  }

  const { element, message } = form({ class: "stack create", input: changed }, async () => {
    const name = controls.name.value.trim();
    try {
      await api.send("PUT", `sessions/${name}`, readSpec());
    } catch (error) {
      throw error instanceof api.ApiError
        ? new TypingError(explain(error), culpritOf(error))
        : error;
    }
    storage.remove(DRAFT);
    toast(`${name} is ready`);
    location.hash = `#/sessions/${name}`;
  });
  element.append(
    h("h1", {}, "New session"),
    goal.element,
    step(
      "What can you change?",
      "Give limits that are safe to try. A step is the finest change that you can really make.",
      ...parameters.content,
    ),
    step(
      "Must some amounts add up?",
      "Optional: for a mixture that makes 100%, or a total that must not be passed.",
      ...rules.content,
    ),
    step(
      "Must other readings stay within limits?",
      "Optional: something else that you measure each time, such as a purity of at least 95%.",
      ...readings.content,
    ),
    plan.element,
    h("div", { class: "finish" }, message, h("button", { class: "primary" }, "Create the session")),
  );
  draft.parameters.forEach(([key, typed]) =>
    parameters.add((remove) => parameterRow(key, typed, remove)),
  );
  draft.rules.forEach((typed) => rules.add((remove) => ruleRow(typed, remove)));
  draft.readings?.forEach((typed) => readings.add((remove) => readingRow(typed, remove)));
  [goal, plan].forEach((part) => restore(part.element, draft.general));
  changed();
  api.listMethods().then(
    (listed) => {
      methods = listed;
      controls.algorithm.append(...listed.slice(1).map(({ name }) => h("option", {}, name)));
      controls.algorithm.value = draft.general.algorithm || "auto";
      changed();
    },
    () => toast("The other methods could not be loaded."),
  );
  return element;
}
