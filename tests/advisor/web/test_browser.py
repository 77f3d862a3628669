"""From a mail that a real server received to a recorded order: on a phone, with scripts off."""

import re
import threading
from contextlib import ExitStack
from urllib.parse import urljoin

import pytest

from advisor.web.server import listen_on, serving
from reports.mail.compose import browser_view
from tests.support.browser import PHONE_PX
from tests.support.desk import ANALYST, AUDITOR, OWN, PLANNER
from tests.support.servers import MailServer
from tests.support.sites import MARCH, later


@pytest.fixture
def server(new_plant, monkeypatch):
    """The mail server after the morning, while the desk is served under a sub-path."""
    listener = listen_on("127.0.0.1", 0)
    new_plant.edit("http://localhost", f"http://127.0.0.1:{listener.getsockname()[1]}/kaub")
    new_plant.edit("Raw material A", "Dimethylaminopropylamin-Natronlauge-Gemisch <img src=x>")
    with MailServer() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        new_plant.morning()
        with serving(new_plant.open_desk().desk, listener):
            yield server


@pytest.fixture
def mail(server):
    return server.to(PLANNER)[0]


@pytest.fixture
def new_phone(browser):
    with ExitStack() as stack:

        def new_phone():
            size = {"width": PHONE_PX, "height": 667}
            context = stack.enter_context(
                browser.new_context(java_script_enabled=False, viewport=size)
            )
            page = context.new_page()
            page.faults = []
            page.on("console", lambda line: is_fault(line) and page.faults.append(line.text))
            return page

        yield new_phone


@pytest.fixture
def phone(new_phone):
    return new_phone()


def is_fault(line):
    return line.type == "error" and "401" not in line.text  # the page that asks for a sign-in


def follow_first_link(page, mail):
    page.set_content(browser_view(mail.raw))
    page.get_by_role("link").first.click()


def ask_for_code(page, server):
    """Returns the code from the mail that then arrives."""
    arrived = threading.Event()
    server.on_step = lambda step: step == "taken" and arrived.set()
    page.locator("input[type=email]").fill(PLANNER)
    page.get_by_role("button", name="Send me a code").click()
    assert arrived.wait(30)
    return re.search(r"\b\d{8}\b", server.received[-1].text)[0]


def enter_code(page, code):
    page.locator("input[autocomplete=one-time-code]").fill(code)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def sign_in(page, plant, address):
    cookie = {"name": "kaub_desk", "value": plant.cookie(address)}
    page.context.add_cookies([cookie | {"domain": "127.0.0.1", "path": "/kaub"}])


def press_tab_until(page, text):
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.innerText") == text:
            return
    pytest.fail(f"The keyboard does not reach {text!r}.")


def test_a_planner_goes_from_the_mail_through_the_code_to_an_order(phone, server, mail, new_plant):
    follow_first_link(phone, mail)

    enter_code(phone, ask_for_code(phone, server))
    phone.wait_for_load_state()
    button = phone.get_by_role("button", name="I ordered this")
    box = button.bounding_box()

    assert box["y"] + box["height"] < 667  # no scrolling
    assert phone.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True]
    assert not new_plant.open_orders()
    button.click()
    phone.get_by_role("heading", name="Ordered: 20 TEU by barge").wait_for()
    assert [(o.open_teu, o.due) for o in new_plant.open_orders()] == [(20, later(MARCH, 21))]
    assert not phone.faults


def test_a_second_browser_with_the_same_mails_sees_and_changes_nothing(
    phone, new_phone, server, mail, new_plant
):
    carrier, before = new_phone(), new_plant.dump()
    for page in (carrier, phone):
        follow_first_link(page, mail)
        code = ask_for_code(page, server)

    enter_code(carrier, code)
    assert "That code does not work" in carrier.inner_text("main")
    enter_code(phone, code)
    for link in (word for word in mail.text.split() if word.startswith("http://")):
        assert carrier.goto(link).status == 401
        assert "Natronlauge" not in carrier.content()
        assert phone.goto(link).status == 200
    for action in [it.get_attribute("action") for it in phone.locator("form[method=post]").all()]:
        token = carrier.locator("[name=csrf_token]").get_attribute("value")
        if "sign-out" not in action:
            reply = carrier.request.post(urljoin(phone.url, action), form={"csrf_token": token})
            assert reply.status == 401
    assert new_plant.dump() == before


def test_the_text_parts_link_and_a_keyboard_are_enough_even_with_a_slip(phone, mail, new_plant):
    sign_in(phone, new_plant, PLANNER)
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
        AUDITOR: ["/audit", "/audit/verify", "/audit/morning", "/rules", "/sign-in", "/sessions"],
    }
    unlabelled = """[...document.querySelectorAll('input:not([type=hidden]), select')]
        .filter(field => !field.labels.length && !field.ariaLabel).length"""

    for address, paths in pages.items():
        sign_in(phone, new_plant, address)
        phone.goto(f"{new_plant.desk.web.url}/?language=de")
        for path in paths:
            assert phone.goto(new_plant.desk.web.url + path).ok, path
            phone.evaluate("document.querySelectorAll('details').forEach(it => it.open = true)")
            overflow = "[document.documentElement, content].some(e => e.scrollWidth > innerWidth)"
            assert not phone.evaluate(overflow), path
            assert not phone.evaluate(unlabelled), path
            assert phone.evaluate("document.documentElement.lang") == "de"
    assert not phone.faults
