"""From a mail that a real server received to a recorded order: on a phone, with scripts off."""

import pytest

from advisor.delivery.links import Links
from advisor.web.server import listen_on, serving
from reports.mail.compose import browser_view
from tests.support.browser import PHONE_PX
from tests.support.desk import ANALYST, AUDITOR, OWN, PLANNER
from tests.support.servers import MailServer
from tests.support.sites import MARCH, later


@pytest.fixture
def mail(new_plant, monkeypatch):
    """The planner's, while the desk is served under a sub-path."""
    listener = listen_on("127.0.0.1", 0)
    new_plant.edit("http://localhost", f"http://127.0.0.1:{listener.getsockname()[1]}/kaub")
    new_plant.edit("Raw material A", "Dimethylaminopropylamin-Natronlauge-Gemisch <img src=x>")
    with MailServer() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        new_plant.morning()
    with serving(new_plant.open_desk().desk, listener):
        yield next(mail for mail in server.received if mail.recipients == [PLANNER])


@pytest.fixture
def phone(browser):
    context = browser.new_context(
        java_script_enabled=False, viewport={"width": PHONE_PX, "height": 667}
    )
    page = context.new_page()
    page.faults = []
    page.on("console", lambda line: line.type == "error" and page.faults.append(line.text))
    yield page
    context.close()


def press_tab_until(page, text):
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.innerText") == text:
            return
    pytest.fail(f"The keyboard does not reach {text!r}.")


def test_a_planner_goes_from_the_mail_to_a_recorded_order(phone, mail, new_plant):
    phone.set_content(browser_view(mail.raw))

    phone.get_by_role("link").first.click()
    phone.wait_for_load_state()
    button = phone.get_by_role("button", name="I ordered this")
    box = button.bounding_box()

    assert "key=" not in phone.url
    assert box["y"] + box["height"] < 667  # no scrolling
    assert phone.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True]
    assert not new_plant.open_orders()
    button.click()
    phone.get_by_role("heading", name="Ordered: 20 TEU by barge").wait_for()
    assert [(o.open_teu, o.due) for o in new_plant.open_orders()] == [(20, later(MARCH, 21))]
    assert not phone.faults


def test_the_text_parts_link_and_a_keyboard_are_enough_even_with_a_slip(phone, mail, new_plant):
    phone.goto(next(word for word in mail.text.split() if word.startswith("http://")))

    press_tab_until(phone, "I ordered another quantity or date")
    phone.keyboard.press("Enter")
    phone.keyboard.press("Tab")
    phone.keyboard.type("1.250\n")
    phone.locator("[aria-invalid]:focus").wait_for()
    phone.keyboard.press("Control+a")
    phone.keyboard.type("12.5\n")

    phone.get_by_role("heading", name="Ordered: 12.5 TEU by barge").wait_for()
    assert [order.open_teu for order in new_plant.open_orders()] == [12.5]


@pytest.mark.usefixtures("mail")
def test_every_page_fits_a_phone_in_german_with_every_field_labelled(phone, new_plant):
    pages = {
        PLANNER: ["/", "/orders", "/upload", f"/what-if?number={OWN}&level=50"],
        ANALYST: ["/", "/orders", "/policies", "/reports"],
        AUDITOR: ["/audit", "/audit/verify", "/audit/morning", "/rules", "/sign-in"],
    }
    unlabelled = """[...document.querySelectorAll('input:not([type=hidden]), select')]
        .filter(field => !field.labels.length && !field.ariaLabel).length"""

    for address, paths in pages.items():
        for path in paths:
            phone.goto(Links(new_plant.site).url(address, path) + "&language=de")
            phone.evaluate("document.querySelectorAll('details').forEach(it => it.open = true)")
            overflow = "[document.documentElement, content].some(e => e.scrollWidth > innerWidth)"
            assert not phone.evaluate(overflow), path
            assert not phone.evaluate(unlabelled), path
            assert phone.evaluate("document.documentElement.lang") == "de"
    assert not phone.faults
