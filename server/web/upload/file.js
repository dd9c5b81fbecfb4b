// An uploaded file, and asking the server how it reads it.
import * as api from "../lib/api.js";
import * as storage from "../lib/storage.js";
import { checkLeftOut, noExplanation, queryOf, recall, remember } from "./explanation.js";

/** @import { Outcome, Setting } from "../lib/types.js" */
/** @import { Session } from "../session/model.js" */
/** @typedef {{duplicate?: true, detail?: string, filled?: string[]}} Novelty */
/** @typedef {Outcome & Setting & Novelty & {id: number, row: number}} Row */
/** @typedef {{heading: string, meaning: string | null, example: string}} Heading */

/**
 * @typedef {object} Finding
 * @property {string} code
 * @property {number | null} row
 * @property {string | null} column
 * @property {string} detail
 * @property {string} [text]
 * @property {number} [id]
 * @property {Correction} [correction]
 */

/**
 * @typedef {object} Correction
 * @property {number} [value]
 * @property {(number | null)[]} [values]
 * @property {Record<string, number | (number | null)[] | null>} [objectives]
 * @property {string} [status]
 */

/**
 * A reply or a refusal.
 * @typedef {object} Reading
 * @property {Row[]} [results]
 * @property {number} [blank_rows]
 * @property {string[]} [ignored_columns]
 * @property {Finding[]} [errors]
 * @property {number} [more_errors]
 * @property {Finding[]} warnings
 * @property {number} [more_warnings]
 * @property {Heading[]} headings
 * @property {{row: number, text: string}[]} skipped_rows
 * @property {string} [sheet]
 * @property {string[]} [sheets]
 */

/** @typedef {ReturnType<typeof uploadedFile>} UploadedFile */

/**
 * @param {Session} session
 * @param {ArrayBuffer} content read once, so what is saved is what was previewed
 */
export function uploadedFile(session, content) {
  /** @type {string | null} Of the explanation in storage, once the headings are known. */
  let key = null;
  let sheet = "";
  let sheetKey = "";
  let sheetChanges = 0;

  /**
   * @param {boolean} dryRun
   * @returns {Promise<Reading>}
   */
  function send(dryRun) {
    const own = Object.entries({ uid: session.uid, dry_run: String(dryRun), sheet });
    const fields = [...own.filter(([, value]) => value), ...queryOf(file.explanation)];
    return api.upload(`${session.path}/tell?${new URLSearchParams(fields)}`, content);
  }

  /** @returns {Promise<Reading>} */
  const dryRun = () =>
    send(true).catch((error) => {
      if (error instanceof api.ApiError && "errors" in error.problem) {
        return /** @type {Reading} */ (error.problem);
      }
      throw error;
    });

  /** Reads it without an explanation, to learn which one from before might fit. */
  async function recognize() {
    const changesBefore = sheetChanges;
    let reading = await dryRun();
    sheetKey = `sheet/${session.uid}/${JSON.stringify(reading.sheets)}`;
    const usual = !sheet && storage.load(sheetKey);
    if (usual && usual !== reading.sheet) {
      sheet = usual;
      reading = await dryRun();
    }
    // These are the headings of a sheet that the user has left meanwhile.
    if (sheetChanges !== changesBefore) {
      return reading;
    }
    const headings = reading.headings.map(({ heading }) => heading);
    key = `explanation/${session.uid}/${JSON.stringify(headings)}`;
    file.explanation = recall(key);
    file.isRecalled = queryOf(file.explanation).length > 0;
    return file.isRecalled ? dryRun() : reading;
  }

  const file = {
    explanation: noExplanation(),
    isRecalled: false,
    save: () => send(false),

    async read() {
      let reading = await (key ? dryRun() : recognize());
      if (checkLeftOut(file.explanation, reading.skipped_rows)) {
        reading = await dryRun();
      }
      if (key) {
        remember(key, file.explanation);
      }
      return reading;
    },

    forget() {
      file.explanation = noExplanation();
      file.isRecalled = false;
    },

    /** @param {string} name */
    chooseSheet(name) {
      storage.save(sheetKey, name);
      sheet = name;
      sheetChanges++;
      key = null;
      file.forget();
    },
  };
  return file;
}
