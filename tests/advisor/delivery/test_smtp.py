import socket

import pytest

from advisor.delivery.smtp import check_server, send
from advisor.site.mail_settings import MailSettings
from tests.support.mail_server import PASSWORD, PLANNER
from tests.support.river_server import CLIENT_SECRET, TOKEN
from tests.support.servers import MailServer, RiverServer

MESSAGE = b"Subject: Test\n\n.A line that starts with a dot\n"


def send_one(server, **changes):
    return send(MailSettings(**server.settings(**changes)), MESSAGE, [PLANNER])[PLANNER]


@pytest.mark.parametrize("security", ["none", "starttls", "tls"])
def test_the_message_arrives_whole(tmp_path, security):
    with MailServer(security, folder=tmp_path) as server:
        assert send_one(server).state == "sent"

    assert [mail.raw for mail in server.received] == [MESSAGE.replace(b"\n", b"\r\n")]


@pytest.mark.parametrize("security", ["starttls", "tls"])
@pytest.mark.parametrize(
    ("certified_for", "changes"), [("127.0.0.1", {"ca_file": None}), ("mail.example.org", {})]
)
def test_a_certificate_from_a_stranger_or_for_another_name_stops_the_mail(
    tmp_path, security, certified_for, changes
):
    with MailServer(security, folder=tmp_path, certified_for=certified_for) as server:
        outcome = send_one(server, **changes)

    assert (outcome.state, server.received) == ("deferred", [])
    assert "not trusted" in outcome.detail


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"security": "starttls"}, "does not offer STARTTLS"),
        ({"security": "tls"}, "Check mail.security"),
        ({"security": "tls", "ca_file": "no-such.pem"}, "mail.ca_file"),
        ({"password": "x"}, "does not offer login"),
    ],
)
def test_it_never_falls_back_to_less_than_was_asked(changes, cause):
    with MailServer() as server:
        outcome = send_one(server, **changes)

    assert (outcome.state, server.received) == ("deferred", [])
    assert cause in outcome.detail


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN"])
def test_a_password_with_an_umlaut_logs_in_from_a_file(tmp_path, mechanism):
    (tmp_path / "password").write_text(PASSWORD + "\r\n", encoding="utf-8-sig")

    with MailServer("starttls", folder=tmp_path, login=mechanism) as server:
        assert send_one(server, password_file=tmp_path / "password").state == "sent"


@pytest.mark.parametrize(
    ("reply", "changes", "remedy"),
    [
        (None, {"password": "hunter2"}, "Wrong: ***). Check mail.username"),
        ("535 5.7.139 Disabled", {"password": PASSWORD}, "xoauth2"),
        ("550 5.7.30 Basic authentication is not supported", {"password": PASSWORD}, "xoauth2"),
        (None, {"login": "password"}, "ADVISOR_MAIL__PASSWORD"),
        (None, {"password_file": "no-such-file"}, "mail.password_file"),
        (None, {}, "mail.login"),
    ],
)
def test_a_failed_login_defers_the_mail_with_a_remedy(reply, changes, remedy):
    with MailServer(login="LOGIN") as server:
        server.refuse_login = reply
        outcome = send_one(server, **changes)
        (fault,) = check_server(MailSettings(**server.settings(**changes)), [PLANNER])

    assert fault == outcome.detail
    assert outcome.state == "deferred"
    assert remedy in outcome.detail


@pytest.mark.parametrize(
    ("secret", "reply", "state", "detail"),
    [
        (CLIENT_SECRET, None, "sent", "250"),
        ("expired-secret", None, "deferred", "AADSTS7000215"),
        (CLIENT_SECRET, f"535 5.7.3 Bad token {TOKEN}", "deferred", "SMTP.SendAsApp"),
    ],
)
def test_xoauth2_trades_the_secret_for_a_token(tmp_path, secret, reply, state, detail):
    with RiverServer() as web, MailServer("starttls", folder=tmp_path, login="XOAUTH2") as server:
        server.refuse_login = reply
        outcome = send_one(
            server, client_id="app", client_secret=secret, token_url=f"{web.url}/token"
        )

    assert outcome.state == state
    assert detail in outcome.detail
    assert secret not in outcome.detail
    assert TOKEN not in outcome.detail


def test_each_recipient_has_an_outcome_of_their_own():
    addresses = ["gone@example.org", "full@example.org", PLANNER]
    with MailServer() as server:
        server.refuse = {addresses[0]: "550 No such user", addresses[1]: "452 Mailbox full"}
        outcomes = send(MailSettings(**server.settings()), MESSAGE, addresses)

    assert [outcome.state for outcome in outcomes.values()] == ["refused", "deferred", "sent"]
    assert [mail.recipients for mail in server.received] == [[PLANNER]]


@pytest.mark.parametrize(
    ("switch", "value", "state"),
    [
        ("refuse_message", "451 Try later", "deferred"),
        ("refuse_message", "552 Too large", "refused"),
        ("refuse_sender", "421 Shutting down", "deferred"),
        ("refuse_sender", "550 Not your address", "deferred"),
        ("hang_up_after_taking", True, "deferred"),
    ],
)
def test_only_a_final_no_to_the_mail_itself_is_a_refusal(switch, value, state):
    with MailServer() as server:
        setattr(server, switch, value)

        assert send_one(server).state == state


@pytest.mark.parametrize(("listens", "cause"), [(False, "cannot be reached"), (True, "no answer")])
def test_a_dead_or_mute_server_defers_the_mail(listens, cause):
    with socket.socket() as port, MailServer() as server:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        outcome = send_one(server, port=port.getsockname()[1], timeout_s=0.1)

    assert outcome.state == "deferred"
    assert cause in outcome.detail


def test_checking_the_login_sends_nothing():
    with MailServer(login="PLAIN") as server:
        assert check_server(MailSettings(**server.settings(password=PASSWORD)), [PLANNER]) == []

    assert server.received == []
