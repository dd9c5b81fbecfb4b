// The dialog in which a sheet is checked and explained before it is saved.
import { ApiError } from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { button, fill, h } from "../lib/dom.js";
import { explain, field, select } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { counted } from "../lib/numbers.js";
import { columnChoosers } from "./columns.js";
import { uploadedFile } from "./file.js";
import { findingsList, inPageWords } from "./findings.js";
import { newsOf, preview, settled } from "./preview.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Session } from "../session/model.js" */
/** @import { Explanation } from "./explanation.js" */
/** @import { Reading, UploadedFile } from "./file.js" */

/**
 * What the parts of the dialog are given.
 * @typedef {object} Review
 * @property {Session} session
 * @property {(edit: (explanation: Explanation) => unknown) => void} change and read it again
 * @property {(rows: number[]) => void} leaveOut
 * @property {() => Promise<void>} reread
 * @property {(action: () => unknown) => unknown} act shows what goes wrong in the action
 */

const ABOUT_COLUMNS = new Set([
  "missing_column",
  "repeated_column",
  "other_unit",
  "similar_heading",
  "unread_replicate",
  "value_column",
]);

/**
 * @param {Review} review
 * @param {UploadedFile} file
 * @param {Reading} reading
 */
function sheetChooser(review, file, { sheet, sheets = [] }) {
  /** @type {[string, string][]} */
  const options = sheets.map((name) => [name, name]);
  const control = select("sheet", sheet ? options : [["", "Choose…"], ...options], sheet);
  control.addEventListener("change", () => review.change(() => file.chooseSheet(control.value)));
  return sheets.length > 1 && field("Sheet", control);
}

/**
 * @param {Review} review
 * @param {UploadedFile} file
 * @param {Reading} reading
 */
function decimalChooser(review, file, reading) {
  /** @type {[string, string][]} */
  const options = [
    ["", "Work it out from the file"],
    ["point", "A point: 1,234 is over a thousand"],
    ["comma", "A comma: 1,234 is a little over one"],
  ];
  const control = select("decimal", options, file.explanation.decimal);
  control.addEventListener("change", () => review.change((said) => (said.decimal = control.value)));
  const isAtIssue = reading.errors?.some(({ detail }) => detail.includes("?decimal="));
  return Boolean(isAtIssue || file.explanation.decimal) && field("Decimal mark", control);
}

/**
 * A screen reader also hears the first problem.
 * @param {Reading} reading
 */
function verdict({ errors = [], more_errors: more = 0, sheets }) {
  if (errors[0]?.code === "sheet_needed" && sheets) {
    return ["Choose the sheet that has the results."];
  }
  const count = `${counted(errors.length + more, "problem")} to settle before saving.`;
  return errors.length > 0
    ? [
        more ? `${count} The first ${errors.length} are shown.` : count,
        h("span", { class: "unseen" }, ` ${inPageWords(errors[0])}`),
      ]
    : [];
}

/**
 * Replaces the children, and gives the focus back to the control of the same name.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
function redraw(parent, children) {
  const name =
    parent.contains(document.activeElement) && document.activeElement?.getAttribute("name");
  parent.replaceChildren(...h("div", {}, children).childNodes);
  [...parent.querySelectorAll("select")].find((control) => control.name === name)?.focus();
}

/**
 * @param {Review} review
 * @param {UploadedFile} file
 */
function reviewParts(review, file) {
  const intro = h("p", { class: "muted" }, "Reading the file…");
  const choosers = h("div", { class: "fields wide" });
  const alert = h("p", { class: "error", role: "alert" });
  const errors = findingsList(review, "Problems");
  const warnings = findingsList(review, "Warnings");
  const moreWarnings = h("p", { class: "muted" });
  const columnFields = h("div");
  const columns = h("details", { hidden: true }, h("summary", {}, "Columns"), columnFields);
  const rest = h("div", { class: "stack" });

  /** @param {Reading} reading */
  function show(reading) {
    const { headings, more_warnings: more } = reading;
    const problems = (reading.errors ?? []).filter(({ code }) => code !== "sheet_needed");
    const forget = button("Forget them", () => review.change(file.forget), { class: "quiet" });
    const recalled = file.isRecalled
      ? [" Your earlier answers for these headings are used.", forget]
      : [];
    fill(intro, "Nothing is saved yet.", recalled);
    redraw(choosers, [sheetChooser(review, file, reading), decimalChooser(review, file, reading)]);
    fill(alert, verdict(reading));
    errors.show(problems, headings);
    warnings.show(reading.warnings, headings);
    fill(moreWarnings, more ? `And ${counted(more, "more warning")}.` : null);
    redraw(columnFields, [columnChoosers(review, headings)]);
    columns.hidden = headings.length === 0;
    columns.open ||= [...problems, ...reading.warnings].some(({ code }) => ABOUT_COLUMNS.has(code));
    redraw(rest, [settled(review, file.explanation), ...preview(review, reading)]);
  }

  /** @param {ApiError} error */
  function showFailure(error) {
    const again = button("Try again", review.reread, { class: "quiet" });
    const forget = button("Start afresh", () => review.change(file.forget), { class: "quiet" });
    fill(alert, explain(error), error.inDoubt ? again : forget);
  }

  const lists = [errors.element, warnings.element, moreWarnings];
  const element = h("div", { class: "stack upload" }, intro, choosers, alert, lists, columns, rest);
  return { element, show, showFailure };
}

/**
 * @param {Session} session
 * @param {string} filename
 * @param {ArrayBuffer} content
 */
export function reviewUpload(session, filename, content) {
  const file = uploadedFile(session, content);
  let latest = Promise.resolve();
  let waiting = 0;

  // One reading at a time, and only that of the latest answers is shown.
  async function readAndShow() {
    try {
      const reading = waiting === 1 && (await file.read());
      if (reading && waiting === 1) {
        parts.show(reading);
        confirmButton.disabled = newsOf(reading).length === 0;
      }
    } catch (error) {
      if (!(error instanceof ApiError)) {
        throw error;
      }
      parts.showFailure(error);
    } finally {
      waiting--;
    }
  }

  /** @type {Review} */
  const review = {
    session,
    act: (action) => run(action),
    reread() {
      confirmButton.disabled = true;
      waiting++;
      return (latest = latest.then(readAndShow));
    },
    change(edit) {
      edit(file.explanation);
      review.reread();
    },
    leaveOut: (rows) =>
      review.change(({ skip }) => skip.push(...rows.map((row) => ({ row, text: null })))),
  };

  const parts = reviewParts(review, file);
  const { run, confirmButton } = openDialog({
    title: `Check ${filename}`,
    content: [parts.element],
    confirm: "Save these results",
    async submit() {
      toast(`Saved ${counted(newsOf(await file.save()).length, "result")}`);
      session.refresh();
    },
  });
  review.reread();
}
