// The results in the plane of two objectives.
import { coordinates, KINDS, line, shape, shortened, text } from "./figure.js";
import { isOnFront } from "./scene.js";

/** @import { Picture, Spot } from "./figure.js" */
/** @import { Point, Scale, Scene } from "./scene.js" */
/** @typedef {(across: number, up: number) => Spot} Plane From places on the axes to pixels. */

const CROWD = 300;

/**
 * @param {Scale} scale
 * @param {number} room in pixels
 */
function titleOf({ label, maximizes, better }, room) {
  const hint = maximizes ? `${better} is better →` : `← ${better} is better`;
  return [
    shape("tspan", { class: "name" }, shortened(label, room - 125)),
    shape("tspan", { dx: 10 }, hint),
  ];
}

/**
 * Shades what lies beyond a limit.
 * @param {Scale} scale
 * @param {Plane} spot with this scale's place first
 */
function limitShapes({ limit, maximizes }, spot) {
  if (limit === undefined) {
    return [];
  }
  const [edge, worst] = [[spot(limit, 0), spot(limit, 1)], maximizes ? 0 : 1];
  return [line("excluded", [...edge, spot(worst, 1), spot(worst, 0)]), line("limit", edge)];
}

/**
 * The edge of what the front beats.
 * @param {Point[]} points
 * @param {Scale} x
 * @param {(point: Point) => Spot} spotOf
 */
function staircase(points, x, spotOf) {
  const spots = points.filter(isOnFront).map(spotOf);
  spots.sort(([a], [b]) => (x.maximizes ? b - a : a - b));
  /** @type {Spot[]} */
  const steps = spots.flatMap((spot, i) => (i ? [[spot[0], spots[i - 1][1]], spot] : [spot]));
  return steps.length > 0 ? [line("staircase", steps)] : [];
}

/**
 * All of one kind are one path, which keeps thousands quick.
 * @param {string} kind
 * @param {Spot[]} spots
 * @param {number} radius
 */
function dots(kind, spots, radius) {
  const arc = `a${radius} ${radius} 0 1 0`;
  const circle = `m${-radius} 0${arc} ${2 * radius} 0${arc} ${-2 * radius} 0`;
  const d = spots.map((spot) => `M${coordinates(spot)}${circle}`).join("");
  return shape("path", { class: `dots ${kind}`, d });
}

/**
 * @param {Scene} scene
 * @param {number[]} pair the objectives across and up
 * @param {number} width
 * @param {number} height
 * @returns {Picture}
 */
export function paintPair({ points, scales }, pair, width, height) {
  const [x, y] = pair.map((index) => scales[index]);
  const yTicks = y.ticks(height / 55);
  const left = 30 + 7 * Math.max(2, ...yTicks.map((tick) => tick.text.length));
  const [right, top, bottom] = [width - 10, 6, height - 42];
  /** @type {Plane} */
  const spot = (across, up) => [left + across * (right - left), bottom + up * (top - bottom)];
  /** @param {Point} point */
  const spotOf = (point) => spot(x.placeOf(point), y.placeOf(point));
  const centred = { "text-anchor": "middle" };
  const upright = { ...centred, transform: `translate(9 ${(top + bottom) / 2}) rotate(-90)` };
  const radius = points.length > CROWD ? 2.2 : 4;
  /** @param {string} kind */
  const spotsOf = (kind) => points.filter((point) => point.kind === kind).map(spotOf);
  return {
    shapes: [
      ...x
        .ticks(width / 95)
        .flatMap(({ at, text: words }) => [
          line("grid", [spot(at, 0), spot(at, 1)]),
          text(words, [spot(at, 0)[0], bottom + 12], "middle"),
        ]),
      ...yTicks.flatMap(({ at, text: words }) => [
        line("grid", [spot(0, at), spot(1, at)]),
        text(words, [left - 6, spot(0, at)[1]], "end"),
      ]),
      shape(
        "text",
        { ...centred, x: (left + right) / 2, y: height - 9 },
        ...titleOf(x, right - left),
      ),
      shape("text", upright, ...titleOf(y, bottom - top)),
      ...limitShapes(x, spot),
      ...limitShapes(y, (up, across) => spot(across, up)),
      // Seen in two of its objectives, a front of more has no such edge.
      ...(scales.length === 2 ? staircase(points, x, spotOf) : []),
      ...KINDS.map((kind) => dots(kind, spotsOf(kind), radius)),
    ],
    points,
    distance(point, [pointerX, pointerY]) {
      const [pointX, pointY] = spotOf(point);
      return Math.hypot(pointX - pointerX, pointY - pointerY);
    },
    highlight: (point, kind) => dots(kind, [spotOf(point)], kind === "picked" ? 10 : 6.5),
  };
}
