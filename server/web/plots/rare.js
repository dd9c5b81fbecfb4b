// Finding results for the choices that a thinned sample happens to miss.
import { pagesOfTrials } from "../session/model.js";
import { choicesOf, levelOf } from "../session/space.js";

/** @import { Trial } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @import { Variable } from "../session/space.js" */

/**
 * @param {Variable[]} variables
 * @param {Trial[]} trials
 */
function missingChoices(variables, trials) {
  const measured = trials.filter(({ value }) => value !== null);
  return variables.flatMap((variable) => {
    const seen = new Set(measured.map((trial) => levelOf(trial, variable)));
    const missing = choicesOf(variable)?.filter((choice) => !seen.has(choice)) ?? [];
    return missing.map((choice) => ({ variable, choice }));
  });
}

/**
 * Reads on through the record from where it last stopped, until every choice has a result.
 * @param {Session} session
 * @param {Variable[]} variables
 */
export function rareChoices(session, variables) {
  /** @type {Trial[]} */
  const found = [];
  let after = 0;

  return async function find() {
    const { sample, every, status, pending } = session.now;
    const current = variables.map(({ index }) => session.now.variables[index]);
    let missing = every === 1 ? [] : missingChoices(current, [...sample, ...found]);
    if (missing.length > 0) {
      for await (const page of pagesOfTrials(session.path, status.dimension, after)) {
        const measured = page.filter(({ value }) => value !== null);
        found.push(
          ...missing.flatMap(
            ({ variable, choice }) => measured.find((t) => levelOf(t, variable) === choice) ?? [],
          ),
        );
        missing = missingChoices(current, [...sample, ...found]);
        // A trial that still waits may yet get its result.
        after = Math.min(page.at(-1)?.id ?? after, (pending[0]?.id ?? Infinity) - 1);
        if (missing.length === 0) {
          break;
        }
      }
    }
    return found;
  };
}
