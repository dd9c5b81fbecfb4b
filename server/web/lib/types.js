// The shapes of the server's replies, as far as the page reads them.

/** @typedef {number | string | boolean} Level What one parameter is set to. */
/** @typedef {{params?: Record<string, Level>, x?: number[]}} Setting */
/** @typedef {{code: string, detail: string}} Notice */

/**
 * @typedef {object} Parameter
 * @property {string} name
 * @property {"real" | "integer" | "boolean" | "categorical"} type
 * @property {number} [min]
 * @property {number} [max]
 * @property {number} [step]
 * @property {number} [sigma0]
 * @property {string} [scale]
 * @property {string} [unit]
 * @property {Level[]} [choices]
 */

/** @typedef {number | null | (number | null)[]} Column One number for all, or one each. */

/**
 * @typedef {object} Method
 * @property {string} name
 * @property {string} description
 * @property {Record<"rankings" | "distribution" | "relearn", boolean>} supports
 * @property {{name: string}[]} options
 */

/**
 * @typedef {object} Spec
 * @property {string} algorithm
 * @property {{population?: number}} options
 * @property {string} [description]
 * @property {"minimize" | "maximize"} direction
 * @property {Parameter[]} [parameters]
 * @property {number} [dimension]
 * @property {Column} [lower]
 * @property {Column} [upper]
 * @property {Column} [sigma0]
 * @property {number} constraints how many are measured with each result
 * @property {{target?: number, max_evaluations?: number}} stop
 */

/**
 * @typedef {object} Outcome
 * @property {"pending" | "completed" | "failed" | "skipped" | "expired"} status
 * @property {number | null} value
 * @property {(number | null)[]} [values]
 * @property {number[]} [constraints]
 * @property {boolean} [feasible]
 * @property {number} [rank]
 * @property {string | null} note
 */

/**
 * @typedef {object} TrialRecord
 * @property {number} id
 * @property {number} [repeat_of]
 * @property {Record<string, Level> | number[]} [asked]
 * @property {Record<string, Level | null>} [metrics]
 * @property {string | null} worker
 * @property {string | null} asked_at
 * @property {(Outcome & {corrected_at: string})[]} [corrections]
 */

/** @typedef {TrialRecord & Outcome & Setting} Trial */

/**
 * @typedef {object} Status
 * @property {string} name
 * @property {string} uid
 * @property {"running" | "stopped"} state
 * @property {Notice[]} stop_reasons
 * @property {Notice[]} warnings
 * @property {number} dimension
 * @property {number} generation
 * @property {number} restarts
 * @property {number} population
 * @property {number} evaluations
 * @property {number} unasked
 * @property {Record<Outcome["status"], number>} trials
 * @property {(Setting & {id: number, value: number | null}) | null} best
 * @property {Setting} recommended
 */

/**
 * @typedef {object} Generation
 * @property {number} generation
 * @property {number} restarts
 * @property {number | null} best
 * @property {number | null} median
 * @property {number | null} worst
 * @property {number | null} sigma
 * @property {number | null} axis_ratio
 * @property {number[]} mean
 * @property {number[]} standard_deviations
 * @property {(number | null)[]} axis_lengths
 */

/** @typedef {{variables: string[], generations: Generation[]}} History */

/**
 * @typedef {object} Summary
 * @property {string} name
 * @property {"running" | "stopped" | "damaged"} state
 * @property {number} [evaluations]
 * @property {number} [pending]
 * @property {number | null} [best_value]
 * @property {string} updated_at
 */

export {};
