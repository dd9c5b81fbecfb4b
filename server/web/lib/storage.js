// Small values that outlast a reload. Where the browser refuses to store them, they last until then.

const PREFIX = `cmaesd:${location.pathname}:`;

/** @type {Map<string, string>} */
const unstored = new Map();

/**
 * @param {string} key
 * @returns {any} null if there is none
 */
export function load(key) {
  try {
    return JSON.parse(unstored.get(key) ?? localStorage.getItem(PREFIX + key) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function save(key, value) {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(value));
    unstored.delete(key);
  } catch {
    unstored.set(key, JSON.stringify(value));
  }
}

/** @returns {Partial<Storage>} */
function stored() {
  try {
    return localStorage;
  } catch {
    return {};
  }
}

/** @param {string} key */
export function remove(key) {
  unstored.delete(key);
  stored().removeItem?.(PREFIX + key);
}

/**
 * What follows `start` in each key that begins with it.
 * @param {string} start
 */
export function keysAfter(start) {
  const keys = [...Object.keys(stored()), ...[...unstored.keys()].map((key) => PREFIX + key)];
  return [...new Set(keys)]
    .filter((key) => key.startsWith(PREFIX + start))
    .map((key) => key.slice((PREFIX + start).length));
}
