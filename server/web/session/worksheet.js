// Downloading a worksheet, and uploading it after a look at what it would do.
import * as api from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { actions } from "../lib/form.js";
import { TypingError } from "../lib/numbers.js";
import { reviewUpload } from "../upload/review.js";

/** @import { Session } from "./model.js" */

const FILE_TYPES = ".xlsx,.ods,.csv,.tsv,.txt";

/**
 * In the dialect that a spreadsheet in the browser's language opens without questions.
 * @param {Session} session
 * @param {"worksheet" | "trials"} kind
 */
export function downloadCsv({ path, name }, kind) {
  const usesComma = (1.5).toLocaleString(navigator.language).includes(",");
  const query = `dialect=${usesComma ? "semicolon" : "comma"}`;
  const filter = kind === "worksheet" ? "&status=pending" : "";
  return api.download(`${path}/trials.csv?${query}${filter}`, `${name}-${kind}.csv`);
}

/**
 * @param {Session} session
 * @param {"worksheet" | "trials"} kind
 */
export function downloadWorkbook({ path, name }, kind) {
  const filter = kind === "worksheet" ? "?status=pending" : "";
  return api.download(`${path}/trials.xlsx${filter}`, `${name}-${kind}.xlsx`);
}

/** @param {Session} session */
export function worksheetTools(session) {
  const element = h("div", { class: "tools worksheet" });
  const { message, run } = actions(element);
  const chooser = h("input", { type: "file", accept: FILE_TYPES, hidden: true });

  async function open() {
    const file = chooser.files?.[0];
    if (file) {
      const content = await file.arrayBuffer().catch(() => null);
      chooser.value = "";
      if (!content) {
        throw new TypingError(
          `${file.name} cannot be read. Close it in the spreadsheet, and try again.`,
        );
      }
      reviewUpload(session, file.name, content);
    }
  }

  chooser.addEventListener("change", () => run(open));
  element.append(
    h("span", { class: "muted" }, "Prefer a spreadsheet?"),
    button("Download worksheet", () => run(() => downloadCsv(session, "worksheet"))),
    button("Download as .xlsx", () => run(() => downloadWorkbook(session, "worksheet"))),
    button("Upload results…", () => chooser.click()),
    chooser,
    message,
  );
  return element;
}
