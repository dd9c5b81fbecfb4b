// What is measured, in the form for a new session: one result, or a row for each of several.
import { button, h } from "../lib/dom.js";
import { field, input, optionalNumber, read, restore, select, typedIn } from "../lib/form.js";
import { parseNumber, TypingError } from "../lib/numbers.js";
import { readNearEnough } from "../session/tolerance.js";
import { limitLabel, parseWeight } from "../tradeoffs/preferences.js";
import { rowList } from "./row-list.js";

/** @import { RowList } from "./row-list.js" */
/** @typedef {ReturnType<typeof basicControls>} Basics */

const MOST_OBJECTIVES = 4;
const GUIDE =
  "Limits and weights are optional, and you can move them later. A limit is the worst value that " +
  "is still of interest. A larger weight makes an objective count for more in the recommendation.";

/** @param {string} prefix keeps the names of a row's controls apart from those of the only result */
const basicControls = (prefix) => ({
  name: input(`${prefix}result`),
  unit: input(`${prefix}unit`),
  direction: select(`${prefix}direction`, [
    ["", "Choose…"],
    ["maximize", "Higher, as for a yield"],
    ["minimize", "Lower, as for a cost"],
    ["match", "Closer to a value, as for a pH"],
  ]),
  target: input(`${prefix}match`),
});

/** @param {Basics} controls */
function readBasics({ name, unit, direction, target }) {
  if (!direction.value) {
    throw new TypingError("Say what makes a result better.", direction);
  }
  const matches = direction.value === "match";
  if (matches && !target.value.trim()) {
    throw new TypingError("Give the value to match, such as 7.4.", target);
  }
  return {
    name: name.value.trim(),
    unit: unit.value.trim() || undefined,
    direction: direction.value,
    target: matches ? read(target, parseNumber) : undefined,
  };
}

/**
 * @param {Basics} from
 * @param {Basics} to
 */
function copy(from, to) {
  for (const key of /** @type {const} */ (["name", "unit", "direction", "target"])) {
    to[key].value = from[key].value;
  }
}

/**
 * @param {Record<string, string>} typed
 * @param {() => void} remove
 */
function objectiveRow(typed, remove) {
  const controls = {
    ...basicControls("own-"),
    limit: input("own-limit", { placeholder: "none" }),
    weight: input("own-weight", { placeholder: "1" }),
  };
  const { name, unit, direction, target, limit, weight } = controls;
  const [toMatch, limitField] = [field("Aim for", target), field("Limit", limit)];
  const element = h(
    "fieldset",
    { class: "row objective" },
    h("div", { class: "naming" }, field("Name", name), field("Unit", unit)),
    field("Better is", direction),
    h("div", { class: "numeric" }, toMatch, limitField, field("Weight", weight)),
    h("div", { class: "tools" }, button("Remove", remove, { class: "quiet" })),
  );
  restore(element, typed);

  function update() {
    toMatch.hidden = direction.value !== "match";
    limitField.firstElementChild?.replaceChildren(limitLabel(direction.value));
  }

  function readObjective() {
    if (!name.value.trim()) {
      throw new TypingError("Give each objective a name, or remove it.", name);
    }
    const basics = readBasics(controls);
    return {
      ...basics,
      limit:
        basics.target === undefined ? optionalNumber(limit) : readNearEnough(limit, basics.target),
      weight: weight.value.trim() ? read(weight, parseWeight) : undefined,
    };
  }

  return { element, controls, update, read: readObjective };
}

/** @param {() => void} changed */
export function objectivesPart(changed) {
  const only = basicControls("");
  only.name.placeholder = "optional";
  const hint = "If you will rank, choose higher or lower.";
  const directionField = field("A better result is", only.direction, hint);
  const toMatch = field("Value to match", only.target);
  const fields = [field("What you measure", only.name), field("Its unit", only.unit), toMatch];
  const [single, guide] = [h("div", { class: "fields" }, fields), h("small", {}, GUIDE)];
  /** @type {RowList<ReturnType<typeof objectiveRow>>} */
  const list = rowList("Objective", anotherRow, changed, "Add another objective");
  const { rows } = list;
  const areSeveral = () => rows.length > 1;
  const matches = () => only.direction.value === "match";

  /**
   * When a second is added, the only result moves into the first row.
   * @param {() => void} remove
   */
  function anotherRow(remove) {
    if (rows.length === 0) {
      copy(only, list.add((removeFirst) => objectiveRow({}, removeFirst)).controls);
    }
    return objectiveRow({}, remove);
  }

  function update() {
    if (rows.length === 1) {
      copy(rows.splice(0)[0].controls, only);
    }
    rows.forEach((row) => row.update());
    list.show();
    list.more.hidden = rows.length === MOST_OBJECTIVES;
    single.hidden = directionField.hidden = areSeveral();
    guide.hidden = !areSeveral();
    toMatch.hidden = !matches();
  }

  /** The spec's fields. One result needs no entry if its direction says it all. */
  function readGoals() {
    if (areSeveral()) {
      return { objectives: rows.map((row) => row.read()) };
    }
    const { name, unit, direction, target } = readBasics(only);
    const entry = { name: name || "Result", unit, target };
    return { direction, objectives: name || unit || matches() ? [entry] : undefined };
  }

  return {
    directionField,
    content: [single, guide, ...list.content],
    areSeveral,
    matches,
    update,
    read: readGoals,
    /** @param {number} index */
    controlsOf: (index) => rows[index]?.controls ?? only,
    typedInRows: () => rows.map(({ element }) => typedIn(element)),
    /** @param {Record<string, string>[]} drafts */
    restoreRows: (drafts) =>
      drafts.forEach((typed) => list.add((remove) => objectiveRow(typed, remove))),
  };
}
