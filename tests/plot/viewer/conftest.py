import shutil

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Not for the session: while Playwright runs, no other test could start an asyncio loop.
@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (executable := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on PATH")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open some HTML from a file. Any script error, or request for another file, fails the test."""
    tab, faults, path = browser.new_page(), [], tmp_path / "page.html"
    tab.set_default_timeout(20_000)
    tab.on("pageerror", faults.append)
    tab.on("console", lambda message: message.type != "error" or faults.append(message.text))
    tab.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))

    def open_page(html):
        path.write_text(html, encoding="utf-8")
        tab.goto(path.as_uri())
        return tab

    yield open_page
    tab.close()
    assert not faults
