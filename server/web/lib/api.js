// Every request to the server. URLs are relative, so the page works under any path prefix.
import * as storage from "./storage.js";

const PATIENCE_MS = 30_000;

/** The server's refusal, or its silence: then the status is 0. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {{code?: string, detail?: string, field?: string, row?: number}} problem
   */
  constructor(status, problem) {
    super(problem.detail ?? `The server answered with error ${status}.`);
    this.status = status;
    this.problem = problem;
  }

  /** Whether the request may have been kept after all. */
  get inDoubt() {
    return this.status === 0 || this.status >= 500;
  }
}

/** @type {(connected: boolean) => void} */
let onConnection = () => {};

/** @param {typeof onConnection} listener */
export function watchConnection(listener) {
  onConnection = listener;
}

/** @returns {string | null} */
export const savedToken = () => storage.load("token");

/** @param {string | null} token */
export const saveToken = (token) =>
  token ? storage.save("token", token) : storage.remove("token");

/** @type {() => Promise<boolean>} */
let renewToken = async () => false;

/** @param {typeof renewToken} renew saves another token, or gives false */
export function whenUnauthorized(renew) {
  renewToken = renew;
}

/**
 * @param {string} path
 * @param {RequestInit} request
 * @param {"json" | "blob"} kind
 * @returns {Promise<any>}
 */
async function exchange(path, request, kind) {
  const token = savedToken();
  const headers = { ...request.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  let response, body;
  try {
    const signal = kind === "json" ? AbortSignal.timeout(PATIENCE_MS) : null;
    response = await fetch(`v1/${path}`, { ...request, headers, signal });
    const isProblem = response.headers.get("Content-Type")?.includes("problem+json");
    if (isProblem || response.ok) {
      body = response.status === 204 ? null : await response[isProblem ? "json" : kind]();
    }
  } catch {
    response = undefined;
  }
  // A proxy in front of a stopped server answers in its place, with no problem document.
  if (!response || (response.status >= 502 && !body)) {
    onConnection(false);
    throw new ApiError(0, { detail: "The server did not answer." });
  }
  onConnection(true);
  // A refused request changed nothing, so it is sent again. Another may have renewed the token.
  if (response.status === 401 && body && (savedToken() !== token || (await renewToken()))) {
    return exchange(path, request, kind);
  }
  if (!response.ok) {
    throw new ApiError(response.status, body ?? {});
  }
  return body;
}

/** @param {string} path */
export const get = (path) => exchange(path, {}, "json");

/**
 * @param {"PUT" | "PATCH" | "DELETE" | "POST"} method POST only for what changes nothing
 * @param {string} path
 * @param {object} [body]
 */
export function send(method, path, body) {
  const headers = { "Content-Type": "application/json" };
  return exchange(path, { method, headers, body: JSON.stringify(body) }, "json");
}

/**
 * A POST whose fate is in doubt keeps its key, also over a reload, so a repeat acts only once.
 * @param {string} path
 * @param {object} fields
 */
export async function post(path, fields) {
  const body = JSON.stringify(fields);
  const slot = `unanswered/${path}/${body}`;
  const key = storage.load(slot) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  storage.save(slot, key);
  const headers = { "Content-Type": "application/json", "Idempotency-Key": key };
  try {
    const reply = await exchange(path, { method: "POST", headers, body }, "json");
    storage.remove(slot);
    return reply;
  } catch (error) {
    if (error instanceof ApiError && !error.inDoubt) {
      storage.remove(slot);
    }
    throw error;
  }
}

/**
 * Needs no key: a worksheet that is sent again changes nothing.
 * @param {string} path
 * @param {ArrayBuffer} body
 */
export function upload(path, body) {
  return exchange(path, { method: "POST", headers: { "Content-Type": "text/csv" }, body }, "json");
}

/**
 * @param {string} path
 * @param {string} filename
 */
export async function download(path, filename) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await exchange(path, {}, "blob"));
  link.download = filename;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @type {import("./types.js").Method[] | undefined} */
let methods;

/** The search methods on offer, with "auto" first. */
export async function listMethods() {
  methods ??= (await get("algorithms")).algorithms;
  return methods ?? [];
}
