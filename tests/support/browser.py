"""A real browser, for pages that people will open. Tests under tests/reports have the fixture."""

import shutil

import pytest

PHONE_PX, DESKTOP_PX = 375, 1200
_CUT_OFF = """[...document.querySelectorAll(".scroll")]
  .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText.slice(0, 40))"""


@pytest.fixture(scope="module")
def browser():
    # Per module: while playwright is open it holds this thread's event loop, which other
    # tests' servers need.
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield chromium
        chromium.close()


def page_faults(browser, html):
    """Console errors, outside requests, broken images, and whatever does not fit either width."""
    faults = []

    def refuse(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    page = browser.new_page(offline=True)
    page.route("**/*", refuse)
    page.on("console", lambda line: line.type == "error" and faults.append(f"error: {line.text}"))
    page.on("pageerror", lambda error: faults.append(f"error: {error}"))
    page.set_content(html)
    if broken := page.evaluate("[...document.images].filter(i => !i.naturalWidth).length"):
        faults.append(f"{broken} broken images")
    for width in (PHONE_PX, DESKTOP_PX):
        page.set_viewport_size({"width": width, "height": 800})
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append(f"scrolls sideways at {width} px")
        faults += [f"cut off at {width} px: {text}" for text in page.evaluate(_CUT_OFF)]
    page.close()
    return faults
