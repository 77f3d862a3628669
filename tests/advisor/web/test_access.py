"""Only the right people get in, and a visit changes nothing."""

import logging
import re
import time

import pytest

from advisor.delivery.links import Links, key_path
from advisor.site.site import Site
from policies.errors import InputError
from tests.support.desk import ANALYST, AUDITOR, BUYER, OWN, PLANNER
from tests.support.servers import MailServer
from tests.support.sites import MARCH

EVERYONE = {None, PLANNER, BUYER, ANALYST, AUDITOR}
SIGNED_IN = EVERYONE - {None}
OF_OWN = f"?number={OWN}"
# Every route, on a thing of PLANNER's where it takes one, and who gets in.
ROUTES = {
    "GET /static/desk.css": EVERYONE,
    "GET /sign-in": EVERYONE,
    "POST /sign-in": EVERYONE,
    "GET /": SIGNED_IN,
    f"GET /material{OF_OWN}": {PLANNER, ANALYST, AUDITOR},
    f"GET /chart.png{OF_OWN}": {PLANNER, ANALYST, AUDITOR},
    **{f"POST /material/{verb}{OF_OWN}": {PLANNER} for verb in ("accept", "decline", "instead")},
    f"POST /advise-again{OF_OWN}": {PLANNER},
    f"GET /what-if{OF_OWN}&stock=5": {PLANNER, ANALYST},
    "GET /orders": {PLANNER, BUYER, ANALYST},
    "GET /orders/1": {PLANNER, ANALYST},
    **{f"POST /orders/1/{verb}": {PLANNER} for verb in ("receive", "move", "cancel")},
    f"GET /books{OF_OWN}": {PLANNER, ANALYST},
    **{f"POST /books/{verb}{OF_OWN}": {PLANNER} for verb in ("count", "unavailable", "add")},
    "POST /entries/{entry}/undo": {PLANNER},
    "GET /upload": {PLANNER, BUYER},
    "POST /upload": {PLANNER, BUYER},
    "POST /upload/confirm": {PLANNER, BUYER},
    "GET /policies": {ANALYST},
    "POST /policies/upload": {ANALYST},
    "POST /policies/rollback": {ANALYST},
    "GET /policies/candidate?name=none": {ANALYST},
    "POST /policies/candidate?name=none": {ANALYST},
    "GET /reports": {ANALYST},
    "GET /reports/reports/outlook.html": {ANALYST},
    "GET /rules": {ANALYST, AUDITOR},
    "GET /rules/{version}.json": {ANALYST, AUDITOR},
    "GET /audit": {AUDITOR},
    "GET /audit/verify": {AUDITOR},
    "GET /audit/export": {AUDITOR},
    f"GET /audit/morning?day={MARCH}&replay=1": {AUDITOR},
    "GET /audit/records/1.json": {AUDITOR},
    "POST /sign-out": EVERYONE,
}


def links_in(message, subtype="plain"):
    return re.findall(r'http://localhost[^\s"]+', message.get_body([subtype]).get_content())


def test_the_list_above_has_every_route(plant):
    routes = plant.app.url_map.bind("localhost")
    asked = (route.format(entry=1, version="a").partition("?")[0].split() for route in ROUTES)

    assert {routes.match(path, method)[0] for method, path in asked} == set(
        plant.app.view_functions
    )


@pytest.mark.parametrize("address", sorted(EVERYONE, key=str))
def test_every_route_admits_exactly_its_people_and_only_a_true_form_writes(plant, planner, address):
    planner.send(planner.open("/").form("I ordered this"))
    version = next(plant.site.policy_dir.glob("*.json")).stem
    visitor, before = plant.visitor(address), plant.dump()
    token = visitor.open("/sign-in").form("Send me a link").values["csrf_token"]
    urls = {
        route: route.format(entry=plant.entries("accept")[0].number, version=version).split()
        for route in ROUTES
    }

    for method, url in urls.values():
        reply = visitor.client.open(url, method=method)
        assert method == "GET" or reply.status_code in (400, 401, 403), url
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")
        assert "script-src" not in reply.headers["Content-Security-Policy"]
    assert plant.dump() == before

    for route, (method, url) in urls.items():
        reply = visitor.client.open(url, method=method, data={"csrf_token": token})
        if address in ROUTES[route]:
            assert reply.status_code in (200, 303, 404, 409, 422), route
        else:
            assert reply.status_code == (403 if address else 401), route
            assert "Raw material" not in reply.text
    assert address == PLANNER or plant.dump() == before


