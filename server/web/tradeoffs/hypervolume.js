// Progress with several objectives: the hypervolume of the front, as the results came in.
import { h, section } from "../lib/dom.js";
import { counted, listed, rounded } from "../lib/numbers.js";
import { chart } from "../plots/chart.js";
import { readingPlots } from "../plots/progress.js";
import { withUnit } from "../session/objective.js";

/** @import { Session, Snapshot } from "../session/model.js" */

const MEANING =
  "The hypervolume is the size of all that the front beats. It grows with each better or new " +
  "trade-off, so once it levels off, more experiments are adding little.";

/**
 * @param {Snapshot} snapshot
 * @returns {import("../plots/chart.js").Drawing}
 */
function drawingOf({ front: { progress, reference }, objectives }) {
  const corner = objectives.map(
    (one) => `${one.name} ${withUnit(rounded(reference?.[one.name] ?? NaN, 4), one)}`,
  );
  const values = progress.map(({ hypervolume }) => hypervolume);
  return {
    x: { label: "Results", whole: true },
    y: {},
    xs: progress.map(({ results }) => results),
    series: [{ label: "Hypervolume", colour: "accent", kind: "steps", values }],
    caption: `Measured from ${listed(corner)}. A limit moves that point, and so the whole curve.`,
    readout: (i) => `${rounded(values[i], 5)} after ${counted(progress[i].results, "result")}`,
  };
}

/** @param {Session} session */
export function hypervolume(session) {
  const [plot, readings] = [chart("Hypervolume", 220, session.signal), readingPlots(session)];
  const meaning = h("p", { class: "muted" }, MEANING);
  const element = section("Progress", [], meaning, plot.element, readings.element);
  return {
    element,
    update() {
      const { front, sample } = session.now;
      const results = sample.filter(({ status }) => status === "completed");
      plot.element.hidden = meaning.hidden = front.progress.length === 0;
      element.hidden = results.length === 0 || (meaning.hidden && !session.now.readings.length);
      plot.draw(drawingOf(session.now));
      readings.draw(results);
    },
  };
}
