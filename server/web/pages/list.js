// The list of sessions.
import * as api from "../lib/api.js";
import { button, fill, h, keyedList } from "../lib/dom.js";
import { counted, formatCount, formatTime, formatValue } from "../lib/numbers.js";
import { poll } from "../lib/poll.js";

/** @import { Summary } from "../lib/types.js" */

const PAGE = 60;
const STATES = { running: "Open", stopped: "Stopped", damaged: "Damaged" };

/** @param {Summary} summary */
function lead({ algorithm, best_value: best }) {
  if (algorithm === "pareto") {
    return [h("strong", { class: "figure words" }, "Several objectives")];
  }
  const figure = typeof best === "number" ? formatValue(best) : "–";
  return [h("strong", { class: "figure" }, figure), " best result"];
}

/** @param {Summary} summary */
function item({ name }) {
  const link = h("a", { class: "card", href: `#/sessions/${name}` });
  return {
    element: h("li", {}, link),
    /** @param {Summary} summary */
    update(summary) {
      const { state, evaluations = 0, pending, updated_at: updated } = summary;
      const badge = h("span", { class: `badge ${state}` }, STATES[state]);
      const waiting = pending ? `, ${formatCount(pending)} waiting` : "";
      fill(
        link,
        h("div", { class: "title" }, h("h2", {}, name), badge),
        h("p", { class: "lead" }, lead(summary)),
        h("p", {}, `${counted(evaluations, "experiment")} done${waiting}`),
        h("small", {}, `Last changed ${formatTime(updated)}`),
      );
    },
  };
}

function welcome() {
  const steps = [
    ["Say what you can change.", "Temperatures, amounts, choices, and their limits."],
    ["Do the experiments it suggests.", "A handful at a time, at your own pace."],
    ["Type in the results.", "Each round is aimed better than the last."],
  ];
  return h(
    "div",
    { class: "card welcome", hidden: true },
    h("h2", {}, "Find the best setting in fewer experiments"),
    h(
      "ol",
      {},
      steps.map(([step, how]) => h("li", {}, h("strong", {}, step), ` ${how}`)),
    ),
  );
}

/** @param {AbortSignal} signal */
export function listPage(signal) {
  const [list, intro] = [h("ul", { class: "sessions" }), welcome()];
  const problem = h("p", { class: "error", role: "alert" });
  const items = keyedList(list, (/** @type {Summary} */ summary) => summary.name, item);
  /** The name after which each page starts, up to the one that is shown. */
  const trail = [""];
  /** @type {string | null} */
  let next = null;

  async function load() {
    const after = trail.length > 1 ? `&after=${trail.at(-1)}` : "";
    const reply = await api.get(`sessions?limit=${PAGE}${after}`);
    items.show(reply.sessions);
    next = reply.next;
    intro.hidden = reply.sessions.length > 0 || trail.length > 1;
    back.hidden = trail.length === 1;
    onward.hidden = !next;
  }

  const refresh = poll(load, (error) => fill(problem, error?.message), signal);
  const back = button("Previous", () => trail.length > 1 && trail.pop() && refresh(), {
    hidden: true,
  });
  const onward = button(
    "Next",
    () => next && next !== trail.at(-1) && trail.push(next) && refresh(),
    {
      hidden: true,
    },
  );
  const create = h("a", { class: "button primary", href: "#/new" }, "New session");
  return h(
    "div",
    { class: "stack" },
    h("header", { class: "page-head" }, h("h1", {}, "Sessions"), create),
    problem,
    intro,
    list,
    h("div", { class: "tools" }, back, onward),
  );
}
