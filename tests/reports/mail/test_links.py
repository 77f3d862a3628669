"""With a desk, a mail offers the plain addresses of its pages in place of commands."""

import email
import email.policy
import re
from dataclasses import replace
from html import unescape
from urllib.parse import parse_qs, urlsplit

import pytest

from reports.mail.compose import advice_mail
from tests.support.briefings import (
    ENVELOPE,
    MATERIAL,
    briefing_of,
    many_materials,
    open_order,
    stocked,
)

DESK = "https://desk.example.org/kaub"
LINKED = replace(ENVELOPE, desk_url=DESK)


def parsed(raw):
    return email.message_from_bytes(raw, policy=email.policy.default)


def paths_in(raw, subtype):
    content = parsed(raw).get_body((subtype,)).get_content()
    content = unescape(content) if subtype == "html" else content
    return re.findall(re.escape(DESK) + r'([^\s"]+)', content)


@pytest.fixture(scope="module")
def sent():
    material = stocked(50, open_order(7, -1), material=replace(MATERIAL, number="A/1 & ü"))
    return advice_mail(briefing_of(material), LINKED).as_bytes()


@pytest.mark.parametrize("subtype", ["plain", "html"])
def test_links_replace_the_commands_and_the_first_opens_the_advice(sent, subtype):
    first, *others = paths_in(sent, subtype)

    assert parse_qs(urlsplit(first).query)["number"] == ["A/1 & ü"]
    assert others == ["/orders/7?do=receive", "/orders/7?do=move"]
    assert not re.search("advisor order", parsed(sent).get_body((subtype,)).get_content())


def test_a_mail_without_a_desk_has_no_link():
    raw = advice_mail(briefing_of(stocked(0, stock=None), level=None), ENVELOPE).as_bytes()

    assert b"href" not in raw


def test_many_materials_fit_with_their_links():
    sent = advice_mail(briefing_of(*many_materials(60)), LINKED).as_bytes()
    parts = [part for part in parsed(sent).walk() if not part.is_multipart()]

    assert paths_in(sent, "html")[0] == "/?day=2026-07-13"
    assert sum(len(part.as_bytes()) for part in parts if not part.is_attachment()) < 90_000
