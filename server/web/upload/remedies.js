// The controls that settle one problem or warning.
import * as api from "../lib/api.js";
import { button } from "../lib/dom.js";
import { input, read, select } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { parseNumber } from "../lib/numbers.js";
import { describeObjectives, describeSeries } from "../session/outcome.js";
import { choicesOf } from "../session/space.js";
import { resultMeanings } from "./columns.js";
import { setMeaning } from "./explanation.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Variable } from "../session/space.js" */
/** @import { Group } from "./findings.js" */
/** @import { Review } from "./review.js" */

const ABOUT_A_CELL = new Set([
  "not_a_number",
  "unclear_number",
  "formula_error",
  "date",
  "bad_setting",
  "blank_setting",
  "missing_value",
  "unknown_choice",
]);
const NOT_ABOUT_A_RESULT = new Set([
  "missing_column",
  "repeated_column",
  "other_unit",
  "unchecked_unit",
  "similar_heading",
  "unread_replicate",
  "summary_row",
  "own_ids",
  "second_header",
  "value_column",
]);

/**
 * @param {Review} review
 * @param {Group} group
 * @param {string | number} as
 */
function settle(review, { row, column, text, isShared }, as) {
  const cell = { column: column ?? "", text: text ?? "", as, ...(!isShared && row && { row }) };
  /** @param {import("./explanation.js").SettledCell} other */
  const isReplaced = (other) =>
    other.column === cell.column && other.text === cell.text && other.row === cell.row;
  return review.change((explanation) => {
    explanation.cells = [...explanation.cells.filter((other) => !isReplaced(other)), cell];
  });
}

/**
 * @param {Review} review
 * @param {string | null} meaning
 */
const isResult = ({ session }, meaning) => resultMeanings(session.now).includes(meaning ?? "");

/** @param {Group} group */
const placeOf = ({ row, column }) => `row ${row}, ${column}`;

/**
 * @param {Review} review
 * @param {Group} group
 */
function numberControls(review, group) {
  const label = `Number for ${placeOf(group)}`;
  const control = input("", { "aria-label": label, placeholder: "A number" });
  const use = () => review.act(() => settle(review, group, read(control, parseNumber)));
  control.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      use();
    }
  });
  return [control, button("Use it", use)];
}

/**
 * For numbers that stand in one cell with spaces or commas between them.
 * @param {Review} review
 * @param {Group} group
 */
function seriesButtons(review, group) {
  const { code, text = "", meaning, detail } = group;
  const items = text.split(text.includes(" ") ? /,? +(?:\/ +)?/ : ",");
  const isSeries =
    isResult(review, meaning) &&
    detail.includes("semicolons") &&
    items.length > 1 &&
    items.every((item) => /^-?\d+([.,]\d+)?$/.test(item));
  const asReplicates = () => settle(review, group, items.join("; "));
  const asOne = () => settle(review, group, items.join(""));
  return [
    isSeries && button("They are replicates", asReplicates),
    isSeries && code === "unclear_number" && button("It is one number", asOne),
  ];
}

/**
 * @param {Review} review
 * @param {Variable} variable
 * @param {string} text
 */
async function addChoice({ session }, { name, choices = [] }, text) {
  const isNumber = choices.every((old) => typeof old === "number") && Number.isFinite(Number(text));
  // Others may have changed the choices since the page last looked.
  /** @type {import("../lib/types.js").Spec} */
  const spec = await api.get(session.path);
  const current = spec.parameters?.find((parameter) => parameter.name === name)?.choices ?? choices;
  const parameters = { [name]: { choices: [...current, isNumber ? Number(text) : text] } };
  await api.send("PATCH", session.path, { parameters });
  toast(`Added ${text} to ${name}`);
  await session.refresh();
}

/**
 * @param {Review} review
 * @param {Group} group
 * @param {Variable} variable
 */
