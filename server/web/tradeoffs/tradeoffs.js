// The trade-offs between several objectives: the plot, the picked result, the limits and weights.
import { fill, h, section } from "../lib/dom.js";
import { select, tick } from "../lib/form.js";
import { formatCount } from "../lib/numbers.js";
import { resultsTable } from "../report/results.js";
import { missingIn } from "../session/objective.js";
import { figure } from "./figure.js";
import { MOST_TRIALS } from "./load.js";
import { paintPair } from "./pair.js";
import { MOST_LINES, paintParallel } from "./parallel.js";
import { pickedResult } from "./picked.js";
import { preferences } from "./preferences.js";
import { sceneOf } from "./scene.js";

/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Painter } from "./figure.js" */
/** @import { Scene } from "./scene.js" */

const TITLE = "The front among all results";
const MEANING = "Along the front, a gain in one objective costs something in another.";
const HOW = "Click or tap a result to see its setting.";
const KEYS = "Keys: ← → along the front, ↑ ↓ through all results, Home for the recommended one.";
const MOST_ROWS_ON_PAPER = 200;

/**
 * How to read the plot, and what it leaves out.
 * @param {Snapshot} snapshot
 * @param {Scene} scene
 * @param {Painter} paint
 */
function captionOf({ sample, every, front }, { points }, paint) {
  const hasLines = paint === paintParallel;
  const isCut = front.trials.length >= MOST_TRIALS;
  return [
    hasLines && "Each line is one result, and up is better on every axis.",
    sample.some((trial) => missingIn(trial).length > 0) &&
      "Results with a missing reading are not shown.",
    every > 1 && `Of the results off the front, one in ${every} is shown.`,
    isCut && `Of the front, the first ${formatCount(front.trials.length)} are shown.`,
    hasLines &&
      points.length > MOST_LINES &&
      `Lines are drawn for at most ${MOST_LINES} results of each kind.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * The ways to plot the results: all objectives at once if there are more than two, and each pair.
 * @param {Snapshot} snapshot
 * @returns {{label: string, paint: Painter}[]}
 */
function viewsOf({ objectives }) {
  const pairs = objectives.flatMap((x, i) =>
    objectives.slice(i + 1).map((y, j) => ({
      label: `${y.name} against ${x.name}`,
      /** @type {Painter} */
      paint: (scene, width, height) => paintPair(scene, [i, i + 1 + j], width, height),
    })),
  );
  const parallel = { label: "All objectives", paint: paintParallel };
  return objectives.length > 2 ? [parallel, ...pairs] : pairs;
}

/** @param {Session} session */
export function tradeoffs(session) {
  const views = viewsOf(session.now);
  const chooser = select(
    "view",
    views.map(({ label }, i) => [String(i), label]),
  );
  chooser.ariaLabel = "What to plot";
  const zoom = h("input", { type: "checkbox" });
  const controls = [views.length > 1 && chooser, tick("Zoom in on the front", zoom)];
  const tools = h("div", { class: "tools views", change: update }, controls);
  const picked = pickedResult(session, (point) => plot.mark(point));
  const plot = figure(TITLE, session.signal, picked);
  const [dials, caption, hint] = [preferences(session), h("small"), h("p", { class: "muted" })];
  plot.element.append(caption, h("small", { class: "keys" }, KEYS));
  const top = h("div", { class: "tradeoffs" }, plot.element, picked.element);

  function update() {
    const scene = sceneOf(session.now, zoom.checked);
    const { paint } = views[chooser.selectedIndex];
    const isEmpty = scene.points.length === 0;
    top.hidden = tools.hidden = isEmpty;
    fill(hint, isEmpty ? "They are plotted once a result has every reading." : `${MEANING} ${HOW}`);
    fill(caption, captionOf(session.now, scene, paint));
    if (!isEmpty) {
      plot.draw(scene, paint);
    }
    picked.update(scene);
    dials.update();
  }

  return { element: section("Trade-offs", [tools], hint, top, dials.element), update };
}

/**
 * For the report: the first plot, and a table of the front.
 * @param {Session} session
 */
export function tradeoffsOnPaper(session) {
  const { now } = session;
  const [plot, { paint }] = [figure(TITLE, session.signal), viewsOf(now)[0]];
  const scene = sceneOf(now, false);
  const [{ merit, valueIn }] = now.objectives;
  const rows = [...now.front.trials].sort(
    (a, b) => merit(valueIn(b) ?? 0) - merit(valueIn(a) ?? 0),
  );
  const isListed = rows.length > 0 && rows.length <= MOST_ROWS_ON_PAPER;
  plot.element.append(h("small", {}, captionOf(now, scene, paint)));
  const list = isListed && resultsTable(now, rows, "The front");
  const element = section(
    "Trade-offs",
    [],
    h("p", { class: "muted" }, MEANING),
    plot.element,
    list,
  );
  element.hidden = scene.points.length === 0;
  return { element, update: () => element.hidden || plot.draw(scene, paint) };
}
