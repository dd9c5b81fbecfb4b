// A titled plot that follows its box's width and the colour scheme.
import { fill, h } from "../lib/dom.js";
import uPlot from "../vendor/uPlot.esm.js";
import { describe, place, rangeOf, ticksOf } from "./axes.js";

/** @import { Axis } from "./axes.js" */

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {string} colour the name of a CSS variable
 * @property {"line" | "steps" | "dots" | "rings" | "mark" | "upper" | "lower"} kind
 *   a band is filled from an "upper" to the "lower" that follows it
 * @property {(number | null | undefined)[]} values
 */

/**
 * @typedef {object} Drawing
 * @property {Axis} x
 * @property {Axis} y
 * @property {number[]} xs ascending
 * @property {Series[]} series
 * @property {(number | undefined)[]} [guides] heights of dashed lines
 * @property {boolean} [legend]
 * @property {string} [caption]
 * @property {(index: number) => string} readout what to say of the point under the pointer
 */

const scheme = matchMedia("(prefers-color-scheme: dark)");

/** @type {(name: string) => (plot: uPlot) => string} */
const colourOf = (name) => (plot) => getComputedStyle(plot.root).getPropertyValue(`--${name}`);

/**
 * @param {Series} series
 * @param {boolean} crowded
 * @returns {uPlot.Series}
 */
function styleOf({ colour, kind }, crowded) {
  const stroke = colourOf(colour);
  if (kind === "upper" || kind === "lower") {
    return { stroke, pxAlign: false, width: 0, points: { show: false } };
  }
  if (kind === "rings") {
    const points = { show: true, size: crowded ? 4 : 7, width: 1, fill: "transparent" };
    return { stroke, paths: () => null, points };
  }
  if (kind === "dots" || kind === "mark") {
    const size = kind === "mark" ? 11 : crowded ? 4 : 7;
    return { stroke, paths: () => null, points: { show: true, size, width: 0, fill: stroke } };
  }
  const paths = kind === "steps" ? uPlot.paths.stepped?.({ align: 1 }) : uPlot.paths.linear?.();
  return {
    stroke,
    paths,
    pxAlign: kind === "steps",
    width: 2,
    points: { show: (plot) => plot.data[0].length < 2, fill: stroke },
  };
}

/**
 * @param {Series[]} series
 * @returns {uPlot.Band[]}
 */
const bandsOf = (series) =>
  series.flatMap(({ kind, colour }, i) =>
    kind === "upper" ? [{ series: [i + 1, i + 2], fill: colourOf(colour) }] : [],
  );

/**
 * @param {uPlot} plot
 * @param {Drawing} drawing
 */
function drawGuides(plot, { y, guides = [] }) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.strokeStyle = colourOf("muted")(plot);
  ctx.lineWidth = uPlot.pxRatio;
  ctx.setLineDash([5 * uPlot.pxRatio, 4 * uPlot.pxRatio]);
  ctx.beginPath();
  for (const position of guides.flatMap((value) => place(y, value) ?? [])) {
    const top = plot.valToPos(position, "y", true);
    ctx.moveTo(bbox.left, top);
    ctx.lineTo(bbox.left + bbox.width, top);
  }
  ctx.stroke();
  ctx.restore();
}

/**
 * Tells the style sheet where the data begin and end, so that a slider can lie under them.
 * @param {uPlot} plot
 * @param {Drawing} drawing
 */
function publishExtent(plot, drawing) {
  const [left, right] = endsOf(drawing).map(
    (end) => plot.valToPos(end ?? 0, "x", true) / uPlot.pxRatio,
  );
  const style = plot.root.closest("figure")?.style;
  style?.setProperty("--data-left", `${left}px`);
  style?.setProperty("--data-width", `${right - left}px`);
}

/** @param {Drawing} drawing */
const withGuides = ({ y, guides = [] }) => ({ ...y, covers: [...(y.covers ?? []), ...guides] });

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
        y: { range: (_, least, most) => rangeOf(withGuides(drawing), least, most) },
      },
      axes: [axisOptions("x"), axisOptions("y")],
      series: [{}, ...series.map((one) => styleOf(one, crowded))],
      bands: bandsOf(series),
      hooks: {
        setCursor: [showReadout],
        draw: [drawGuides, publishExtent].map((hook) => (plot) => hook(plot, drawing)),
      },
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