def test_a_link_is_exchanged_for_a_cookie_and_still_works_after_a_scanner(plant):
    (mail,) = (mail for mail in plant.mails() if PLANNER in mail["To"])
    link = links_in(mail)[0]

    for visitor in (plant.visitor(), plant.visitor()):
        reply = visitor.client.get(link)
        assert "key=" not in reply.location
        assert re.search("HttpOnly.*SameSite=Lax", reply.headers["Set-Cookie"])
        assert visitor.open(reply.location).form("I ordered this")
    assert "advisor order" not in mail.get_body(["plain"]).get_content()


def test_an_expired_altered_or_foreign_link_offers_a_new_one(plant, monkeypatch):
    link = Links(plant.site).url(PLANNER)
    signature = link.partition("key=")[2].partition(".")[2]
    forged = Links(plant.site).url(ANALYST).partition(".")[0] + "." + signature
    signed_in = plant.visitor(PLANNER)

    for url in (forged, link[:-5], "/?key=", "/?key=ä%00"):
        assert "This link no longer works" in plant.visitor().open(url).text
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + 13 * 3600)
    assert signed_in.open("/").status == 401
    assert plant.visitor().open(link).form("I ordered this")
    monkeypatch.setattr(time, "time", lambda: now + 4 * 86400 + 5)
    assert plant.visitor().open(link).form("Send me a link")


def test_a_link_never_leads_to_another_host(plant):
    token = Links(plant.site).url(PLANNER).partition("key=")[2]

    for path in ("//example.org/", "/%2Fexample.org", "/%5Cexample.org"):
        reply = plant.visitor().client.get(f"http://localhost{path}?key={token}")
        assert re.match(r"/(?![/\\])", reply.location)


def test_new_links_go_only_to_known_people_at_a_limited_rate_and_the_page_tells_nothing(plant):
    visitor = plant.visitor()
    form = visitor.open("/").form("Send me a link")

    pages = [visitor.send(form, address=a) for a in ["x@example.org", *[AUDITOR.upper()] * 5]]
    plant.desk.new_links.wait()

    assert len({(page.status, page.text) for page in pages}) == 1
    mails = [mail for mail in plant.mails() if mail["Subject"] == "Your link to the desk"]
    assert [mail["To"] for mail in mails] == [AUDITOR] * 3
    assert f"Signed in as {AUDITOR}" in visitor.open(links_in(mails[0])[0]).text


def test_removing_a_person_a_new_key_and_signing_out_each_end_access(plant):
    auditor, analyst, planner = map(plant.visitor, (AUDITOR, ANALYST, PLANNER))
    link = Links(plant.site).url(AUDITOR)

    plant.edit(f'auditors = ["{AUDITOR}"]', "")
    assert auditor.open("/audit").status == 401
    assert "no longer works" in auditor.open(link).text
    planner.send(planner.open("/").form("Sign out"))
    assert planner.open("/").status == 401
    assert analyst.open("/").status == 200
    key_path(plant.site).unlink()
    assert analyst.open("/").status == 401


def test_faulty_settings_close_the_desk_until_they_are_mended(plant, planner):
    plant.edit("[web]\n", "[web]\noops\n")
    page = planner.open("/")
    plant.edit("oops\n", "")

    assert (page.status, "The desk is closed" in page.text) == (503, True)
    assert str(plant.folder) not in page.text
    assert planner.open("/").status == 200


