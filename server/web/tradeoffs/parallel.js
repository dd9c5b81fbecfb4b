// Parallel coordinates: an upright axis for each objective, and a line across them for each result.
import { KINDS, line, shape, shortened, text } from "./figure.js";

/** @import { Painter, Spot } from "./figure.js" */
/** @import { Point, Scale } from "./scene.js" */

/** Of each kind. More would be a solid block. */
export const MOST_LINES = 250;

/** @param {Point[]} points */
const thinned = (points) =>
  points.filter((_, i) => i % Math.ceil(points.length / MOST_LINES) === 0);

/**
 * @param {Spot} spot
 * @param {Spot} from
 * @param {Spot} to
 */
function distanceToSegment([x, y], [x0, y0], [x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0), 1);
  return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
}

/**
 * @param {Scale} scale
 * @param {(place: number) => Spot} spot
 * @param {number} room for its title, in pixels
 * @param {boolean} isLast then its numbers stand on the right, clear of the lines
 */
function axisShapes(scale, spot, room, isLast) {
  const [worst, best] = (scale.maximizes ? [0, 1] : [1, 0]).map(spot);
  const [x, top] = best;
  const limit = scale.limit === undefined ? null : spot(scale.limit);
  const bar =
    limit &&
    line("limit", [
      [x - 14, limit[1]],
      [x + 14, limit[1]],
    ]);
  const [offset, anchor] = isLast
    ? [6, /** @type {const} */ ("start")]
    : [-6, /** @type {const} */ ("end")];
  return [
    ...(limit && bar ? [line("excluded-stretch", [limit, worst]), bar] : []),
    line("axis", [worst, best]),
    ...scale.ticks(6).map((tick) => text(tick.text, [x + offset, spot(tick.at)[1]], anchor)),
    text(shortened(scale.name, room), [x, top - 42], "middle", "name"),
    text(shortened(scale.measure, room), [x, top - 27], "middle"),
    text(`↑ ${scale.better}`, [x, top - 12], "middle"),
  ];
}

/**
 * Each axis is turned so that better is up.
 * @type {Painter}
 */
export function paintParallel({ points, scales }, width, height) {
  const margin = Math.min(width / (2 * scales.length), 75);
  const gap = (width - 2 * margin) / (scales.length - 1);
  const [top, bottom] = [52, height - 6];
  /** @type {((place: number) => Spot)[]} */
  const axes = scales.map(({ maximizes }, i) => (place) => [
    margin + i * gap,
    top + (maximizes ? 1 - place : place) * (bottom - top),
  ]);
  /** @param {Point} point */
  const spotsOf = (point) => scales.map(({ placeOf }, i) => axes[i](placeOf(point)));
  const shown = KINDS.flatMap((kind) => thinned(points.filter((point) => point.kind === kind)));
  const lines = shown.map((point) => line(`trace ${point.kind}`, spotsOf(point)));
  return {
    shapes: [
      shape("g", { class: shown.length > MOST_LINES ? "crowded" : "" }, ...lines),
      ...scales.flatMap((scale, i) =>
        axisShapes(scale, axes[i], 2 * margin, i === axes.length - 1),
      ),
    ],
    points: shown,
    distance(point, spot) {
      const spots = spotsOf(point);
      return Math.min(...spots.slice(1).map((to, i) => distanceToSegment(spot, spots[i], to)));
    },
    highlight: (point, kind) => line(`trace ${kind}`, spotsOf(point)),
  };
}
