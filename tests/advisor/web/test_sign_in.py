"""A browser is confirmed by a mailed code, and the server keeps its session."""

import logging
import re
from datetime import timedelta

import pytest

from advisor.sign_in.store import store_path
from advisor.web.code_mail import send_due_codes
from tests.support.desk import ANALYST, AUDITOR, BUYER, OWN, PLANNER
from tests.support.servers import MailServer

SECRET = "s" * 32
SIGN_ON = '[web]\nuser_header = "X-User"\nproxies = ["10.1.2.0/24"]\n'
ADVICE = f"/material?number={OWN}"


@pytest.fixture
def server(plant, monkeypatch):
    with MailServer() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def ask(plant, server):
    """Returns the page that takes the code, once the desk has tried to mail it."""

    def ask(visitor, address=PLANNER, url=ADVICE):
        page = visitor.send(visitor.open(url).form("Send me a code"), address=address)
        send_due_codes(plant.site, plant.now)
        return page

    return ask


def last_code(server):
    return re.search(r"\b\d{8}\b", server.received[-1].text)[0]


def enter(visitor, page, code):
    return visitor.send(page.form("Confirm"), code=code)


def test_the_code_leads_to_the_page_that_the_link_named(plant, server, ask):
    visitor = plant.visitor()
    page = ask(visitor, PLANNER.upper())
    code = last_code(server)

    landed = enter(visitor, page, f" {code[:4]} {code[4:]}")

    assert server.received[-1].recipients == [PLANNER]
    assert landed.response.request.full_path == ADVICE
    assert f"Signed in as {PLANNER}" in landed.text
    cookie = visitor.client.get_cookie("kaub_desk")
    assert (cookie.http_only, cookie.same_site, bool(cookie.expires)) == (True, "Lax", True)


def test_a_code_works_only_in_the_browser_that_asked_and_only_once(plant, server, ask):
    own, other, copy = plant.visitor(), plant.visitor(), plant.visitor()
    others_page = ask(other)
    page = ask(own)
    code = last_code(server)
    copy.client.set_cookie("kaub_desk", own.client.get_cookie("kaub_desk").value)

    assert enter(other, others_page, code).status == 422
    assert enter(own, page, code).status == 200
    assert enter(copy, page, code).status == 422


@pytest.mark.parametrize(
    ("minutes", "wrong_tries", "status"), [(14, 4, 200), (15, 0, 422), (0, 5, 422)]
)
def test_a_code_lasts_15_minutes_and_five_tries(plant, server, ask, minutes, wrong_tries, status):
    visitor = plant.visitor()
    page = ask(visitor)
    code = last_code(server)

    plant.now += timedelta(minutes=minutes)
    for typed in ["123", "１２３４５６７８", *[f"{(int(code) + 1) % 10**8:08}"] * wrong_tries]:
        assert enter(visitor, page, typed).status == 422

    assert enter(visitor, page, code).status == status


def test_mails_are_limited_and_no_reply_tells_who_is_known(plant, server, ask):
    def replies(address):
        visitor = plant.visitor()
        pages = [ask(visitor, address) for _ in range(7)]
        pages += [enter(visitor, pages[-1], "00000000") for _ in range(7)]
        return [(page.status, page.text.replace(address, "")) for page in pages]

    assert replies(AUDITOR) == replies("nobody@example.org")
    assert [mail.recipients for mail in server.received] == [[AUDITOR]] * 5
    plant.now += timedelta(hours=1)
    ask(plant.visitor(), AUDITOR)
    assert len(server.received) == 6


def test_a_strangers_requests_end_no_session_and_no_code(plant, server, ask):
    signed_in, asking, stranger = plant.visitor(ANALYST), plant.visitor(), plant.visitor()
    page = ask(asking, ANALYST)
    code = last_code(server)

    for _ in range(7):
        enter(stranger, ask(stranger, ANALYST), "00000000")
    stranger.client.post("/sign-out", data=stranger.open("/").forms[0].values)

    assert enter(asking, page, code).status == signed_in.open("/").status == 200
    for _ in range(2):
        ask(stranger, ANALYST)
    server.received.clear()
    ask(signed_in, ANALYST, "/sign-in")
    assert len(server.received) == 1


def test_a_deferred_mail_is_retried_after_a_restart_and_uses_up_nothing(plant, server, ask):
    visitor = plant.visitor()
    server.refuse_message = "451 4.3.0 Try later"
    for _ in range(7):
        page = ask(visitor)
    server.refuse_message = None

    plant.now += timedelta(minutes=10)
    send_due_codes(plant.site, plant.now)  # knows only what is stored
    plant.now += timedelta(minutes=10)

    assert len(server.received) == 1
    assert enter(visitor, page, last_code(server)).status == 200
    for _ in range(4):
        ask(plant.visitor())
    assert len(server.received) == 5


@pytest.mark.parametrize(
    "target", ["//example.org/", "/\\example.org", "https://example.org", "/\n"]
)
def test_a_code_never_leads_to_another_host(plant, server, ask, target):
    visitor = plant.visitor()
    values = ask(visitor).form("Confirm").values | {"code": last_code(server)}

    reply = visitor.client.post("/sign-in/code", query_string={"next": target}, data=values)

    assert reply.location == "/"


def test_a_session_lasts_while_it_is_used_within_90_days(plant, planner):
    for days, status in ((89, 200), (89, 200), (90, 401)):
        plant.now += timedelta(days)
        assert planner.open("/sessions").status == status


def test_signing_out_ends_the_session_for_a_copy_of_its_cookie_too(plant, planner):
    copy, other = plant.visitor(), plant.visitor(PLANNER)
    copy.client.set_cookie("kaub_desk", planner.client.get_cookie("kaub_desk").value)
    assert copy.open("/").status == 200

    planner.send(planner.open("/").form("Sign out"))

    assert [it.open("/").status for it in (planner, copy, other)] == [401, 401, 200]


