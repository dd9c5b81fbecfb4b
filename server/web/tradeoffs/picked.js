// The result that is picked in the plot: its readings and setting, and stepping to another.
import { offerBooking } from "../answers/booking.js";
import { button, fill, h } from "../lib/dom.js";
import { formatValue } from "../lib/numbers.js";
import { badge } from "../session/columns.js";
import { isBeyondLimit, readingOf, withUnit } from "../session/objective.js";
import { settingList } from "../session/setting.js";
import { entry } from "./overview.js";
import { isOnFront, plotted } from "./scene.js";

/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Point, Scene } from "./scene.js" */

const STANDINGS = {
  front: "On the front.",
  beyond: "On the front, but beyond a limit.",
  beaten: "Another result is at least as good in every objective.",
  infeasible: "It breaks a constraint.",
};

/**
 * @param {Snapshot} snapshot
 * @param {Point} point
 */
function pointContent({ objectives, readings, variables, status }, { id, trial, values, kind }) {
  const results = objectives.map((objective, i) =>
    entry(
      objective.name,
      withUnit(formatValue(values[i]), objective),
      isBeyondLimit(objective, values[i]) && h("small", {}, "beyond limit"),
    ),
  );
  const others = readings.flatMap((reading) => {
    const value = readingOf(trial, reading);
    return value === undefined ? [] : [entry(reading.name, withUnit(formatValue(value), reading))];
  });
  const title = h("h3", {}, `Experiment #${id}`);
  return [
    h("div", { class: "title" }, title, id === status.recommended.id && badge("recommended")),
    h("small", {}, STANDINGS[kind]),
    h("dl", { class: "setting" }, results, others),
    settingList(variables, trial, { gauges: true }),
    h("small", {}, trial.note),
  ];
}

/**
 * @param {Session} session
 * @param {(point: Point | undefined) => void} mark shows the choice in the plot
 */
export function pickedResult(session, mark) {
  const content = h("div", { class: "stack", "aria-live": "polite" });
  /** @type {Scene} */
  let scene = { points: [], scales: [] };
  /** Null while it follows the recommendation. @type {number | null} */
  let pickedId = null;
  const picked = () => scene.points.find(({ id }) => id === pickedId);
  const current = () => picked() ?? scene.recommended ?? scene.points.at(-1);

  function show() {
    const point = current();
    fill(content, point ? pointContent(session.now, point) : []);
    again.hidden = !session.now.mayWork;
    back.hidden = onward.hidden = scene.points.filter(isOnFront).length < 2;
    mark(point === scene.recommended ? undefined : point);
  }

  /** @param {Point | undefined} point */
  function pick(point) {
    pickedId = point?.id ?? null;
    show();
  }

  /**
   * @param {Point[]} order
   * @param {number} by
   */
  function step(order, by) {
    const at = order.findIndex((point) => point === current());
    pick(order[at + by] ?? current());
  }

  /**
   * In the order of the first objective. From a result that is off the front, it steps onto it.
   * @param {number} by
   */
  function alongFront(by) {
    const [first, here] = [session.now.objectives[0], current()];
    const order = scene.points.filter((point) => isOnFront(point) || point === here);
    order.sort((a, b) => plotted(first, a.values[0]) - plotted(first, b.values[0]));
    step(order, by);
  }

  const keys = new Map([
    ["ArrowLeft", () => alongFront(-1)],
    ["ArrowRight", () => alongFront(1)],
    ["ArrowDown", () => step(scene.points, -1)],
    ["ArrowUp", () => step(scene.points, 1)],
    ["Home", () => pick(undefined)],
  ]);

  function repeat() {
    const point = current();
    const offer = { title: `Repeat experiment #${point?.id}`, text: "The first result stays." };
    return point && offerBooking(session, point.trial, { ...offer, runs: 1 });
  }

  const back = button("←", () => alongFront(-1), { "aria-label": "Previous on the front" });
  const onward = button("→", () => alongFront(1), { "aria-label": "Next on the front" });
  const again = button("Repeat it…", repeat);
  const tools = h("div", { class: "tools" }, back, onward, again);
  return {
    element: h("section", { class: "card picked", "aria-label": "Picked result" }, content, tools),
    pick,
    /** @param {KeyboardEvent} event */
    press(event) {
      const act = keys.get(event.key);
      if (act && !event.altKey && !event.ctrlKey && !event.metaKey) {
        event.preventDefault();
        act();
      }
    },
    /** @param {Scene} next */
    update(next) {
      // A recommendation that has moved is news, so it is shown.
      pickedId = next.recommended?.id === scene.recommended?.id ? pickedId : null;
      scene = next;
      show();
    },
  };
}
