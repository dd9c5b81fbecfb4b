// Asking for a token when the server wants one, and the button that signs in and out.
import * as api from "./api.js";
import { openDialog } from "./dialog.js";
import { button, h } from "./dom.js";
import { field, input, read } from "./form.js";
import { TypingError } from "./numbers.js";

/**
 * Also takes a whole line of the token file, which is what `cmaesd --new-token` prints.
 * @param {string} text
 */
function parseToken(text) {
  const token = /^(?:(?:viewer|worker|admin)\s+([!-~]+)(?:\s+\S+)?|([!-~]+))$/.exec(text.trim());
  if (!token) {
    throw new TypingError("A token is one word of plain letters, digits and signs.");
  }
  return token[1] ?? token[2];
}

/** @returns {Promise<boolean>} whether one was given */
async function askForToken() {
  const control = input("token", { type: "password" });
  const reason = api.savedToken()
    ? "The server did not accept that token."
    : "This server needs a token. Whoever runs it can give you one.";
  let given = false;
  api.saveToken(null);
  await openDialog({
    title: "Sign in",
    content: [
      h("p", {}, reason),
      field("Token", control, "This browser keeps it until you sign out."),
    ],
    confirm: "Sign in",
    submit() {
      api.saveToken(read(control, parseToken));
      given = true;
    },
  }).closed;
  return given;
}

/** @param {() => void} showPage shows the current page afresh */
export function signInButton(showPage) {
  /** @type {Promise<boolean> | null} */
  let asking = null;
  // The page polls, so a form that was cancelled would come back every few seconds.
  let declined = false;

  function update() {
    element.textContent = declined ? "Sign in" : "Sign out";
    element.hidden = !api.savedToken() && !declined;
  }

  /** Requests that are refused together share one form. */
  function ask() {
    asking ??= askForToken().then((given) => {
      [asking, declined] = [null, !given];
      update();
      return given;
    });
    return asking;
  }

  const element = button("", async () => {
    if (!declined) {
      api.saveToken(null);
      location.reload();
    } else if (await ask()) {
      showPage();
    }
  });
  api.whenUnauthorized(async () => !declined && ask());
  update();
  return element;
}
