// How it is going: the server’s outlook or its reason to stop, under a headline.
import { counted, median } from "../lib/numbers.js";
import { describeTarget } from "./objective.js";

/** @import { Snapshot } from "./model.js" */
/** @typedef {{tone: "good" | "neutral" | "caution", title: string, text: string}} Verdict */

/** @type {Map<string, [Verdict["tone"], string]>} */
const OUTLOOKS = new Map([
  ["too_early", ["neutral", "Too early to tell"]],
  ["improving", ["good", "Still improving"]],
  ["settled", ["good", "Levelled off"]],
  ["no_signal", ["caution", "No clear effect"]],
]);

/** @type {(tone: Verdict["tone"], title: string, text: string) => Verdict} */
const verdict = (tone, title, text) => ({ tone, title, text });

/** @param {Snapshot} snapshot */
function whyStopped({ status, spec, objective }) {
  const [{ code, detail }] = status.stop_reasons;
  const again = "To check for something better elsewhere, restart the search.";
  switch (code) {
    case "target":
      return verdict(
        "good",
        "Target reached",
        `The best result meets your target of ${describeTarget(objective, spec.stop.target ?? NaN)}. Repeat it to make sure.`,
      );
    case "tol_x":
    case "tol_value":
    case "no_effect":
      return verdict("good", "Settled", `Nothing nearby does better. ${again}`);
    case "exhausted":
      return verdict("good", "All tried", detail);
    case "max_seconds":
      return verdict("caution", "Time is up", "The time limit has passed. Results still count.");
    case "stagnation":
      return verdict("caution", "No longer improving", `It has gained nothing for long. ${again}`);
    case "diverged":
      return verdict("caution", "Running away", "Results improve without end. Set limits.");
    default:
      return verdict("caution", "Stopped", detail);
  }
}

/**
 * Rankings have no scale, but a search that keeps preferring one region narrows.
 * @param {Snapshot} snapshot
 */
function judgeRankings({ variables }) {
  const shares = variables.map(({ spread = NaN, sigma0 = NaN }) => spread / sigma0);
  const share = median(shares.filter(Number.isFinite));
  const advice = "Stop when you can no longer tell the experiments of a round apart.";
  const width = `The search is ${Math.ceil(100 * share)}% as wide as at first.`;
  return share < 0.5
    ? verdict("good", "Closing in", `${width} ${advice}`)
    : verdict("neutral", "Still exploring", advice);
}

/** @param {Snapshot} snapshot */
function judgeTrend(snapshot) {
  const { status, ranks, several } = snapshot;
  const round = counted(status.population, "experiment");
  if (!status.best) {
    const lack = several ? "Nothing on the front yet" : "Nothing feasible yet";
    const title = status.trials.completed > 0 ? lack : "No results yet";
    return verdict("neutral", title, `The search learns after each round of ${round}.`);
  }
  if (ranks) {
    return judgeRankings(snapshot);
  }
  const { code, detail } = status.outlook;
  const [tone, title] = OUTLOOKS.get(code) ?? ["neutral", "Outlook"];
  return verdict(tone, title, detail);
}

/**
 * @param {Snapshot} snapshot
 * @returns {Verdict}
 */
export function judge(snapshot) {
  const reason = snapshot.status.stop_reasons[0]?.code;
  if (reason !== "max_evaluations") {
    return reason ? whyStopped(snapshot) : judgeTrend(snapshot);
  }
  const { title, text } = judgeTrend(snapshot);
  return verdict("caution", "Budget used up", `At the end: ${title.toLowerCase()}. ${text}`);
}
