// The trade-offs between several objectives: the plots, the picked result, the limits and weights.
import { fill, h, section } from "../lib/dom.js";
import { field, select, tick } from "../lib/form.js";
import { formatCount } from "../lib/numbers.js";
import { resultsTable } from "../report/results.js";
import { missingIn } from "../session/objective.js";
import { figure } from "./figure.js";
import { paintPair } from "./pair.js";
import { MOST_LINES, paintParallel } from "./parallel.js";
import { pickedResult } from "./picked.js";
import { preferences } from "./preferences.js";
import { sceneOf } from "./scene.js";

/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Scene } from "./scene.js" */

const MEANING = "Along the front, a gain in one objective costs something in another.";
const HOW =
  "Click or tap a result to see its setting. In a plot, ← and → step along the front, " +
  "↑ and ↓ through all results, and Home returns to the recommended one.";
const MOST_ROWS_ON_PAPER = 200;

/**
 * What the plots leave out.
 * @param {Snapshot} snapshot
 * @param {Scene} scene
 */
function omissions({ sample, every, front, status, objectives }, { points }) {
  const isCut = front.trials.length < (status.front?.count ?? 0);
  return [
    sample.some((trial) => missingIn(trial).length > 0) &&
      "Results with a missing reading are not shown.",
    every > 1 && `Of the results off the front, one in ${every} is shown.`,
    isCut && `Of the front, the first ${formatCount(front.trials.length)} are shown.`,
    objectives.length > 2 &&
      points.length > MOST_LINES &&
      `Lines are drawn for at most ${MOST_LINES} results of each kind.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * With three objectives or more, any two can be plotted against each other.
 * @param {Snapshot} snapshot
 */
function pairChooser({ objectives }) {
  /** @type {[string, string][]} */
  const pairs = objectives.flatMap((x, i) =>
    objectives
      .slice(i + 1)
      .map(
        (y, j) =>
          /** @type {[string, string]} */ ([`${i} ${i + 1 + j}`, `${y.name} against ${x.name}`]),
      ),
  );
  return select("pair", pairs);
}

/**
 * @param {Session} session
 * @param {() => number[]} pair
 * @param {Parameters<typeof figure>[3]} [listener]
 */
function figuresOf({ now, signal }, pair, listener) {
  /** @type {import("./figure.js").Painter} */
  const plane = (scene, width, height) => paintPair(scene, pair(), width, height);
  return now.objectives.length === 2
    ? [figure("The front among all results", plane, signal, listener)]
    : [
        figure("Each line is a result, and up is better", paintParallel, signal, listener),
        figure("Two at a time", plane, signal, listener),
      ];
}

/** @param {Session} session */
export function tradeoffs(session) {
  const zoom = h("input", { type: "checkbox", change: update });
  const chooser = pairChooser(session.now);
  chooser.addEventListener("change", update);
  const picked = pickedResult(session, (point) => plots.forEach(({ mark }) => mark(point)));
  const plots = figuresOf(session, () => chooser.value.split(" ").map(Number), picked);
  const [main, second] = plots.map(({ element }) => element);
  second?.firstElementChild?.after(field("Pair", chooser));
  const [dials, caption, hint] = [preferences(session), h("small"), h("p", { class: "muted" })];
  main.append(caption);
  const top = h("div", { class: "tradeoffs" }, main, picked.element);
  const zoomer = tick("Zoom in on the front", zoom);
  const element = section("Trade-offs", [zoomer], hint, top, dials.element, second);

  function update() {
    const scene = sceneOf(session.now, zoom.checked);
    const isEmpty = scene.points.length === 0;
    [top, zoomer, second].forEach((part) => part?.toggleAttribute("hidden", isEmpty));
    fill(hint, isEmpty ? "They are plotted once a result has every reading." : `${MEANING} ${HOW}`);
    fill(caption, omissions(session.now, scene));
    if (!isEmpty) {
      plots.forEach(({ draw }) => draw(scene));
    }
    picked.update(scene);
    dials.update();
  }

  return { element, update };
}

/**
 * For the report: the main plot, and a table of the front.
 * @param {Session} session
 */
export function tradeoffsOnPaper(session) {
  const { now } = session;
  const [plot] = figuresOf(session, () => [0, 1]);
  const scene = sceneOf(now, false);
  const [{ merit, valueIn }] = now.objectives;
  const rows = [...now.front.trials].sort(
    (a, b) => merit(valueIn(b) ?? 0) - merit(valueIn(a) ?? 0),
  );
  const isListed = rows.length > 0 && rows.length <= MOST_ROWS_ON_PAPER;
  plot.element.append(h("small", {}, omissions(now, scene)));
  const list = isListed && resultsTable(now, rows, "The front");
  const element = section(
    "Trade-offs",
    [],
    h("p", { class: "muted" }, MEANING),
    plot.element,
    list,
  );
  element.hidden = scene.points.length === 0;
  return { element, update: () => element.hidden || plot.draw(scene) };
}
