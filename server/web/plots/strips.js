// A plot with one row for each choice. The names run across, so none overlaps or is left out.
import { fill, h, keyedList } from "../lib/dom.js";
import { describe, place, rangeOf, ticksOf } from "./axes.js";

/** @import { Axis } from "./axes.js" */

/**
 * @typedef {object} Strip
 * @property {string | HTMLElement} label an element is kept from one drawing to the next
 * @property {{value: number, title: string, kind: string, nudge?: number}[]} dots
 * @property {{low: number, high: number}} [interval]
 * @property {string} [remark]
 */

/** @typedef {(value: number) => number} Scale From 0 at the left to 1 at the right. */

/**
 * @param {string} kind
 * @param {Record<string, number>} shares CSS variables that place it
 * @param {string} [text]
 */
function placed(kind, shares, text) {
  const element = h("span", { class: kind }, text);
  for (const [name, share] of Object.entries(shares)) {
    element.style.setProperty(`--${name}`, share.toFixed(4));
  }
  return element;
}

/**
 * @param {Strip} strip
 * @param {Scale} scale
 */
function marks({ dots, interval }, scale) {
  const points = dots.map(({ value, title, kind, nudge = 0 }) =>
    Object.assign(placed(`dot ${kind}`, { at: scale(value), nudge }), { title }),
  );
  const bar = interval && placed("bar", { at: scale(interval.low), to: scale(interval.high) });
  return [bar, ...points];
}

/**
 * The axis may be short, so it gets two to four numbers, and fewer of long ones.
 * @param {Axis} axis
 * @param {number} low
 * @param {number} high
 */
function fewTicks(axis, low, high) {
  const all = ticksOf(axis, low, high, 5);
  const most = all.some((tick) => describe(axis, tick, 11).length > 4) ? 2 : 4;
  return all.filter((_, i) => i % Math.ceil(all.length / most) === 0);
}

/** @param {string} title */
export function strips(title) {
  const body = h("div", { class: "strips", role: "group", "aria-label": `Plot: ${title}` });
  const [ticks, caption] = [h("div", { class: "ticks" }), h("small", { class: "axis-label" })];
  /** @type {Scale} */
  let scale;
  /** @type {() => HTMLElement[]} */
  let gridLines;

  /** @param {Strip} strip */
  function row({ label }) {
    const [track, remark] = [h("div", { class: "track" }), h("small", { class: "broken" })];
    return {
      element: h("div", { class: "strip" }, h("div", { class: "name" }, label, remark), track),
      /** @param {Strip} strip */
      update(strip) {
        fill(track, gridLines(), marks(strip, scale));
        fill(remark, strip.remark);
      },
    };
  }

  const list = keyedList(body, (/** @type {Strip} */ { label }) => label, row);
  const head = h("figcaption", {}, h("h3", {}, title));
  return {
    element: h("figure", { class: "card choices" }, head, body, ticks, caption),
    /** @param {{axis: Axis, rows: Strip[], guide?: number}} drawing its axis covers every value */
    draw({ axis, rows, guide }) {
      const [low, high] = rangeOf({ ...axis, covers: [...(axis.covers ?? []), guide] }, null, null);
      /** @param {number} position */
      const share = (position) => (position - low) / (high - low);
      const positions = fewTicks(axis, low, high);
      scale = (value) => share(place(axis, value) ?? low);
      gridLines = () => [
        ...positions.map((position) => placed("grid", { at: share(position) })),
        ...(guide === undefined ? [] : [placed("guide", { at: scale(guide) })]),
      ];
      list.show(rows);
      fill(
        ticks,
        positions.map((tick) => placed("", { at: share(tick) }, describe(axis, tick, 11))),
      );
      fill(caption, axis.label);
    },
  };
}
