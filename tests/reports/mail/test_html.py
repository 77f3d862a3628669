import re
from dataclasses import replace

import pytest

from reports.mail.compose import advice_mail, browser_view, failure_mail
from tests.support.briefings import (
    ENVELOPE,
    MATERIAL,
    TODAY,
    briefing_of,
    many_materials,
    open_order,
    stocked,
    tank_briefing,
)
from tests.support.browser import PHONE_PX, page_faults

LEAST_CONTRAST = """() => {
  const light = colour => {
    const [r, g, b] = colour.match(/[\\d.]+/g).map(part => (part / 255) ** 2.2);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = node => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? behind(node.parentElement) : colour;
  };
  const hasText = node => [...node.childNodes].some(it => it.nodeType === 3 && it.data.trim());
  return Math.min(...[...document.querySelectorAll("table *")].filter(hasText).map(node => {
    const ratio = light(getComputedStyle(node).color) / light(behind(node));
    return Math.max(ratio, 1 / ratio);
  }));
}"""
# The card clips what overflows, so the page itself would not scroll.
RIGHT_EDGE = """Math.max(...[...document.querySelectorAll("table *")].map(
  node => node.getBoundingClientRect().right))"""


@pytest.fixture(scope="module")
def pages():
    long_name = replace(MATERIAL, number="9" * 60, name="Natriumhydrogencarbonat" * 4)
    late = stocked(95, open_order(7, -4, reference="4" * 70), material=long_name, age_days=2)
    german = replace(ENVELOPE, language="de", corrects="<a@example.org>", name_material=True)
    mails = {
        "order": advice_mail(briefing_of(stocked(70)), ENVELOPE),
        "late, German": advice_mail(briefing_of(late, issues=()), german),
        "many": advice_mail(briefing_of(*many_materials(6)), ENVELOPE),
        "tank": advice_mail(
            tank_briefing(500, open_order(7, -6, 1500), level_cm=22),
            replace(german, desk_url="https://desk.example.org"),
        ),
        "failure": failure_mail(TODAY, "x" * 300, ENVELOPE),
    }
    return {name: browser_view(mail.as_bytes()) for name, mail in mails.items()}


@pytest.fixture
def phone(browser):
    page = browser.new_page(viewport={"width": PHONE_PX, "height": 667}, offline=True)
    yield page
    page.close()


def test_a_mail_loads_nothing_from_outside_and_shows_its_chart(browser, pages):
    assert page_faults(browser, pages["order"]) == []


def test_the_action_and_its_command_are_on_a_phones_first_screen(phone, pages):
    phone.set_content(pages["order"])

    command = phone.get_by_text("advisor order accept --date 2026-07-13").bounding_box()

    assert phone.inner_text("h1") == "Order 20 TEU by rail today"
    assert command["y"] + command["height"] < 300


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_kind_of_mail_fits_a_phone_and_is_legible(phone, pages, scheme):
    phone.emulate_media(color_scheme=scheme)
    for name, html in pages.items():
        phone.set_content(html)

        assert phone.evaluate(RIGHT_EDGE) <= PHONE_PX, name
        assert phone.evaluate(LEAST_CONTRAST) >= 4.5, name


def test_a_mail_relies_on_no_style_that_gmail_or_outlook_ignores(pages):
    for name, html in pages.items():
        padded = set(re.findall(r'<(\w+)[^>]* style="[^"]*padding', html))

        assert padded <= {"td", "th"}, name
        assert "overflow-wrap" not in html, name


def test_the_chain_head_fits_a_phone_that_knows_only_break_all(phone, pages):
    phone.set_content(pages["order"].replace("word-break:break-word", ""))

    head = phone.get_by_text(ENVELOPE.chain_head)

    assert head.evaluate("node => node.scrollWidth <= node.clientWidth")
