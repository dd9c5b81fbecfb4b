// The table of experiments, a page at a time.
import { doubts } from "../answers/doubts.js";
import { button, fill, h, keyedList, section, table } from "../lib/dom.js";
import { actions, form, input, read } from "../lib/form.js";
import { parseNumber, TypingError } from "../lib/numbers.js";
import { levelColumn, notesColumn, numberColumn, readingColumn, resultColumns } from "./columns.js";
import { correctTrial } from "./correct.js";
import { missingReadings } from "./missing.js";
import { byColumn, newestFirst } from "./paging.js";
import { downloadCsv, downloadWorkbook } from "./worksheet.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session, Snapshot } from "./model.js" */

const MOST_COLUMNS = 12;

/** @param {Snapshot} snapshot */
const columnsOf = (snapshot) => [
  numberColumn,
  ...resultColumns(snapshot),
  ...snapshot.readings.slice(0, MOST_COLUMNS).map(readingColumn),
  ...snapshot.variables.slice(0, MOST_COLUMNS).map(levelColumn),
  notesColumn(snapshot),
];

/**
 * Edit stands beside the result, where a phone shows it without scrolling.
 * @param {Session} session
 * @param {HTMLElement[]} cells
 * @param {HTMLElement} edit
 */
function line({ now }, cells, edit) {
  const at = 1 + now.objectives.length;
  return h("tr", {}, cells.slice(0, at), edit, cells.slice(at));
}

/**
 * @param {Session} session
 * @param {Trial} trial
 */
function row(session, trial) {
  const edit = button("Edit", () => correctTrial(session, trial), {
    class: "quiet",
    "aria-label": `Edit #${trial.id}`,
  });
  const cells = columnsOf(session.now).map(({ kind }, i) =>
    i === 0 ? h("th", { scope: "row" }) : h("td", { class: kind }),
  );
  const element = line(session, cells, h("td", { class: "edit" }, edit));
  return {
    element,
    id: trial.id,
    /** @param {Trial} current */
    update(current) {
      trial = current;
      element.dataset.status = trial.status;
      edit.hidden = trial.status === "pending" || !session.now.mayManage;
      columnsOf(session.now).forEach(({ content }, i) => fill(cells[i], content(trial)));
    },
  };
}

/**
 * The headings, each a button that sorts by its column, and the other way at a second click.
 * @param {Session} session
 * @param {(paging: Promise<import("./paging.js").Paging>) => Promise<void>} adopt
 * @param {(action: () => unknown) => unknown} run
 */
function sortingHead(session, adopt, run) {
  const cells = columnsOf(session.now).map(({ label }, i) => {
    const control = button(label, () => run(() => sortBy(i)), { class: "sort" });
    return h("th", { scope: "col", "aria-sort": i === 0 && "descending" }, control);
  });

  /** @param {number} index */
  async function sortBy(index) {
    const column = columnsOf(session.now)[index];
    const before = cells[index].ariaSort;
    const descending = before ? before === "ascending" : Boolean(column.descends);
    const isUsual = index === 0 && descending;
    await adopt(
      isUsual ? Promise.resolve(newestFirst(session)) : byColumn(session, column, descending),
    );
    cells.forEach((cell) => cell.removeAttribute("aria-sort"));
    cells[index].ariaSort = descending ? "descending" : "ascending";
  }

  return line(session, cells, h("th", { scope: "col" }, h("span", { class: "unseen" }, "Edit")));
}

/**
 * @param {Session} session
 * @param {(id: number) => unknown} goTo
 */
function jumpForm(session, goTo) {
  const wanted = input("wanted", {
    placeholder: "Go to #",
    "aria-label": "Go to experiment number",
  });
  const jump = form({ class: "jump" }, () => {
    const id = read(wanted, (text) => parseNumber(text.replace("#", "")));
    if (!Number.isInteger(id) || id < 1 || id > session.now.total) {
      throw new TypingError(`The experiments are numbered 1 to ${session.now.total}.`, wanted);
    }
    goTo(id);
    return session.refresh();
  });
  jump.element.append(wanted);
  return jump;
}

/** @param {Session} session */
export function record(session) {
  const [head, body, range] = [h("thead"), h("tbody"), h("span", { class: "muted" })];
  const rows = keyedList(
    body,
    (/** @type {Trial} */ trial) => trial.id,
    (trial) => row(session, trial),
  );
  let paging = newestFirst(session);

  const [back, on] = [-1, 1].map((pages) =>
    button("", () => {
      paging.turn(pages);
      session.refresh();
    }),
  );
  const sorting = actions(head);

  /** @param {Promise<typeof paging>} next */
  async function adopt(next) {
    paging = await next;
    await session.refresh();
  }

  head.append(sortingHead(session, adopt, sorting.run));
  const jump = jumpForm(session, (id) => paging.goTo(id));
  const pager = h("div", { class: "tools pager" }, back, on, jump.element, range);
  const tools = h("div", { class: "tools" });
  const { message, run } = actions(tools);
  tools.append(
    button("Download all as CSV", () => run(() => downloadCsv(session, "trials"))),
    button("Download all as .xlsx", () => run(() => downloadWorkbook(session, "trials"))),
  );
  const [doubtful, missing] = [doubts(session), missingReadings(session)];
  const element = section(
    "Results",
    [tools],
    message,
    doubtful.element,
    missing.element,
    sorting.message,
    table("Results", head, body),
    pager,
    jump.message,
  );

  async function update() {
    const focused = rows.views().find((view) => view.element.contains(document.activeElement));
    const page = await paging.load(focused?.id);
    rows.show(page.trials);
    doubtful.update();
    missing.update();
    fill(range, page.range);
    [back, on].forEach((control, i) => fill(control, paging.labels[i]));
    back.ariaDisabled = String(page.isFirst);
    on.ariaDisabled = String(page.isLast);
    pager.hidden = page.isFirst && page.isLast;
    element.hidden = page.trials.length === 0;
  }

  return { element, update };
}
