// Messages that belong to no one part of the page.
import { fill, h } from "./dom.js";

const TOAST_MS = 6000;
let timer = 0;

/** @param {string} id */
const place = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} text */
export function toast(text) {
  place("toast").replaceChildren(h("p", {}, text));
  clearTimeout(timer);
  timer = setTimeout(() => place("toast").replaceChildren(), TOAST_MS);
}

/** @param {boolean} connected */
export function showConnection(connected) {
  const advice = " What you type stays in this browser; save it when this message has gone.";
  const lost = h("p", {}, h("strong", {}, "The server is not answering."), advice);
  fill(place("connection"), !connected && lost);
}
