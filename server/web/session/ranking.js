// Turning the places typed on the cards into a ranking.
import { read } from "../lib/form.js";
import { parseNumber, TypingError } from "../lib/numbers.js";

const FEWEST = 3;

/** @param {string} text */
function parsePlace(text) {
  const place = parseNumber(text);
  if (!Number.isInteger(place) || place < 1) {
    throw new TypingError("A place is a whole number: 1 for the best, 2 for the next.");
  }
  return place;
}

/**
 * @param {{id: number, entry: HTMLInputElement}[]} cards those left blank stay out
 * @returns {number[][]} the ids that share each place, best first
 */
export function readRanking(cards) {
  const placed = cards
    .filter(({ entry }) => entry.value.trim())
    .map(({ id, entry }) => ({ id, place: read(entry, parsePlace) }));
  if (placed.length < FEWEST) {
    const blank = cards.find(({ entry }) => !entry.value.trim());
    throw new TypingError(`Give a place to at least ${FEWEST} experiments.`, blank?.entry);
  }
  const places = [...new Set(placed.map(({ place }) => place))].sort((a, b) => a - b);
  return places.map((shared) => placed.filter(({ place }) => place === shared).map(({ id }) => id));
}
