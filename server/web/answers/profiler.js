// The profiler: what each parameter does, with the others held at a setting that the user moves.
import * as api from "../lib/api.js";
import { arrange, button, fill, h, section } from "../lib/dom.js";
import { formatPercent } from "../lib/numbers.js";
import { hasConstraints } from "../session/objective.js";
import { choicesOf, levelOf } from "../session/space.js";
import { offerBooking } from "./booking.js";
import { describeEstimate, estimateLine, formatInterval, NOTABLE_FAILURE } from "./estimate.js";
import { choiceProfile, numberProfile } from "./profile.js";

/** @import { Level, Model, Prediction, Setting } from "../lib/types.js" */
/** @import { Session, Snapshot } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */

/** @typedef {{objectives: Record<string, Prediction | null>}} Predictions Of several objectives. */

/** While a slider moves, the curves follow this often at most. */
const PAUSE_MS = 120;

const GUIDE =
  "Each curve shows the expected result as one parameter changes and the others stay as set. " +
  "The true result lies within the band 9 times in 10.";
const OFFER = { title: "Try this setting", text: "It joins the next experiments.", runs: 1 };

/**
 * @param {Setting} setting
 * @param {Variable} variable
 * @param {Level} level
 * @returns {Setting}
 */
const withLevel = ({ params, x = [] }, { name, index }, level) =>
  params
    ? { params: { ...params, [name]: level } }
    : { x: x.map((old, i) => (i === index ? Number(level) : old)) };

/**
 * What the same setting gives in the objectives whose curves are not shown.
 * @param {Predictions} here
 * @param {Snapshot} snapshot
 */
function othersLine(here, { objective, objectives, models }) {
  const others = objectives.flatMap(({ name, label }, i) => {
    const prediction = models[i]?.trust.code !== "poor" && here.objectives[name];
    const words = prediction ? describeEstimate({ ...prediction, failure: 0 }) : "not known yet";
    return name === objective.name ? [] : [`${label}: ${words}`];
  });
  return h("p", { class: "others" }, others.join(" · "));
}

/**
 * @param {Prediction} here
 * @param {Snapshot} snapshot
 */
function readoutContent(here, { objective, spec, several }) {
  const single = formatInterval({ low: here.result_low, high: here.result_high }, objective);
  const risk = `Chance that it fails: ${formatPercent(here.failure)}.`;
  return [
    several && h("h3", {}, objective.name),
    estimateLine(here, objective),
    h(
      "small",
      {},
      `One run would probably give ${single}. `,
      here.failure >= NOTABLE_FAILURE && h("strong", { class: "broken" }, risk),
      Boolean(spec.linear_constraints?.length) && " This setting is not held to your rules.",
      hasConstraints(spec) && " This does not say if the other readings stay within their limits.",
    ),
  ];
}

/** @param {Session} session */
export function profiler(session) {
  const [readout, grid] = [
    h("div", { class: "card prediction", role: "status" }),
    h("div", { class: "plots profiles" }),
  ];
  const problem = h("p", { class: "error", role: "alert" });
  /** @type {Map<string, ReturnType<typeof numberProfile>>} */
  const views = new Map();
  /** @type {{variable: Variable, levels: Level[], view: ReturnType<typeof numberProfile>}[]} */
  let profiles = [];
  /** Null while it follows the recommended setting. @type {Setting | null} */
  let moved = null;
  /** The result axis only widens while a setting moves, so that the curves do not jump. */
  let covers = [Infinity, -Infinity];
  let [shownFor, isStale, isBusy] = ["", false, false];

  function setting() {
    const { params, x } = moved ?? session.now.status.recommended;
    return { params, x };
  }

  /** One request holds the setting itself and every curve. */
  async function predict() {
    const [here, asked] = [setting(), profiles];
    const points = asked.flatMap(({ variable, levels }) =>
      levels.map((level) => withLevel(here, variable, level)),
    );
    const { now } = session;
    const reply = await api.send("POST", `${session.path}/predict`, { points: [here, ...points] });
    /** @type {Prediction[]} */
    const predictions = now.several
      ? reply.predictions.map(
          (/** @type {Predictions} */ all) => all.objectives[now.objective.name],
        )
      : reply.predictions;
    // Meanwhile another objective may have been chosen, or this one may have lost its model.
    if (now.objective.name !== session.now.objective.name || !predictions[0]) {
      return;
    }
    const ends = [...covers, ...predictions.flatMap(({ low, high }) => [low, high])];
    const finite = ends.filter(Number.isFinite);
    covers = [Math.min(...finite), Math.max(...finite)];
    const [centre] = predictions.splice(0, 1);
    fill(
      readout,
      readoutContent(centre, now),
      now.several && othersLine(reply.predictions[0], now),
    );
    for (const { variable, levels, view } of asked) {
      const curve = predictions.splice(0, levels.length);
      view.draw({ variable, levels, curve, level: levelOf(here, variable), centre, covers });
    }
  }

  /** Never two requests at once, and the last one is for the latest setting. */
  async function follow() {
    isStale = true;
    reset.ariaDisabled = String(!moved);
    if (isBusy) {
      return;
    }
    isBusy = true;
    try {
      while (isStale && !session.signal.aborted) {
        await new Promise((resolve) => setTimeout(resolve, moved ? PAUSE_MS : 0));
        isStale = false;
        await predict();
      }
      fill(problem);
    } catch (error) {
      if (!(error instanceof api.ApiError)) {
        throw error;
      }
      shownFor = "";
      fill(problem, `The curves are not up to date. ${error.message}`);
    } finally {
      isBusy = false;
    }
  }

  /** @param {Variable} variable */
  function viewOf(variable) {
    const create = choicesOf(variable) ? choiceProfile : numberProfile;
    /** @param {Level} level */
    const move = (level) => {
      moved = withLevel(setting(), variable, level);
      follow();
    };
    const view = views.get(variable.name) ?? create(session, variable, move);
    views.set(variable.name, view);
    return view;
  }

  const showLevels = () =>
    profiles.forEach(({ variable, levels, view }) =>
      view.set(variable, levels, levelOf(setting(), variable)),
    );
  const reset = button("Back to recommended", () => {
    moved = null;
    showLevels();
    follow();
  });
  const book = button("Try this setting…", () => offerBooking(session, setting(), OFFER));
  const guide = h("p", { class: "muted" }, GUIDE);
  const element = section("What if", [reset, book], guide, readout, problem, grid);

  return {
    element,
    /** @param {Model} model */
    async update(model) {
      const { variables, modelKey, mayWork } = session.now;
      book.hidden = !mayWork;
      if (modelKey === shownFor) {
        return;
      }
      [shownFor, covers] = [modelKey, [Infinity, -Infinity]];
      profiles = variables
        .filter(({ name }) => Object.hasOwn(model.profiles, name))
        .map((variable) => ({
          variable,
          levels: model.profiles[variable.name].map((point) => point.setting),
          view: viewOf(variable),
        }));
      const isAllowed = (/** @type {Variable} */ v) =>
        choicesOf(v)?.includes(levelOf(setting(), v));
      moved = variables.some((variable) => isAllowed(variable) === false) ? null : moved;
      arrange(
        grid,
        profiles.map(({ view }) => view.element),
      );
      showLevels();
      await follow();
    },
  };
}
