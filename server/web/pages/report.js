// A session's report, laid out for paper. It shows one moment, and does not update.
import { closeUps } from "../answers/close-up.js";
import { explanation } from "../answers/explanation.js";
import { doubts } from "../answers/doubts.js";
import * as api from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { formatTime } from "../lib/numbers.js";
import { progress } from "../plots/progress.js";
import { methodSection, specSection } from "../report/method.js";
import { resultsSections } from "../report/results.js";
import { loadSnapshot } from "../session/model.js";
import { summary } from "../session/summary.js";
import { warnings } from "../session/warnings.js";
import { hypervolume } from "../tradeoffs/hypervolume.js";
import { tradeoffsOnPaper } from "../tradeoffs/tradeoffs.js";

/**
 * @param {HTMLElement} sheet
 * @param {string} name
 * @param {AbortSignal} signal
 */
async function compose(sheet, name, signal) {
  const path = `sessions/${name}`;
  const [status, { version }] = await Promise.all([
    api.get(`${path}/status`),
    api.get("../healthz"),
  ]);
  const now = { ...(await loadSnapshot(path, status)), mayWork: false, mayManage: false };
  const session = { name, uid: status.uid, path, now, signal, refresh: async () => {} };
  const [results, corrections] = await resultsSections(session);
  const findings = now.several
    ? [tradeoffsOnPaper, hypervolume, closeUps]
    : [explanation, progress];
  const parts = [warnings, summary, doubts, ...findings].map((part) => part(session));
  const [caveats, answer, doubtful, ...plots] = parts.map(({ element }) => element);
  const title = h(
    "header",
    {},
    h("h1", {}, name),
    h("p", { class: "about" }, now.spec.description),
    h("small", {}, `Report of ${formatTime(new Date().toISOString())}`),
  );
  results.firstElementChild?.after(doubtful);
  const method = methodSection(now, version);
  sheet.replaceChildren(
    title,
    caveats,
    answer,
    method,
    ...plots,
    results,
    corrections,
    specSection(now),
  );
  await Promise.all(parts.map((part) => part.update()));
}

/**
 * @param {string} name
 * @param {AbortSignal} signal
 */
export function reportPage(name, signal) {
  const sheet = h("article", { class: "sections report" }, h("p", { class: "muted" }, "Loading…"));
  const printButton = button("Print, or save as PDF", () => print(), {
    class: "primary",
    disabled: true,
  });
  const back = h("a", { href: `#/sessions/${name}` }, "Back to the session");
  compose(sheet, name, signal).then(
    () => (printButton.disabled = false),
    (error) =>
      error instanceof api.ApiError
        ? fill(sheet, h("p", { class: "error", role: "alert" }, error.message))
        : reportError(error),
  );
  return h(
    "div",
    { class: "stack paper" },
    h("div", { class: "page-head" }, back, printButton),
    sheet,
  );
}
