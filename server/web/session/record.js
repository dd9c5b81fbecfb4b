// The table of experiments, a page at a time, the newest first.
import { button, fill, h, headings, keyedList, section, table } from "../lib/dom.js";
import { actions, form, input, read } from "../lib/form.js";
import { formatCount, formatValue, parseNumber, TypingError } from "../lib/numbers.js";
import { correctTrial } from "./correct.js";
import { loadTrials } from "./model.js";
import { describeOutcome } from "./outcome.js";
import { formatLevel, labelOf, levelOf } from "./space.js";
import { downloadCsv } from "./worksheet.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session } from "./model.js" */
/** @import { Variable } from "./space.js" */

const PAGE = 12;
const MOST_COLUMNS = 12;

/** @param {Trial} trial */
function remarksOn(trial) {
  const replicates = trial.values?.map((value) => (value === null ? "failed" : formatValue(value)));
  const old = trial.corrections
    ?.map(describeOutcome)
    .filter((was) => was !== describeOutcome(trial));
  const facts = [
    replicates && `replicates ${replicates.join("; ")}`,
    ...Object.entries(trial.metrics ?? {}).map(([name, value]) => `${name} ${value ?? "missing"}`),
    old?.length && `corrected from ${old.at(-1)}`,
    !trial.asked_at && "your own",
  ];
  return [
    trial.note && h("div", {}, trial.note),
    h("small", {}, facts.filter(Boolean).join(" · ")),
  ];
}

/**
 * @param {Trial} trial
 * @param {Variable} variable
 */
function levelContent(trial, variable) {
  const { asked } = trial;
  const level = levelOf(trial, variable);
  const wanted = asked
    ? levelOf(Array.isArray(asked) ? { x: asked } : { params: asked }, variable)
    : level;
  const change = wanted !== level && h("small", {}, `asked ${formatLevel(variable, wanted)}`);
  return [formatLevel(variable, level), change];
}

/**
 * @param {Session} session
 * @param {Trial} trial
 */
function row(session, trial) {
  const columns = () => session.now.variables.slice(0, MOST_COLUMNS);
  const edit = button("Edit", () => correctTrial(session, trial), {
    class: "quiet",
    "aria-label": `Edit #${trial.id}`,
  });
  const [result, remarks] = [h("td", { class: "result" }), h("td", { class: "remarks" })];
  const levels = columns().map(() => h("td"));
  const name = h("th", { scope: "row" }, `#${trial.id}`);
  const element = h("tr", {}, name, result, h("td", { class: "edit" }, edit), levels, remarks);
  return {
    element,
    id: trial.id,
    /** @param {Trial} current */
    update(current) {
      trial = current;
      const isBest = trial.id === session.now.status.best?.id;
      element.dataset.status = trial.status;
      edit.hidden = trial.status === "pending";
      fill(result, describeOutcome(trial), isBest && h("span", { class: "badge best" }, "best"));
      columns().forEach((variable, i) => fill(levels[i], levelContent(trial, variable)));
      fill(remarks, remarksOn(trial));
    },
  };
}

/** @param {Session} session */
export function record(session) {
  const [head, body, range] = [h("thead"), h("tbody"), h("span", { class: "muted" })];
  const rows = keyedList(
    body,
    (/** @type {Trial} */ trial) => trial.id,
    (trial) => row(session, trial),
  );
  /** The id at the top of the page; Infinity follows the newest. */
  let top = Infinity;

  /** The last experiment that is not waiting. */
  function newest() {
    const waiting = new Set(session.now.pending.map(({ id }) => id));
    let id = session.now.total;
    while (waiting.has(id)) {
      id--;
    }
    return id;
  }

  /** @param {number} id */
  function turnTo(id) {
    top = id >= newest() ? Infinity : Math.max(id, 1);
    return session.refresh();
  }

  const shownTop = () => Math.min(top, newest());
  const newer = button("Newer", () => turnTo(shownTop() + PAGE));
  const older = button("Older", () => shownTop() > PAGE && turnTo(shownTop() - PAGE));
  const wanted = input("wanted", {
    placeholder: "Go to #",
    "aria-label": "Go to experiment number",
  });
  const jump = form({ class: "jump" }, () => {
    const id = read(wanted, (text) => parseNumber(text.replace("#", "")));
    if (!Number.isInteger(id) || id < 1 || id > session.now.total) {
      throw new TypingError(`The experiments are numbered 1 to ${session.now.total}.`, wanted);
    }
    return turnTo(id);
  });
  jump.element.append(wanted);
  const pager = h("div", { class: "tools" }, newer, older, jump.element, range);
  const tools = h("div");
  const { message, run } = actions(tools);
  tools.append(button("Download all as CSV", () => run(() => downloadCsv(session, "trials"))));
  const element = section(
    "Results",
    [tools],
    message,
    table("Results", head, body),
    pager,
    jump.message,
  );

  async function update() {
    const focused = rows.views().find((view) => view.element.contains(document.activeElement));
    // The row that has the focus is not pushed off the page by new results.
    const last = Math.min(shownTop(), focused ? focused.id + PAGE - 1 : Infinity);
    const after = Math.max(0, last - PAGE);
    const trials = last
      ? await loadTrials(session.path, `after=${after}&limit=${last - after}`)
      : [];
    const labels = session.now.variables.slice(0, MOST_COLUMNS).map(labelOf);
    const editing = h("span", { class: "unseen" }, "Edit");
    fill(head, headings(["No.", "Result", editing, ...labels, "Notes"]));
    rows.show(trials.reverse());
    fill(range, `#${after + 1} to #${last} of ${formatCount(session.now.total)}`);
    newer.ariaDisabled = String(last >= newest());
    older.ariaDisabled = String(after === 0);
    pager.hidden = newest() <= PAGE && top === Infinity;
    element.hidden = last === 0;
  }

  return { element, update };
}
