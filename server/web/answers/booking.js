// Booking runs of one exact setting: to confirm it, or to repeat a doubtful result.
import * as api from "../lib/api.js";
import { openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { field, input, read } from "../lib/form.js";
import { toast } from "../lib/notify.js";
import { counted, parseNumber, TypingError } from "../lib/numbers.js";
import { settingList } from "../session/setting.js";

/** @import { Setting } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */

const MOST_RUNS = 20;

/** @param {string} text */
function parseRuns(text) {
  const count = parseNumber(text);
  if (!Number.isInteger(count) || count < 1 || count > MOST_RUNS) {
    throw new TypingError(`Type a whole number from 1 to ${MOST_RUNS}.`);
  }
  return count;
}

/**
 * @param {Session} session
 * @param {Setting} setting
 * @param {{title: string, text: string, runs: number}} offer
 */
export function offerBooking(session, { params, x }, { title, text, runs }) {
  const control = input("runs", { value: runs });
  openDialog({
    title,
    content: [
      h("p", { class: "muted" }, text),
      settingList(session.now.variables, { params, x }),
      field("Number of runs", control),
    ],
    confirm: "Book",
    async submit() {
      const count = read(control, parseRuns);
      const body = { count, given: params ?? x, uid: session.uid };
      const { trials } = await api.post(`${session.path}/ask`, body);
      toast(`Booked ${counted(trials.length, "run")}, under “Next experiments”`);
      session.refresh({ model: true });
    },
  });
}