def test_a_sign_on_header_is_believed_only_from_a_listed_proxy(plant):
    link = Links(plant.site).url(ANALYST)

    def status(peer, name, url="/policies"):
        headers = {"X-User": name, "X-Forwarded-For": "10.1.2.3"}
        return plant.visitor().open(url, headers=headers, environ_base={"REMOTE_ADDR": peer}).status

    assert status("10.1.2.3", ANALYST) == 401
    plant.edit("[web]\n", '[web]\nuser_header = "X-User"\nproxies = ["10.1.2.0/24"]\n')
    assert status("10.1.2.3", ANALYST.title()) == status("::ffff:10.1.2.3", ANALYST) == 200
    assert status("10.1.3.3", ANALYST) == status("10.1.2.3", "", link) == 401
    assert status("10.1.2.3", PLANNER) == status("10.1.2.3", "x@example.org") == 403
    assert Links(plant.site).url(ANALYST) == "http://localhost/"


def test_recipients_of_one_mail_each_get_their_own_links(new_plant, monkeypatch):
    new_plant.edit(f'\nplanners = ["{BUYER}"]', "")
    with MailServer() as server:
        for name, value in server.environment(recipients=[PLANNER, BUYER]).items():
            monkeypatch.setenv(name, value)
        new_plant.morning()

    links = Links(new_plant.site)
    assert [mail.recipients for mail in server.received] == [[PLANNER], [BUYER]]
    for mail in server.received:
        found = links_in(mail.message) + links_in(mail.message, "html")
        assert {links.address_in(link.partition("key=")[2]) for link in found} == {*mail.recipients}
        assert "desk.invalid" not in mail.text


def test_no_link_or_key_reaches_the_ledger_a_backup_or_the_log(
    plant, tmp_path, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG, "advisor")
    link = links_in(plant.mails()[0])[0]
    plant.visitor().open(link)
    plant.do("backup", tmp_path / "before")
    with MailServer() as server:
        server.refuse_message = f"554 5.7.1 Suspicious address {link}"
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        result = plant.morning(stock_teu=170)
    plant.do("audit", "show", "--date", MARCH, "--out", tmp_path / "before" / "shown")

    assert all("Suspicious" in delivery.detail for delivery in result.deliveries)
    kept = [path.read_bytes() for path in (tmp_path / "before").rglob("*") if path.is_file()]
    kept = b"".join([*kept, caplog.text.encode(), "".join(plant.dump()).encode()])
    for secret in (link.partition("key=")[2][:20], key_path(plant.site).read_text()):
        assert secret.encode() not in kept.replace(b"=\r\n", b"")
    assert key_path(plant.site).stat().st_mode & 0o077 == 0


def test_a_damaged_key_does_not_hold_up_the_advice(plant):
    key_path(plant.site).write_text("")

    assert plant.morning(stock_teu=170).is_good
    assert "key=" not in links_in(plant.mails()[-1])[0]
    assert "is damaged. Delete it" in plant.do("doctor", "--offline", exit_code=1).output


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ('url = "http://kaub.example.org"', "allow_plain_http"),
        ('url = "http://localhost.example.org"', "allow_plain_http"),
        ('url = "https://me:secret@example.org"', "web.url"),
        ('url = "kaub.example.org"', "web.url"),
        ('listen = "8080"', "host:port"),
        ('user_header = "X-User"', "needs proxies"),
        ('proxies = ["0.0.0.0/0"]', "anyone"),
    ],
)
def test_settings_that_would_let_strangers_in_are_refused(new_plant, lines, fault):
    new_plant.edit('url = "http://localhost"', lines)

    with pytest.raises(InputError, match=fault):
        Site.load(new_plant.config)


def test_without_a_url_the_mail_has_commands_and_no_key_is_made(new_plant):
    new_plant.edit('url = "http://localhost"', "")

    new_plant.morning()

    assert "advisor order accept" in new_plant.mails()[0].get_body(["plain"]).get_content()
    assert not key_path(new_plant.site).exists()
    assert "web.url is not set" in new_plant.do("web", exit_code=2).output
