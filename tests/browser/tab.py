"""The page in a browser, found by the roles and labels that a person goes by."""

import re

from playwright.sync_api import expect

# Chromium logs these for requests that are refused or unanswered.
REFUSED = r"Failed to load resource: the server responded with a status of 4\d\d"
UNANSWERED = r"Failed to load resource: net::ERR_"


class Tab:
    def __init__(self, page, origin):
        self.page = page
        self.origin = origin
        self.errors = []
        self.requests = []
        self.tolerated = []
        page.on("console", self._note)
        page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.add_init_script(
            """addEventListener("securitypolicyviolation", (event) =>
                 console.error(`CSP: ${event.violatedDirective} ${event.blockedURI}`))"""
        )

    def _note(self, line):
        # A session with few results has no model, and the page asks to learn why.
        has_no_model = "status of 409" in line.text and line.location["url"].endswith("/model")
        if line.type == "error" and not has_no_model:
            self.errors.append(line.text)

    def tolerate(self, pattern):
        self.tolerated.append(pattern)

    def complaints(self):
        errors = [e for e in self.errors if not any(re.match(p, e) for p in self.tolerated)]
        own = (f"{self.origin}/", f"blob:{self.origin}/")
        return errors + [url for url in self.requests if not url.startswith(own)]

    @property
    def dialog(self):
        return self.page.get_by_role("dialog")

    @property
    def cards(self):
        return self.region("Next experiments").get_by_role("form")

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def plots(self, region):
        return self.region(region).locator("canvas:visible, .strips:visible")

    def open_report(self):
        self.page.get_by_role("link", name="Report", exact=True).click()
        expect(self.button("Print, or save as PDF")).to_be_enabled()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name):
        self.button(name).click()

    def card(self, number):
        return self.page.get_by_role("form", name=f"Experiment #{number}", exact=True)

    def entry(self, number):
        return self.page.get_by_label(re.compile(f" of #{number}$"))

    def row(self, number):
        header = self.page.get_by_role("rowheader", name=f"#{number}", exact=True)
        return self.page.get_by_role("row").filter(has=header)

    def submit(self, number, text):
        self.entry(number).fill(text)
        self.entry(number).press("Enter")

    def save(self, number, text):
        self.submit(number, text)
        expect(self.card(number)).to_have_count(0)

    def confirm(self, name):
        self.dialog.get_by_role("button", name=name, exact=True).click()
        expect(self.dialog.get_by_role("button", name=name, exact=True)).to_have_count(0)

    def upload(self, content, name="sheet.csv"):
        with self.page.expect_file_chooser() as chooser:
            self.click("Upload results…")
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path().read_text(encoding="utf-8-sig")

    def scrolls_sideways(self):
        return self.page.evaluate(
            """() => [document.documentElement, ...document.querySelectorAll("dialog")]
                       .some((box) => box.scrollWidth > box.clientWidth)"""
        )


def fill(scope, values):
    """Fills in controls by their labels."""
    for label, value in values.items():
        control = scope.get_by_label(label, exact=True)
        if control.evaluate("(control) => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
