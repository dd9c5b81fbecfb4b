// One session: puts its parts together, and keeps them current.
import { closeUp } from "../answers/close-up.js";
import { explanation } from "../answers/explanation.js";
import * as api from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { poll } from "../lib/poll.js";
import { panels } from "../plots/panels.js";
import { progress } from "../plots/progress.js";
import { bench } from "../session/bench.js";
import { manageTools } from "../session/manage.js";
import { loadSnapshot } from "../session/model.js";
import { record } from "../session/record.js";
import { summary } from "../session/summary.js";
import { warnings } from "../session/warnings.js";
import { hypervolume } from "../tradeoffs/hypervolume.js";
import { tradeoffs } from "../tradeoffs/tradeoffs.js";

/** @import { Session } from "../session/model.js" */
/** @typedef {{element: HTMLElement, update: () => unknown}} Part */

/**
 * @param {Session} session
 * @returns {Part}
 */
function heading(session) {
  const goals = session.now.objectives.map(({ goal }) => h("span", { class: "badge" }, goal));
  const about = h("p", { class: "muted about" });
  const title = h("div", { class: "title" }, h("h1", {}, session.name), goals);
  const manage = manageTools(session);
  const report = h("a", { class: "button", href: `#/sessions/${session.name}/report` }, "Report");
  const onPaper = h(
    "small",
    { class: "on-paper" },
    "For every result, print the session’s Report.",
  );
  const tools = h("div", { class: "tools" }, report, manage);
  return {
    element: h("header", { class: "page-head" }, h("div", {}, title, about, onPaper), tools),
    update() {
      manage.hidden = !session.now.mayManage;
      fill(about, session.now.spec.description);
    },
  };
}

const TOP = [heading, warnings, summary, bench];
const FOR_ONE = [...TOP, explanation, progress, record, panels];
const FOR_SEVERAL = [...TOP, tradeoffs, hypervolume, closeUp, record];

/**
 * @param {string} name
 * @param {AbortSignal} signal
 */
export function sessionPage(name, signal) {
  const path = `sessions/${name}`;
  const problem = h("p", { class: "error", role: "alert" });
  const body = h("div", { class: "sections" }, h("p", { class: "muted" }, "Loading…"));
  /** @type {Session | undefined} */
  let session;
  /** @type {Part[]} */
  let parts = [];
  let [seen, settled, needsModel] = ["", false, false];

  /** @param {boolean} forced */
  async function load(forced) {
    // Before the request, so that a forced load that fails is made up for.
    settled &&= !forced;
    const status = await api.get(`${path}/status`);
    const state = JSON.stringify(status);
    if (settled && state === seen) {
      return;
    }
    settled = false;
    const kept = needsModel ? undefined : session?.now;
    needsModel = false;
    const now = await loadSnapshot(path, status, kept);
    if (signal.aborted) {
      return;
    }
    if (!session || session.uid !== status.uid) {
      const fresh = (session = { name, uid: status.uid, path, now, refresh, signal });
      parts = (now.several ? FOR_SEVERAL : FOR_ONE).map((part) => part(fresh));
      body.replaceChildren(...parts.map(({ element }) => element));
    }
    session.now = now;
    await Promise.all(parts.map((part) => part.update()));
    // Two changes in quick succession can leave the same status, so each is followed by one more load.
    settled = state === seen;
    seen = state;
  }

  /** @param {api.ApiError | null} error */
  function report(error) {
    const isGone = error?.problem.code === "session_not_found";
    fill(
      problem,
      isGone ? `There is no session called ${name}. It may have been deleted.` : error?.message,
    );
    body.hidden = Boolean(error) && !session;
  }

  /** @type {Session["refresh"]} */
  function refresh({ model = false } = {}) {
    needsModel ||= model;
    return reload();
  }

  const reload = poll(load, report, signal);
  return h("div", { class: "stack" }, problem, body);
}
