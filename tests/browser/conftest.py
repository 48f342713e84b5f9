import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.person import Person
from tests.needs import missing
from tests.rig.baseline import baseline  # noqa: F401
from tests.rig.processes import PATIENCE_SECONDS

PROGRAMS = ("chromium", "chromium-browser", "google-chrome")


# No wider than a module: Django refuses queries in a thread where Playwright is running.
@pytest.fixture(scope="module")
def chromium():
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        missing("Chromium is not on the path.")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(chromium, site):
    """Open the site for one more person. Any error in their console fails the test."""
    people = []
    with ExitStack() as windows:

        def open_window():
            context = chromium.new_context(base_url=f"http://127.0.0.1:{site.port}")
            windows.enter_context(context).set_default_timeout(PATIENCE_SECONDS * 1000)
            people.append(Person(context.new_page()))
            return people[-1]

        yield open_window
    assert [error for person in people for error in person.errors] == []
