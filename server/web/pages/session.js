// One session: puts its parts together, and keeps them current.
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

/** @import { Session } from "../session/model.js" */
/** @typedef {{element: HTMLElement, update: () => unknown}} Part */

/**
 * @param {Session} session
 * @returns {Part}
 */
function heading(session) {
  const [goal, about] = [h("span", { class: "badge" }), h("p", { class: "muted about" })];
  const title = h("div", { class: "title" }, h("h1", {}, session.name), goal);
  return {
    element: h("header", { class: "page-head" }, h("div", {}, title, about), manageTools(session)),
    update() {
      fill(goal, session.now.sign > 0 ? "Higher is better" : "Lower is better");
      fill(about, session.now.spec.description);
    },
  };
}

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
  let [seen, settled] = ["", false];

  /** @param {boolean} forced */
  async function load(forced) {
    const status = await api.get(`${path}/status`);
    const state = JSON.stringify(status);
    if (!forced && settled && state === seen) {
      return;
    }
    settled = false;
    const now = await loadSnapshot(path, status);
    if (signal.aborted) {
      return;
    }
    if (!session || session.uid !== status.uid) {
      const fresh = (session = { name, uid: status.uid, path, now, refresh, signal });
      parts = [heading, warnings, summary, bench, progress, record, panels].map((part) =>
        part(fresh),
      );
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

  const refresh = poll(load, report, signal);
  return h("div", { class: "stack" }, problem, body);
}
