"""With a desk, the stored mail has placeholders, and each recipient's copy has links."""

import email
import email.policy
import re
from dataclasses import replace
from html import unescape
from urllib.parse import parse_qs, quote, urlsplit

import pytest

from reports.mail.compose import advice_mail, personalised
from reports.mail.links import placeholder
from tests.support.briefings import (
    ENVELOPE,
    MATERIAL,
    briefing_of,
    many_materials,
    open_order,
    stocked,
)

LINKED = replace(ENVELOPE, links=True, sender='"Einkauf, Werk Süd" <advisor@example.org>')
ENTRANCE = f"https://desk.example.org/enter?key={'k=' * 60}&next="


def link_to(path):
    return ENTRANCE + quote(path, safe="")


def parsed(raw):
    return email.message_from_bytes(raw, policy=email.policy.default)


def paths_in(raw, subtype):
    content = parsed(raw).get_body((subtype,)).get_content()
    content = unescape(content) if subtype == "html" else content
    urls = re.findall(re.escape(ENTRANCE) + r'[^\s"]+', content)
    return [parse_qs(urlsplit(url).query)["next"][0] for url in urls]


@pytest.fixture(scope="module")
def stored():
    material = stocked(50, open_order(7, -1), material=replace(MATERIAL, number="A/1 & ü"))
    return advice_mail(briefing_of(material), LINKED).as_bytes()


@pytest.mark.parametrize("subtype", ["plain", "html"])
def test_links_replace_the_commands_and_the_first_opens_the_advice(stored, subtype):
    sent = personalised(stored, link_to)

    first, *others = paths_in(sent, subtype)

    assert parse_qs(urlsplit(first).query)["number"] == ["A/1 & ü"]
    assert others == ["/orders/7?do=receive", "/orders/7?do=move"]
    assert not re.search("advisor order|invalid", parsed(sent).get_body((subtype,)).get_content())


def test_headers_and_chart_are_untouched_and_the_lines_stay_short(stored):
    sent = personalised(stored, link_to)

    assert sent.partition(b"\r\n\r\n")[0] == stored.partition(b"\r\n\r\n")[0]
    assert list(parsed(sent).walk())[-1].as_bytes() == list(parsed(stored).walk())[-1].as_bytes()
    assert max(map(len, sent.decode("ascii").split("\r\n"))) <= 78
    assert personalised(stored, link_to) == sent


def test_a_mail_without_a_desk_is_sent_as_it_was_stored():
    raw = advice_mail(briefing_of(stocked(0, stock=None), level=None), ENVELOPE).as_bytes()

    assert personalised(raw, link_to) == raw
    assert b"href" not in raw


def test_a_name_that_imitates_a_placeholder_gets_no_link():
    name = f"https://other.example.org/?{placeholder('<yesterday@example.org>')}/"
    material = stocked(0, stock=None, material=replace(MATERIAL, name=name))
    raw = advice_mail(briefing_of(material, level=None), LINKED).as_bytes()

    assert name in parsed(personalised(raw, link_to)).get_body(("plain",)).get_content()


def test_many_materials_fit_with_their_links_and_attachments_hold_none():
    sent = personalised(advice_mail(briefing_of(*many_materials(60)), LINKED).as_bytes(), link_to)
    parts = [part for part in parsed(sent).walk() if not part.is_multipart()]

    assert paths_in(sent, "html")[0] == "/?day=2026-07-13"
    assert sum(len(part.as_bytes()) for part in parts if not part.is_attachment()) < 90_000
    attached = [part.get_payload(decode=True) for part in parts if part.is_attachment()]
    assert len(attached) == 2
    assert not any(b"desk." in content for content in attached)
