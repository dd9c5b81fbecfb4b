// Keeping a page current.
import { ApiError } from "./api.js";

const PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 15_000;

/**
 * Runs `load` now and then again and again while the page is in view, never two at once.
 * @param {(forced: boolean) => Promise<void>} load
 * @param {(error: ApiError | null) => void} report hears of each refusal, and null of each success
 * @param {AbortSignal} signal ends it
 * @returns {() => Promise<void>} forces a load that begins after the call
 */
export function poll(load, report, signal) {
  let timer = 0;
  let queue = Promise.resolve();

  /** @param {boolean} forced */
  async function turn(forced) {
    clearTimeout(timer);
    if (signal.aborted) {
      return;
    }
    const start = performance.now();
    try {
      if (forced || !document.hidden) {
        await load(forced);
        report(null);
      }
    } catch (error) {
      if (!(error instanceof ApiError)) {
        reportError(error);
      } else if (error.status) {
        report(error);
      }
    }
    // A slow load earns a longer pause, so that watching a busy server does not hold it up.
    const pause = Math.min(PAUSE_MS + 4 * (performance.now() - start), LONGEST_PAUSE_MS);
    timer = setTimeout(enqueue, pause, false);
  }

  /** @param {boolean} forced */
  function enqueue(forced) {
    queue = queue.then(() => turn(forced));
    return queue;
  }

  document.addEventListener("visibilitychange", () => enqueue(false), { signal });
  enqueue(true);
  return () => enqueue(true);
}