def test_a_person_ends_their_own_sessions_and_an_operator_anyones(plant, planner, monkeypatch):
    monkeypatch.setattr("advisor.commands.sessions.now", lambda: plant.now)
    second, third, buyer = map(plant.visitor, (PLANNER, PLANNER, BUYER))
    ids = {item["address"]: item["id"] for item in plant.json("sessions", "list")}
    form = planner.open("/sessions").form("Sign out all others")

    planner.send(form, sessions=f"{form.values['sessions']},{ids[BUYER]}")
    assert [it.open("/").status for it in (planner, second, third, buyer)] == [200, 401, 401, 200]

    plant.do("sessions", "end", BUYER.upper())
    assert [it.open("/").status for it in (planner, buyer)] == [200, 401]
    plant.do("sessions", "end", exit_code=2)
    plant.do("sessions", "end", "--all")
    assert planner.open("/").status == 401


def test_removing_a_person_ends_their_access(plant):
    auditor = plant.visitor(AUDITOR)

    plant.edit(f'auditors = ["{AUDITOR}"]', "")

    assert auditor.open("/audit").status == 401


@pytest.mark.parametrize("path", ["/policies/rollback", "/policies/candidate"])
def test_changing_the_policy_needs_a_code_from_the_last_15_minutes(plant, server, path):
    analyst = plant.visitor(ANALYST)
    form = analyst.open("/policies").form("Sign out")
    form.action, before = path, plant.dump()
    plant.now += timedelta(minutes=15)

    refused = analyst.send(form, reason="Why not")
    page = analyst.send(refused.form("Send me a code"))
    send_due_codes(plant.site, plant.now)
    back = enter(analyst, page, last_code(server))

    assert (refused.status, plant.dump()) == (403, before)
    assert back.response.request.path.startswith("/policies")
    assert analyst.send(form).status != 403
    assert len(analyst.open("/sessions").forms) == 1  # still one browser, so only "Sign out"


def test_no_code_or_token_reaches_the_ledger_a_backup_or_the_log(plant, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "advisor")
    visitor = plant.visitor()
    page = visitor.send(visitor.open("/").form("Send me a code"), address=PLANNER)
    send_due_codes(plant.site, plant.now)
    (path,) = plant.site.outbox.glob("*sign-in*.eml")
    code = re.search(r"code is (\d{8})", path.read_text())[1]
    plant.do("backup", tmp_path / "copy")
    enter(visitor, page, code)
    with visitor.client.session_transaction() as cookie:
        token = cookie["token"]

    copied = [path.read_bytes() for path in (tmp_path / "copy").rglob("*") if path.is_file()]
    assert code.encode() not in b"".join([*copied, caplog.text.encode()])
    assert token.encode() not in store_path(plant.site).read_bytes()
    assert {each.stat().st_mode & 0o077 for each in (path, store_path(plant.site))} == {0}


def test_a_damaged_file_of_sessions_closes_the_desk_but_holds_up_no_advice(plant, planner):
    store_path(plant.site).write_text("damaged" * 100)

    assert planner.open("/").status == 503
    assert plant.morning(stock_teu=170).is_good
    assert "delete it" in plant.do("doctor", "--offline", exit_code=1).output
    store_path(plant.site).unlink()
    assert planner.open("/").status == 401


def signed_on(plant, name, secret=SECRET, peer="10.1.2.3"):
    headers = {"X-User": name, "X-Kaub-Proxy-Secret": secret, "X-Forwarded-For": "10.1.2.3"}
    page = plant.visitor().open("/policies", headers=headers, environ_base={"REMOTE_ADDR": peer})
    return page.status


def test_a_sign_on_header_is_believed_only_from_a_listed_proxy_with_the_secret(plant, planner):
    (plant.folder / "secret").write_text(f"{SECRET}\n")
    assert signed_on(plant, ANALYST) == 401

    plant.edit("[web]\n", f'{SIGN_ON}proxy_secret_file = "secret"\n')

    assert signed_on(plant, ANALYST.title()) == 200
    assert signed_on(plant, ANALYST, peer="::ffff:10.1.2.3") == 200
    assert signed_on(plant, ANALYST, peer="10.1.3.3") == 401
    assert {signed_on(plant, ANALYST, secret) for secret in ("", SECRET[1:], "ä")} == {401}
    assert signed_on(plant, PLANNER) == signed_on(plant, "x@example.org") == 403
    assert planner.open("/").status == 401  # the sign-on is the only way in
    (plant.folder / "secret").write_text("")
    assert signed_on(plant, ANALYST, "") == 503


def test_the_last_releases_settings_load_and_let_no_header_in(plant, planner):
    plant.edit("[web]\n", f"{SIGN_ON}link_days = 4\nsession_hours = 12\n")

    assert signed_on(plant, ANALYST, "") == 401
    assert planner.open("/").status == 200
    output = plant.do("doctor", "--offline", exit_code=1).output
    assert "ADVISOR_WEB__PROXY_SECRET" in output
    assert "web.link_days has no effect" in output
    plant.now += timedelta(hours=12)
    assert planner.open("/").status == 401


def test_the_proxys_secret_is_not_recorded_and_its_quotes_are_named(plant, monkeypatch):
    plant.edit("[web]\n", SIGN_ON)
    monkeypatch.setenv("ADVISOR_WEB__PROXY_SECRET", f"'{SECRET}'")

    plant.morning(stock_teu=170)

    assert SECRET not in "".join(plant.dump())
    assert "--env-file keeps quotes" in plant.do("doctor", "--offline").output
