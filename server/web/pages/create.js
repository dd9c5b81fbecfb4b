// The form for a new session.
import * as api from "../lib/api.js";
import { h } from "../lib/dom.js";
import {
  explain,
  field,
  form,
  input,
  optionalNumber,
  restore,
  select,
  tick,
  typedIn,
} from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { TypingError } from "../lib/numbers.js";
import * as storage from "../lib/storage.js";
import { readNearEnough, TOLERANCE_LABEL } from "../session/tolerance.js";
import { objectivesPart } from "./objectives-part.js";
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
 * @property {Typed[]} [objectives] if there are several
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

/**
 * The card that says what is measured, and which result is better.
 * @param {() => void} changed
 */
function goalPart(changed) {
  const controls = {
    name: input("session", { placeholder: "buffer-screen-1" }),
    description: input("description"),
  };
  const objectives = objectivesPart(changed);
  const element = step(
    "What are you looking for?",
    "Each experiment gives one result, or a few that pull against each other, such as yield and " +
      "cost. Or you can rank experiments without measuring.",
    h(
      "div",
      { class: "fields wide" },
      field("Session name", controls.name, "Letters, digits, dots and dashes; no spaces."),
      objectives.directionField,
    ),
    ...objectives.content,
    field("Description", controls.description, "Optional: what the study is for."),
  );
  return { element, controls, objectives };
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
    noise: h("input", { type: "checkbox", name: "noise" }),
  };
  const target = field("Target result", controls.target, "A result that is good enough.");
  const tolerance = field(TOLERANCE_LABEL, controls.tolerance, "It stops at a result this close.");
  const noise = tick("Repeats of one experiment give noticeably different results", controls.noise);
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
    noise,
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

  /**
   * @param {boolean} matches
   * @param {boolean} several
   */
  function update(matches, several) {
    target.hidden = several || matches;
    tolerance.hidden = several || !matches;
    noise.hidden = !several || controls.algorithm.value === "random";
  }

  /** @param {number | undefined} toMatch */
  const readTarget = (toMatch) =>
    toMatch === undefined
      ? optionalNumber(controls.target)
      : readNearEnough(controls.tolerance, toMatch);

  function readOptions() {
    const { population: size } = controls;
    const population = size.disabled ? undefined : optionalNumber(size);
    const isNoisy = (!noise.hidden && controls.noise.checked) || undefined;
    return population === undefined && !isNoisy ? undefined : { population, noise: isNoisy };
  }

  return { element, controls, update, readTarget, readOptions };
}

export function createPage() {
  /** @type {Draft} */
  const draft = storage.load(DRAFT) ?? BLANK;
  const [goal, plan] = [goalPart(changed), planPart()];
  const controls = { ...goal.controls, ...plan.controls };
  const { objectives } = goal;
  const newKey = () => Math.max(0, ...parameters.rows.map(({ key }) => key)) + 1;
  /** @type {RowList<ReturnType<typeof parameterRow>>} */
  const parameters = rowList("Parameter", (remove) => parameterRow(newKey(), {}, remove), changed);
  /** @type {RowList<ReturnType<typeof ruleRow>>} */
  const rules = rowList("Rule", (remove) => ruleRow({}, remove), changed);
  /** @type {RowList<ReturnType<typeof readingRow>>} */
  const readings = rowList("Reading", (remove) => readingRow({}, remove), changed);

  /** @type {Method[]} */
  let methods = [];

  /** Only those that can serve this many objectives may be chosen. */
  function offerMethods() {
    methods.forEach(({ name, supports }, i) => {
      const fits = objectives.areSeveral() ? supports.objectives : name !== "pareto";
      controls.algorithm.options[i].disabled = !fits;
    });
    if (controls.algorithm.selectedOptions[0]?.disabled) {
      controls.algorithm.value = "auto";
    }
  }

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
    objectives.update();
    offerMethods();
    showMethod();
    plan.update(objectives.matches(), objectives.areSeveral());
    rules.rows.forEach((row) => row.offer(parameters.rows.filter(({ isNumeric }) => isNumeric())));
    [parameters, rules, readings].forEach((list) => list.show());
    storage.save(DRAFT, {
      general: { ...typedIn(goal.element), ...typedIn(plan.element) },
      parameters: parameters.rows.map(({ key, element }) => [key, typedIn(element)]),
      rules: rules.rows.map(({ element }) => typedIn(element)),
      readings: readings.rows.map(({ element }) => typedIn(element)),
      objectives: objectives.typedInRows(),
    });
  }

  function readSpec() {
    if (!/^[A-Za-z0-9][\w.-]{0,63}$/.test(controls.name.value.trim())) {
      const rule =
        "up to 64 letters, digits, dots, dashes or underscores, with no spaces or accents";
      throw new TypingError(`Name the session with ${rule}.`, controls.name);
    }
    const goals = objectives.read();
    if (parameters.rows.length === 0) {
      throw new TypingError("Add at least one parameter.", parameters.more);
    }
    return {
      description: controls.description.value.trim() || undefined,
      ...goals,
      parameters: parameters.rows.map((row) => row.read()),
      linear_constraints: rules.rows.length ? rules.rows.map((row) => row.read()) : undefined,
      constraints: readings.rows.length ? readings.rows.map((row) => row.read()) : undefined,
      stop: {
        max_evaluations: optionalNumber(controls.max_evaluations),
        target: objectives.areSeveral() ? undefined : plan.readTarget(goals.objectives?.[0].target),
      },
      algorithm: controls.algorithm.value,
      options: plan.readOptions(),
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
      objectives: objectives.controlsOf(Number(index)),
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
  objectives.restoreRows(draft.objectives ?? []);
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