function choiceControls(review, group, variable) {
  const { code, text = "" } = group;
  /** @type {[string, string][]} */
  const options = (choicesOf(variable) ?? []).map((choice) => [String(choice), String(choice)]);
  const control = select("", [["", "Read it as…"], ...options]);
  control.setAttribute("aria-label", `Choice for ${placeOf(group)}`);
  control.addEventListener("change", () => control.value && settle(review, group, control.value));
  const canAdd = code === "unknown_choice" && variable.choices && review.session.now.mayManage;
  const add = () => review.act(() => addChoice(review, variable, text).then(review.reread));
  return [canAdd && button(`Add “${text}” as a choice`, add), control];
}

/**
 * @param {Review} review
 * @param {Group} group
 * @returns {Child[]}
 */
function cellControls(review, group) {
  if (!ABOUT_A_CELL.has(group.code) || group.text === undefined || group.meaning === "id") {
    return [];
  }
  const variable = review.session.now.variables.find(({ name }) => name === group.meaning);
  if (variable && choicesOf(variable)) {
    return choiceControls(review, group, variable);
  }
  const canLack = review.session.now.several && isResult(review, group.meaning);
  const canFail = !canLack && !variable && !group.meaning?.startsWith("metrics.");
  return [
    ...seriesButtons(review, group),
    ...numberControls(review, group),
    canLack && button("It was not measured", () => settle(review, group, "")),
    canFail && button("It failed", () => settle(review, group, "failed")),
  ];
}

/**
 * @param {Review} review
 * @param {Group} group
 */
function correctionButton(review, { id, correction }) {
  if (!correction) {
    return null;
  }
  const { value, values = [value ?? null], objectives, status } = correction;
  const numbers = objectives ? describeObjectives(objectives) : describeSeries(values);
  async function correct() {
    const { path, uid } = review.session;
    await api.send("PATCH", `${path}/trials/${id}`, { uid, ...correction });
    toast(`Corrected #${id}`);
    await Promise.all([review.session.refresh(), review.reread()]);
  }
  return button(`Correct #${id} to ${status ?? numbers}`, () => review.act(correct));
}

/**
 * @param {Review} review
 * @param {Group} group
 */
function idButtons(review, { code, detail }) {
  /** @param {"ignore" | "keep"} ids */
  const say = (ids) => () => review.change((explanation) => (explanation.ids = ids));
  const mayBeOwn =
    ["own_ids", "unknown_id", "other_setting"].includes(code) && detail.includes("?ids=ignore");
  return [
    mayBeOwn && button("The ids are my own numbers", say("ignore")),
    code === "own_ids" && button("They were run with these settings", say("keep")),
  ];
}

/**
 * @param {Review} review
 * @param {Group} group
 */
function headingButtons(review, { code, column, meaning, rows, text }) {
  const asReplicates = () =>
    review.change((explanation) => setMeaning(explanation, column ?? "", meaning));
  // Only the error in a row of units has a cell's text.
  const isUnitsRow = code === "other_unit" && text !== undefined;
  const isUnread =
    ["similar_heading", "value_column"].includes(code) || (code === "other_unit" && !isUnitsRow);
  const leaveOut = () =>
    review.change((explanation) => setMeaning(explanation, column ?? "", null));
  return [
    isUnread && button("Leave the column out", leaveOut),
    code === "repeated_column" &&
      isResult(review, meaning) &&
      button("They are replicates", asReplicates),
    isUnitsRow && button("It is the same unit", () => review.leaveOut(rows)),
  ];
}

/**
 * @param {Review} review
 * @param {Group} group
 * @returns {Child[]}
 */
export function remediesFor(review, group) {
  const { code, rows } = group;
  const label = rows.length > 1 ? `Leave ${rows.length} rows out` : `Leave row ${rows[0]} out`;
  const canLeaveOut = rows.length > 0 && !NOT_ABOUT_A_RESULT.has(code) && code !== "bad_worksheet";
  return [
    ...cellControls(review, group),
    ...idButtons(review, group),
    ...headingButtons(review, group),
    code === "summary_row" && button("It is an experiment", () => settle(review, group, "")),
    correctionButton(review, group),
    canLeaveOut && button(label, () => review.leaveOut(rows)),
  ];
}
