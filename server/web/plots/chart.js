// A titled plot that follows its box's width and the colour scheme.
import { fill, h } from "../lib/dom.js";
import uPlot from "../vendor/uPlot.esm.js";
import { describe, place, rangeOf, ticksOf } from "./axes.js";

/** @import { Axis } from "./axes.js" */

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {string} colour the name of a CSS variable
 * @property {"line" | "steps" | "dots" | "mark"} kind
 * @property {(number | null | undefined)[]} values
 */

/**
 * @typedef {object} Drawing
 * @property {Axis} x
 * @property {Axis} y
 * @property {number[]} xs ascending
 * @property {Series[]} series
 * @property {boolean} [legend]
 * @property {string} [caption]
 * @property {(index: number) => string} readout what to say of the point under the pointer
 */

const scheme = matchMedia("(prefers-color-scheme: dark)");

/** @param {string} name */
const colourOf = (name) => () => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/**
 * @param {Series} series
 * @param {boolean} crowded
 * @returns {uPlot.Series}
 */
function styleOf({ colour, kind }, crowded) {
  const stroke = colourOf(colour);
  if (kind === "dots" || kind === "mark") {
    const size = kind === "mark" ? 11 : crowded ? 4 : 7;
    return { stroke, paths: () => null, points: { show: true, size, width: 0, fill: stroke } };
  }
  const paths = kind === "steps" ? uPlot.paths.stepped?.({ align: 1 }) : uPlot.paths.linear?.();
  return {
    stroke,
    paths,
    width: 2,
    points: { show: (plot) => plot.data[0].length < 2, fill: stroke },
  };
}

/** @param {Series} series */
function legendItem({ label, colour, kind }) {
  const item = h("li", { class: kind }, label);
  item.style.setProperty("--swatch", `var(--${colour})`);
  return item;
}

/**
 * @param {string} title
 * @param {number} height
 * @param {AbortSignal} signal
 */
export function chart(title, height, signal) {
  const box = h("div", { class: "plot", role: "img", "aria-label": `Plot: ${title}` });
  const [legend, caption] = [h("ul", { class: "legend" }), h("small")];
  const readout = h("span", { class: "readout", "aria-hidden": "true" });
  const head = h("figcaption", {}, h("h3", {}, title), readout);
  box.style.height = `${height}px`;
  /** @type {Drawing} */
  let drawing;
  /** @type {uPlot | undefined} */
  let plot;
  let builtFor = "";

  /**
   * @param {"x" | "y"} side
   * @returns {uPlot.Axis}
   */
  function axisOptions(side) {
    const font = `12px ${getComputedStyle(document.body).fontFamily}`;
    const count = () => Math.max(3, side === "x" ? box.clientWidth / 75 : height / 42);
    /** @type {uPlot.Axis.Size} */
    const width = (_, labels) =>
      14 + 7 * Math.max(3, ...(labels ?? []).map(({ length }) => length));
    return {
      font,
      labelFont: font,
      label: drawing[side].label,
      labelSize: 18,
      stroke: colourOf("muted"),
      grid: { stroke: colourOf("grid"), width: 1 },
      ticks: { show: false },
      size: side === "x" ? 26 : width,
      splits: (_, __, low, high) => ticksOf(drawing[side], low, high, count()),
      values: (_, ticks) => ticks.map((tick) => describe(drawing[side], tick, 11)),
    };
  }

  /** @param {uPlot} plot */
  function showReadout({ cursor: { idx } }) {
    readout.textContent =
      typeof idx === "number" && idx < drawing.xs.length ? drawing.readout(idx) : "";
  }

  function render() {
    if (!drawing || box.clientWidth === 0) {
      return;
    }
    const { x, y, xs, series } = drawing;
    const data = /** @type {uPlot.AlignedData} */ ([
      xs.map((value) => place(x, value)),
      ...series.map(({ values }) => values.map((value) => place(y, value))),
    ]);
    const crowded = xs.length > 200;
    const shape = JSON.stringify([
      series.map((s) => s.colour),
      crowded,
      box.clientWidth,
      scheme.matches,
    ]);
    if (plot && shape === builtFor) {
      plot.setData(data);
      return;
    }
    builtFor = shape;
    plot?.destroy();
    /** @type {uPlot.Options} */
    const options = {
      width: box.clientWidth,
      height,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
      scales: {
        x: { time: false, range: () => rangeOf(drawing.x, ...endsOf(drawing)) },
        y: { range: (_, least, most) => rangeOf(drawing.y, least, most) },
      },
      axes: [axisOptions("x"), axisOptions("y")],
      series: [{}, ...series.map((one) => styleOf(one, crowded))],
      hooks: { setCursor: [showReadout] },
    };
    plot = new uPlot(options, data, box);
  }

  const observer = new ResizeObserver(() => plot?.width !== box.clientWidth && render());
  observer.observe(box);
  scheme.addEventListener("change", render, { signal });
  signal.addEventListener("abort", () => {
    observer.disconnect();
    plot?.destroy();
  });

  return {
    element: h("figure", { class: "card" }, head, box, legend, caption),
    /** @param {Drawing} next */
    draw(next) {
      drawing = next;
      fill(legend, next.legend ? next.series.map(legendItem) : []);
      fill(caption, next.caption);
      render();
    },
  };
}

/**
 * The first and last x. uPlot's own are made up when there is only one point.
 * @param {Drawing} drawing
 * @returns {[number | null, number | null]}
 */
function endsOf({ x, xs }) {
  return [place(x, xs[0]), place(x, xs.at(-1))];
}
