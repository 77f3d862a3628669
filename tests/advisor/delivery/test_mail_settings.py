import email.policy
from email.utils import parseaddr, quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from advisor.site.mail_settings import MailSettings
from policies.values import faults_by_key
from reports.mail.addresses import address_header

SERVER = {"host": "smtp.example.org", "sender": "a@example.org", "recipients": ["b@example.org"]}


def faults(**values):
    with pytest.raises(ValidationError) as raised:
        MailSettings(**values)
    return faults_by_key(raised.value)


def test_the_outbox_needs_no_addresses_but_a_server_does():
    assert MailSettings().recipients == ["planner@example.org"]
    keys = [fault.split(":")[0] for fault in faults(host="smtp.example.org", prot=25)]
    assert keys == ["sender", "recipients", "prot"]


@pytest.mark.parametrize(
    "address",
    [
        "planner",
        "a@example.org\r\nBcc: b@example.org",
        "a@example.org, b@example.org",
        "x\nBcc: y <a@example.org>",
    ],
)
@pytest.mark.parametrize("key", ["sender", "operator"])
def test_an_address_is_one_address_on_one_line(key, address):
    assert "not one mail address" in faults(**{key: address})[0]


def test_names_are_allowed_and_doubles_dropped():
    settings = MailSettings(
        sender="Einkauf, Süd <a@example.org>",
        recipients=["Planning <b@example.org>", "b@example.org"],
        languages={"B@example.org": "de"},
    )

    assert (settings.sender_address, settings.recipients) == ("a@example.org", ["b@example.org"])
    assert [settings.language_of(f"{name}@example.org") for name in "bc"] == ["de", "en"]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"security": "none", "password": "hunter2"}, "plain text"),
        ({"login": "xoauth2"}, "needs client_id"),
        ({"token_url": "http://login.example.org/token"}, "https://"),
        ({"host": "smtp.example.org:587"}, "no scheme or port"),
    ],
)
def test_an_unsafe_or_incomplete_server_is_refused(changes, fault):
    assert fault in faults(**SERVER | changes)[0]


def test_a_password_is_never_shown():
    settings = MailSettings(**SERVER, password="hunter2")

    assert "hunter2" not in repr(settings) + settings.model_dump_json()


@given(st.lists(st.text('aZ9,;:.()<>@"\\=?_üß€', min_size=1, max_size=12), min_size=1, max_size=8))
def test_any_name_survives_in_a_header(words):
    name = "Werk " + " und ".join(words)
    sender = MailSettings(sender=f'"{quote(name)}" <a@example.org>').sender

    header = address_header([parseaddr(sender)] * 2)

    read = email.message_from_string(f"To: {header}\n\n", policy=email.policy.default)["To"]
    assert header.isascii()
    assert [(a.display_name, a.addr_spec) for a in read.addresses] == [(name, "a@example.org")] * 2
