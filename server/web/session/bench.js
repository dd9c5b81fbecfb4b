// The experiments to do next.
import * as api from "../lib/api.js";
import { agrees } from "../lib/dialog.js";
import { button, fill, h, keyedList, section } from "../lib/dom.js";
import { actions, tick } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { counted, formatCount } from "../lib/numbers.js";
import * as storage from "../lib/storage.js";
import { card, draftPrefix } from "./card.js";
import { conditions } from "./conditions.js";
import { invitation } from "./invitation.js";
import { loadTrials } from "./model.js";
import { hasConstraints } from "./objective.js";
import { readRanking } from "./ranking.js";
import { REPLICATES_HINT } from "./result.js";
import { choicesOf, MOST_VARIABLES } from "./space.js";
import { addUnasked } from "./unasked.js";
import { worksheetTools } from "./worksheet.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session, Snapshot } from "./model.js" */

/**
 * @param {Snapshot} snapshot
 * @param {boolean} ranking
 */
function guidance({ status, pending, mayWork }, ranking) {
  const waiting = status.trials.pending;
  if (!mayWork) {
    return `${counted(waiting, "experiment")} waiting. Your token lets you look, but not enter results.`;
  }
  if (waiting === 0) {
    return status.state === "stopped"
      ? "The search has stopped, so it suggests no more experiments."
      : "Nothing is waiting for a result. Get the next experiments when you are ready.";
  }
  const part = waiting > pending.length ? ` These are the first of ${formatCount(waiting)}.` : "";
  return ranking
    ? `Give each a place: 1 is the best, and equals share a place. A saved ranking is final.${part}`
    : `Do them in any order.${part} ${REPLICATES_HINT}`;
}

/** @param {number} waiting */
const wantsAnotherRound = (waiting) =>
  agrees({
    title: "Get more before these are done?",
    text:
      `${counted(waiting, "experiment")} still ${waiting === 1 ? "waits" : "wait"} for a result. ` +
      "New ones are added to them, and are aimed better once those results are in.",
    confirm: "Get more anyway",
  });

/** @param {Session} session */
export function bench(session) {
  const { path, uid } = session;
  const modeKey = `${uid}/ranking`;
  const [hint, grid] = [h("p", { class: "muted" }), h("div", { class: "trials" })];
  const tools = h("div", { class: "tools" });
  const asking = actions(tools);
  const rankBar = h("div", { class: "tools" });
  const ranker = actions(rankBar);
  const rankBox = h("input", { type: "checkbox", checked: Boolean(storage.load(modeKey)) });
  const mode = tick("I have no number to measure, and will rank the experiments instead", rankBox);
  const [steering, sheets] = [conditions(session), worksheetTools(session)];
  const invite = invitation(session, sheets);
  /** @type {Trial[]} */
  let trials = [];
  /** Saved here, but perhaps still pending in a reply that was already under way. */
  const dismissed = new Set();

  const isRanking = () => (session.now.status.best ? session.now.ranks : rankBox.checked);
  const saveRanking = button("Save the ranking", () => ranker.run(tellRanking), {
    class: "primary",
  });
  /** @param {number} id */
  const moveOn = (id) => (cards.views().find((view) => view.id > id)?.entry ?? saveRanking).focus();
  /** @type {ReturnType<typeof keyedList<Trial, ReturnType<typeof card>>>} */
  const cards = keyedList(
    grid,
    (trial) => JSON.stringify([trial.id, isRanking(), session.now.variables.map(choicesOf)]),
    (trial) => card(session, trial, { ranking: isRanking(), dismiss, moveOn }),
  );

  function show() {
    const hadFocus = grid.contains(document.activeElement);
    cards.show(trials.filter(({ id }) => !dismissed.has(id)));
    // Never on to another card: what is typed next was meant for the one that has gone.
    if (hadFocus && !grid.contains(document.activeElement)) {
      element.querySelector("h2")?.focus({ preventScroll: true });
    }
    const isEmpty = cards.views().length === 0;
    fill(hint, guidance(session.now, isRanking()));
    rankBar.hidden = !isRanking() || isEmpty || !session.now.mayWork;
    askRound.classList.toggle("primary", isEmpty);
  }

  /** @param {number} id */
  function dismiss(id) {
    const others = cards.views().filter((view) => view.id !== id);
    const hadFocus = cards
      .views()
      .some((v) => v.id === id && v.element.contains(document.activeElement));
    dismissed.add(id);
    show();
    if (hadFocus) {
      ((others.find((view) => view.id > id) ?? others[0])?.entry ?? askRound).focus();
    }
  }

  async function tellRanking() {
    const ranking = readRanking(cards.views());
    await api.post(`${path}/tell`, { ranking, uid });
    for (const id of ranking.flat()) {
      storage.remove(draftPrefix(session) + id);
      dismissed.add(id);
    }
    show();
    askRound.focus();
    toast(`Saved the ranking of ${counted(ranking.flat().length, "experiment")}`);
    session.refresh();
  }

  /** @param {number | "generation"} count */
  async function ask(count) {
    const origin = document.activeElement;
    const reply = await api.post(`${path}/ask`, { count, uid, ...steering.read() });
    await session.refresh();
    if (reply.trials.length === 0) {
      const wait = "No more for now: first save or skip the experiments that are waiting.";
      toast(reply.state === "stopped" ? "The search has stopped." : wait);
    } else if (document.activeElement === origin) {
      cards
        .views()
        .find(({ id }) => id === reply.trials[0].id)
        ?.entry.focus();
    }
  }

  async function askForRound() {
    const { pending, status } = session.now;
    const waiting = status.trials.pending - pending.filter(({ id }) => dismissed.has(id)).length;
    if (waiting === 0 || (await wantsAnotherRound(waiting))) {
      await ask("generation");
    }
  }

  const askRound = button("Get the next round", () => asking.run(askForRound));
  const askOne = button("Get one", () => asking.run(() => ask(1)));
  const own = button("Add your own…", () => addUnasked(session));
  tools.append(askRound, askOne, own);
  rankBar.append(saveRanking, ranker.message);
  rankBox.addEventListener("change", () => {
    storage.save(modeKey, rankBox.checked);
    show();
    session.refresh();
  });
  const element = section(
    "Next experiments",
    [tools],
    asking.message,
    hint,
    invite.element,
    steering.element,
    mode,
    grid,
    rankBar,
    sheets,
  );

  /** A card that has been typed in stays, even if its experiment is no longer pending. */
  async function update() {
    const { pending, status, spec, supports, several, objective, mayWork } = session.now;
    const known = new Map(pending.map((trial) => [trial.id, trial]));
    for (;;) {
      const drafts = storage.keysAfter(draftPrefix(session)).map(Number);
      const id = drafts.find((id) => !known.has(id) && id <= session.now.total);
      if (id === undefined) {
        break;
      }
      known.set(id, (await loadTrials(path, `after=${id - 1}&limit=1`))[0]);
    }
    trials = [...known.values()].sort((a, b) => a.id - b.id);
    const needsNumbers = several || hasConstraints(spec) || objective.target !== undefined;
    mode.hidden = Boolean(status.best) || needsNumbers || !supports.rankings || !mayWork;
    tools.hidden = sheets.hidden = !mayWork;
    steering.update();
    invite.update();
    askRound.hidden = askOne.hidden = status.state === "stopped";
    own.hidden = isRanking() || status.dimension > MOST_VARIABLES;
    show();
  }

  return { element, update };
}
