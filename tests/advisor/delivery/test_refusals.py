"""A refusal is laid at the right door, by the words of real servers."""

import time

import pytest

from advisor.delivery.smtp import check_server, send
from advisor.site.mail_settings import MailSettings
from tests.support.mail_server import PLANNER, SENDER
from tests.support.postfix import postfix
from tests.support.servers import MailServer

MESSAGE = b"Subject: Test\n\nText\n"
RULES = {
    "open": "smtpd_client_restrictions = permit",
    "client": "smtpd_client_restrictions = permit_mynetworks, reject",
    "helo": "smtpd_helo_restrictions = reject",
    "sender": "smtpd_sender_restrictions = reject",
    "unlisted sender": "smtpd_reject_unlisted_sender = yes",
    "strangers": "smtpd_recipient_restrictions = permit_mynetworks, reject",
}


@pytest.fixture(scope="module")
def ports():
    with postfix(RULES) as ports:
        yield ports


def relay(port):
    return MailSettings(
        host="127.0.0.1", port=port, security="none", sender=SENDER, recipients=[PLANNER]
    )


@pytest.mark.parametrize(
    ("rule", "recipient", "cause"),
    [
        ("client", PLANNER, "refused this machine ("),
        ("helo", PLANNER, "refused this machine's name"),
        ("sender", PLANNER, "refused the sender"),
        ("unlisted sender", PLANNER, "refused the sender"),
        ("strangers", PLANNER, "let this machine send"),
        ("open", "buyer@example.net", "does not relay"),
    ],
)
def test_postfix_refusing_us_at_rcpt_defers_the_mail_and_fails_the_check(
    ports, rule, recipient, cause
):
    outcome = send(relay(ports[rule]), MESSAGE, [recipient])[recipient]
    (fault,) = check_server(relay(ports[rule]), [recipient])

    assert outcome.state == "deferred"
    assert cause in outcome.detail
    assert cause in fault


def test_postfix_takes_a_known_address_and_refuses_an_unknown_one(ports):
    outcomes = send(relay(ports["open"]), MESSAGE, [PLANNER, "plnner@example.org"])

    assert [outcome.state for outcome in outcomes.values()] == ["sent", "refused"]
    assert check_server(relay(ports["open"]), [PLANNER]) == []


@pytest.mark.parametrize(
    ("step", "reply", "state", "cause"),
    [
        ("rcpt", "554 5.7.1 <x[10.0.0.1]>: Client host rejected", "deferred", "this machine"),
        ("rcpt", "550 5.7.54 SMTP; Unable to relay recipient", "deferred", "does not relay"),
        ("rcpt", "550 5.4.1 Recipient address rejected: Access denied", "refused", "Correct it"),
        ("rcpt", "552 5.2.2 Mailbox full", "refused", "refused the address"),
        ("data", "554 5.2.252 SendAsDenied; " + "0.35250:0A00, " * 60, "deferred", "Send As right"),
        ("data", "550 5.7.60 SMTP; Client does not have permissions", "deferred", "Send As right"),
        ("data", "554 5.2.0 STOREDRV.Submission.Exception", "deferred", "quota"),
        ("data", "554 5.7.1 Rejected as spam", "refused", "refused the message"),
    ],
    ids=lambda value: value[:24],
)
def test_a_refusal_names_its_real_cause(step, reply, state, cause):
    with MailServer() as server:
        server.refuse, server.refuse_message = {PLANNER: reply} if step == "rcpt" else {}, reply
        outcome = send(relay(server.port), MESSAGE, [PLANNER])[PLANNER]

    assert outcome.state == state
    assert cause in outcome.detail


def test_a_server_that_is_slow_to_confirm_is_waited_for():
    with MailServer() as server:
        server.on_step = lambda step: step == "taken" and time.sleep(1.5)
        settings = relay(server.port).model_copy(update={"timeout_s": 1})

        assert send(settings, MESSAGE, [PLANNER])[PLANNER].state == "sent"
