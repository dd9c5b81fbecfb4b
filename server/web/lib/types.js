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
 * @property {Record<"rankings" | "distribution" | "relearn" | "objectives", boolean>} supports
 * @property {{name: string}[]} options
 */

/** @typedef {{min?: number, max?: number}} Limits */
/** @typedef {Limits & {name: string, unit?: string}} Reading */
/** @typedef {Limits & {coefficients: Record<string, number> | number[]}} Rule */

/**
 * @typedef {object} ObjectiveSpec
 * @property {string} name
 * @property {Spec["direction"]} [direction]
 * @property {string} [unit]
 * @property {number} [target]
 * @property {number} [limit] the worst value still of interest
 * @property {number} [weight]
 */

/** @typedef {Record<string, number | null>} ObjectiveValues By name; null is a missing reading. */

/**
 * @typedef {object} Spec
 * @property {string} algorithm
 * @property {{population?: number, surrogate?: boolean}} options
 * @property {number} seed
 * @property {string} [description]
 * @property {"minimize" | "maximize" | "match"} [direction]
 * @property {ObjectiveSpec[]} [objectives]
 * @property {Rule[]} [linear_constraints]
 * @property {Parameter[]} [parameters]
 * @property {number} [dimension]
 * @property {Column} [lower]
 * @property {Column} [upper]
 * @property {Column} [sigma0]
 * @property {number | Reading[]} constraints those measured with each result, or how many
 * @property {{target?: number, max_evaluations?: number}} stop
 */

/**
 * @typedef {object} Outcome
 * @property {"pending" | "completed" | "failed" | "skipped" | "expired"} status
 * @property {number | null} value
 * @property {(number | null)[]} [values]
 * @property {ObjectiveValues} [objectives] in place of the value, if there are several
 * @property {Record<string, (number | null)[]>} [replicates] of those objectives that have any
 * @property {number[] | Record<string, number>} [constraints]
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
 * @property {(Setting & Pick<Trial, "id" | "value" | "objectives" | "constraints">) | null} best
 * @property {Setting & (Estimate | {value: null}) & Recommendation} recommended
 * @property {{count: number, within_limits: number}} [front]
 * @property {Notice} outlook
 * @property {"viewer" | "worker" | "admin"} [role]
 * @property {string} created_at
 * @property {string} updated_at
 */

/** @typedef {{value: number, low: number, high: number}} Estimate With its 90% interval. */
/** @typedef {Estimate & {result_low: number, result_high: number, failure: number}} Prediction */

/**
 * @typedef {object} Recommendation All but `at_limits` come with several objectives only.
 * @property {string[]} at_limits
 * @property {number | null} [id]
 * @property {ObjectiveValues | null} [objectives]
 * @property {Record<string, Estimate | {value: null} | null>} [estimates]
 */

/**
 * @typedef {object} Hypervolume
 * @property {Record<string, number> | null} reference
 * @property {number} hypervolume
 * @property {{id: number, results: number, hypervolume: number}[]} progress
 */

/**
 * @typedef {object} Confirmation
 * @property {number[]} ids
 * @property {number} pending
 * @property {number | null} mean
 * @property {number} expected
 * @property {number} low
 * @property {number} high
 * @property {boolean | null} agrees
 */

/**
 * @typedef {object} Model
 * @property {number} results
 * @property {number} quality
 * @property {number} noise
 * @property {Notice} trust
 * @property {Record<string, number>} importance
 * @property {Record<string, (Estimate & {setting: Level})[]>} profiles
 * @property {{id: number, expected: number, value: number}[]} suspects
 * @property {(Confirmation & Setting) | null} confirmation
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
 * @property {string} [algorithm]
 * @property {number} [evaluations]
 * @property {number} [pending]
 * @property {number | null} [best_value]
 * @property {string} updated_at
 */

export {};
