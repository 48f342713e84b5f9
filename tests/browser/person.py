"""Someone at a browser, who finds things by the words on the screen, in either language."""

from axe_playwright_python.sync_playwright import Axe
from django.utils import translation
from playwright.sync_api import expect

from registry.display import numerals
from tests.rig.site import PASSWORD

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
LANGUAGE_NAMES = {"en": "English", "fa": "فارسی"}
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
BROKEN_IMAGES = "[...document.images].filter(i => i.complete && !i.naturalWidth).map(i => i.src)"
# What htmx says of a request that a newer one replaced. A failed request has other messages.
CANCELLED = ("htmx:afterRequest", "htmx:sendAbort")


class Person:
    def __init__(self, page):
        self.page, self.main = page, page.locator("main").first
        self.language, self.errors = "en", []
        page.on("console", self.hear)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("dialog", lambda dialog: dialog.accept())
        page.set_viewport_size(DESKTOP)
        page.goto("/")

    def hear(self, said):
        if said.type == "error" and not said.text.startswith(CANCELLED):
            self.errors.append(said.text)

    def words(self, english):
        with translation.override(self.language):
            return translation.gettext(english)

    def digits(self, number):
        with translation.override(self.language):
            return numerals(number)

    def log_in(self, username, language="en"):
        self.fill(username=username, password=PASSWORD)
        self.click("Log in")
        if self.page.locator("html").get_attribute("lang") != language:
            self.follow(self.page.get_by_role("button", name=LANGUAGE_NAMES[language]))
        self.language = language
        direction = "rtl" if language == "fa" else "ltr"
        expect(self.page.locator("html")).to_have_attribute("dir", direction)
        return self

    def control(self, label):
        named = {"name": self.words(label), "exact": True}
        button, link = (self.main.get_by_role(role, **named) for role in ("button", "link"))
        return button.or_(link).first

    def follow(self, control):
        # A page that waits for a job reloads itself, which must not pass for this navigation.
        control.wait_for()
        self.page.wait_for_load_state()
        with self.page.expect_navigation():
            control.click()

    def click(self, label):
        self.follow(self.control(label))

    def open(self, label):
        menu = self.page.get_by_role("navigation", name=self.words("Main menu"))
        self.follow(menu.get_by_role("link", name=self.words(label), exact=True))

    def press(self, key):
        with self.page.expect_navigation():
            self.page.keyboard.press(key)

    def fill(self, **texts):
        for name, text in texts.items():
            self.main.locator(f"[name={name}]").fill(str(text))

    def choose(self, **options):
        """Each by its value or its label, which may be indented under a larger area."""
        for name, option in options.items():
            menu = self.main.locator(f"select[name={name}]")
            choices = menu.evaluate("menu => [...menu.options].map(o => [o.value, o.text])")
            menu.select_option(next(v for v, text in choices if v == option or option in text))

    def download(self, label):
        with self.page.expect_download() as download:
            self.control(label).click()
        return download.value.path().read_bytes()

    def send(self, file):
        self.main.locator("[name=file]").set_input_files(file)
        self.click("Upload")
        self.control("Confirm and store").wait_for()
        self.page.wait_for_load_state()

    def confirm(self):
        self.click("Confirm and store")
        self.sees("What was stored")

    def sees(self, text):
        expect(self.main.get_by_text(self.words(text)).first).to_be_visible()
        self.page.wait_for_load_state()

    def figure(self, label):
        """The value that stands under or beside a label."""
        term = self.main.locator("dt").get_by_text(self.words(label), exact=True).first
        return term.locator("xpath=following-sibling::dd[1]").inner_text()

    def row(self, text):
        return self.main.get_by_role("row").filter(has_text=text).first

    def check_page(self):
        """No serious barrier for anyone, no broken chart, and no sideways scrolling on a phone."""
        page = self.page
        found = Axe().run(page).response["violations"]
        barriers = {
            each["id"]: [node["html"] for node in each["nodes"]]
            for each in found
            if each["impact"] in ("serious", "critical")
        }
        assert barriers == {}, page.url
        assert page.evaluate(BROKEN_IMAGES) == []
        page.set_viewport_size(PHONE)
        assert page.evaluate(OVERFLOW) == 0, page.url
        page.set_viewport_size(DESKTOP)
