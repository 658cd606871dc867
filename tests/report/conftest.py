import shutil

import pytest
from playwright.sync_api import sync_playwright

import fairdraw as fd


@pytest.fixture(scope="module")
def browser():
    if (program := shutil.which("chromium")) is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file. Any console message, dialog or further request fails the test."""
    page, events, visited = browser.new_page(offline=True), [], []
    page.set_default_timeout(20_000)
    for kind in ("console", "pageerror"):
        page.on(kind, lambda event: events.append(str(event)))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: events.append(request.url))

    def opened(path):
        visited.append(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert events == visited


@pytest.fixture
def show(visit, tmp_path):
    """Opens the report of a model or a space."""

    def opened(model, method="auto"):
        space = model if isinstance(model, fd.Space) else fd.Space(model, method=method)
        fd.Analysis(space).write_report(tmp_path / "report.html")
        return visit(tmp_path / "report.html")

    return opened
