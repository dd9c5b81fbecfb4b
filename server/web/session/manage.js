// Changing a session: its budget, its limits and choices, a restart, and deleting it.
import * as api from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { button, h } from "../lib/dom.js";
import { field, input, optionalNumber, select } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { counted, TypingError } from "../lib/numbers.js";
import * as storage from "../lib/storage.js";
import { choicesEditor } from "./choices.js";
import { choicesOf, entryOf, labelOf } from "./space.js";
import { readNearEnough, TOLERANCE_LABEL, toleranceOf } from "./tolerance.js";

/** @import { Session } from "./model.js" */

/**
 * For a merge patch: undefined if the control is unchanged, and null if it was cleared.
 * @param {HTMLInputElement} control
 */
const change = (control) =>
  control.value === control.defaultValue ? undefined : (optionalNumber(control) ?? null);

/**
 * @param {Session} session
 * @param {object} changes
 */
async function patch(session, changes) {
  await api.send("PATCH", session.path, changes);
  toast("Saved");
  session.refresh();
}

/**
 * The field for `stop.target`, and its part of a merge patch.
 * @param {Session} session
 */
function targetEditor({ now: { spec, objective } }) {
  const { target } = objective;
  if (target === undefined) {
    const control = input("goal", { value: spec.stop.target });
    const hint = "The search stops at a result this good. Blank for none.";
    return { element: field("Target result", control, hint), read: () => change(control) };
  }
  const control = input("tolerance", { value: toleranceOf(spec.stop.target, target) });
  const hint = `The search stops at a result this close to ${target}. Blank to go on.`;
  return {
    element: field(TOLERANCE_LABEL, control, hint),
    read: () =>
      control.value === control.defaultValue
        ? undefined
        : (readNearEnough(control, target) ?? null),
  };
}

/** @param {Session} session */
export function editBudget(session) {
  const { spec, status, several } = session.now;
  const budget = input("budget", { value: spec.stop.max_evaluations });
  const target = several ? null : targetEditor(session);
  const used = `In all, with the ${counted(status.evaluations, "experiment")} done. Blank for no limit.`;
  openDialog({
    title: target ? "Budget and target" : "Budget",
    content: [field("Budget of experiments", budget, used), target?.element],
    confirm: "Save",
    submit: () =>
      patch(session, { stop: { max_evaluations: change(budget), target: target?.read() } }),
  });
}

/** @param {Session} session */
function editLimits(session) {
  const { spec, variables, several } = session.now;
  const rows = variables
    .filter((variable) => !choicesOf(variable))
    .map((variable) => ({
      variable,
      min: input(`min-${variable.index}`, { value: variable.min }),
      max: input(`max-${variable.index}`, { value: variable.max }),
    }));
  const categories = variables.filter(({ choices }) => choices).map(choicesEditor);

  /**
   * @param {"lower" | "upper"} column
   * @param {"min" | "max"} side
   */
  const vector = (column, side) =>
    Array.from({ length: spec.dimension ?? 0 }, (_, i) =>
      rows[i] ? optionalNumber(rows[i][side]) : entryOf(spec[column], i),
    );
  const named = () =>
    Object.fromEntries([
      ...rows.map((row) => [row.variable.name, { min: change(row.min), max: change(row.max) }]),
      ...categories.map(({ name, read }) => [name, { choices: read() }]),
    ]);
  const text =
    rows.length + categories.length > 0
      ? "New experiments keep to these. Results and what was learned are kept."
      : "This session has no limits or choices to change.";
  openDialog({
    title: categories.length ? "Change the limits and choices" : "Change the limits",
    content: [
      h(
        "p",
        { class: "muted" },
        text,
        several && " The objectives’ limits are under “Trade-offs”.",
      ),
      ...rows.map(({ variable, min, max }) =>
        h(
          "fieldset",
          { class: "fields" },
          h("legend", {}, labelOf(variable)),
          field("Lowest", min),
          field("Highest", max),
        ),
      ),
      ...categories.map(({ element }) => element),
    ],
    confirm: "Save",
    submit: () =>
      patch(
        session,
        spec.parameters
          ? { parameters: named() }
          : { lower: vector("lower", "min"), upper: vector("upper", "max") },
      ),
  });
}

/** @param {Session} session */
function restart(session) {
  const { status, spec, several } = session.now;
  const hasPopulation = spec.options.population !== undefined;
  /** @type {[string, string][]} */
  const origins = [
    ["best", several ? "The best compromise so far" : "The best result so far"],
    ["random", "A random place"],
    ["initial", "The original starting point"],
    ["mean", "Where the search is now"],
  ];
  const from = select("from", origins.slice(status.best ? 0 : 1));
  const population = input("population", { value: status.population });
  const text = "The search looks widely again. Every result is kept, and so is the best.";
  openDialog({
    title: "Restart the search",
    content: [
      h("p", { class: "muted" }, text),
      field("Start from", from),
      hasPopulation &&
        field("Experiments per round", population, "More cope better with noise, but take longer."),
    ],
    confirm: "Restart",
    async submit() {
      const size = hasPopulation ? (optionalNumber(population) ?? status.population) : undefined;
      const body = { from: from.value, population: size, uid: session.uid };
      await api.post(`${session.path}/restart`, body);
      toast("Restarted");
      session.refresh();
    },
  });
}

/** @param {Session} session */
function remove(session) {
  const name = input("confirmation");
  const text = `This deletes ${counted(session.now.total, "experiment")} for good. Download the results first.`;
  openDialog({
    title: `Delete ${session.name}?`,
    content: [h("p", {}, text), field("Type the session’s name to confirm", name)],
    confirm: "Delete for good",
    dangerous: true,
    async submit() {
      if (name.value.trim() !== session.name) {
        throw new TypingError(`Type ${session.name} to delete it.`, name);
      }
      await api.send("DELETE", session.path);
      storage.keysAfter(session.uid).forEach((rest) => storage.remove(session.uid + rest));
      location.hash = "#/";
    },
  });
}

/** @param {Session} session */
export const manageTools = (session) =>
  h(
    "div",
    { class: "tools" },
    button("Budget…", () => editBudget(session)),
    button("Limits…", () => editLimits(session)),
    button("Restart…", () => restart(session)),
    button("Delete…", () => remove(session)),
  );
