// A plot in which a result can be picked. It is SVG, so the style sheet colours it, on paper too.
import { fill, h } from "../lib/dom.js";

/** @import { Point, Scene } from "./scene.js" */
/** @typedef {[number, number]} Spot In pixels, from the top left. */

/**
 * @typedef {object} Picture
 * @property {SVGElement[]} shapes
 * @property {Point[]} points those that were drawn
 * @property {(point: Point, spot: Spot) => number} distance
 * @property {(point: Point, kind: string) => SVGElement} highlight
 */

/** @typedef {(scene: Scene, width: number, height: number) => Picture} Painter */

/** A finger needs about this many pixels. */
const REACH = 22;

/** From the back to the front of the picture. */
export const KINDS = /** @type {const} */ (["infeasible", "beaten", "beyond", "front"]);

const LEGEND = new Map([
  ["recommended", "Recommended"],
  ["front", "On the front"],
  ["beyond", "Front, beyond a limit"],
  ["beaten", "Beaten"],
  ["infeasible", "Breaks a constraint"],
  ["limit", "Limit"],
]);

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(SVGElement | string)} children
 */
export function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/** @param {Spot} spot */
export const coordinates = (spot) => spot.map((pixels) => pixels.toFixed(1)).join(" ");

/**
 * @param {string} kind
 * @param {Spot[]} spots
 */
export const line = (kind, spots) =>
  shape("path", { class: kind, d: `M${spots.map(coordinates).join("L")}` });

/**
 * @param {string} words
 * @param {Spot} spot
 * @param {"start" | "middle" | "end"} anchor
 * @param {string} [kind]
 */
export const text = (words, [x, y], anchor, kind = "") =>
  shape("text", { x, y, "text-anchor": anchor, class: kind }, words);

/**
 * @param {string} words
 * @param {number} pixels
 */
export function shortened(words, pixels) {
  const most = Math.max(3, Math.floor(pixels / 7.2));
  return [...words].length > most ? `${[...words].slice(0, most - 1).join("")}…` : words;
}

/** @param {Scene} scene */
function legendItems({ points, scales, recommended }) {
  /** @type {Set<unknown>} */
  const present = new Set(points.map(({ kind }) => kind));
  present.add(recommended && "recommended");
  present.add(scales.some(({ limit }) => limit !== undefined) && "limit");
  return [...LEGEND].flatMap(([kind, label]) =>
    present.has(kind) ? [h("li", { class: `key-${kind}` }, label)] : [],
  );
}

/**
 * @param {Picture} picture
 * @param {Spot} spot
 */
function nearest({ points, distance }, spot) {
  /** @type {Point | undefined} */
  let found;
  let least = REACH;
  for (const point of points) {
    // Where they crowd, a result on the front is more likely meant.
    const away = distance(point, spot) - (point.kind === "front" ? 1 : 0);
    [found, least] = away < least ? [point, away] : [found, least];
  }
  return found;
}

/**
 * @param {string} title
 * @param {AbortSignal} signal
 * @param {{pick: (point: Point) => void, press: (event: KeyboardEvent) => void}} [listener]
 */
export function figure(title, signal, listener) {
  const [base, marks] = [shape("g", {}), shape("g", {})];
  const canvas = shape("svg", { "aria-hidden": "true" }, base, marks);
  const role = listener ? { role: "application", tabindex: 0 } : { role: "img" };
  const box = h("div", { class: "front-plot", "aria-label": `Plot: ${title}`, ...role }, canvas);
  const [legend, readout] = [h("ul", { class: "legend" }), h("span", { class: "readout" })];
  const head = h("figcaption", {}, h("h3", {}, title), readout);
  /** @type {Scene | undefined} */
  let scene;
  /** @type {Painter} */
  let paint;
  /** @type {Picture | undefined} */
  let picture;
  /** @type {Point | undefined} */
  let picked;
  let width = 0;

  /** @param {Point | undefined} point */
  function mark(point) {
    picked = point;
    const { recommended } = scene ?? {};
    marks.replaceChildren(
      ...(picture && picked ? [picture.highlight(picked, "picked")] : []),
      ...(picture && recommended ? [picture.highlight(recommended, "recommended")] : []),
    );
  }

  function render() {
    width = box.clientWidth;
    if (scene && width > 0) {
      const height = Math.round(Math.min(Math.max(0.62 * width, 290), 400));
      picture = paint(scene, width, height);
      canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
      base.replaceChildren(...picture.shapes);
      mark(picked);
    }
  }

  /** @param {MouseEvent} event */
  function under({ clientX, clientY }) {
    const { left, top } = canvas.getBoundingClientRect();
    return picture && nearest(picture, [clientX - left, clientY - top]);
  }

  if (listener) {
    box.addEventListener("keydown", listener.press);
    box.addEventListener("click", (event) => {
      const point = under(event);
      return point && listener.pick(point);
    });
    box.addEventListener("pointermove", (event) => {
      const point = under(event);
      box.classList.toggle("near", Boolean(point));
      fill(readout, point && `#${point.id}`);
    });
    box.addEventListener("pointerleave", () => fill(readout));
  }
  // Drawing changes the box's height, which an observer may not do in the frame that it observes.
  const observer = new ResizeObserver(
    () => width !== box.clientWidth && requestAnimationFrame(render),
  );
  observer.observe(box);
  signal.addEventListener("abort", () => observer.disconnect());

  return {
    element: h("figure", { class: "card" }, head, box, legend),
    mark,
    /**
     * @param {Scene} next
     * @param {Painter} painter
     */
    draw(next, painter) {
      [scene, paint] = [next, painter];
      fill(legend, legendItems(next));
      render();
    },
  };
}
