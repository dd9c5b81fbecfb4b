// Shows the page that the address's hash names.
import { watchConnection } from "./lib/api.js";
import { showConnection } from "./lib/notify.js";
import { signInButton } from "./lib/sign-in.js";
import { createPage } from "./pages/create.js";
import { listPage } from "./pages/list.js";
import { reportPage } from "./pages/report.js";
import { sessionPage } from "./pages/session.js";

const main = /** @type {HTMLElement} */ (document.getElementById("page"));
let visit = new AbortController();

function show() {
  visit.abort();
  visit = new AbortController();
  const [, name, report] =
    /^#\/sessions\/([A-Za-z0-9][\w.-]*)(\/report)?$/.exec(location.hash) ?? [];
  if (name) {
    main.replaceChildren((report ? reportPage : sessionPage)(name, visit.signal));
  } else {
    main.replaceChildren(location.hash === "#/new" ? createPage() : listPage(visit.signal));
  }
  document.title = name ? `${name} · cmaesd` : "cmaesd";
}

addEventListener("hashchange", () => {
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  show();
  main.focus();
  scrollTo(0, 0);
});
watchConnection(showConnection);
document.querySelector(".masthead nav")?.append(signInButton(show));
show();
