"""Only the right people get in, and a visit changes nothing."""

import re

import pytest

from advisor.site.site import Site
from policies.errors import InputError
from tests.support.desk import ANALYST, AUDITOR, BUYER, OWN, PLANNER
from tests.support.sites import MARCH

EVERYONE = {None, PLANNER, BUYER, ANALYST, AUDITOR}
SIGNED_IN = EVERYONE - {None}
OF_OWN = f"?number={OWN}"
# Every route, on a thing of PLANNER's where it takes one, and who gets in.
ROUTES = {
    "GET /static/desk.css": EVERYONE,
    "GET /sign-in": EVERYONE,
    "POST /sign-in": EVERYONE,
    "GET /sign-in/code": EVERYONE,
    "POST /sign-in/code": EVERYONE,
    "GET /sessions": SIGNED_IN,
    "POST /sessions/end": SIGNED_IN,
    "GET /": SIGNED_IN,
    f"GET /material{OF_OWN}": {PLANNER, ANALYST, AUDITOR},
    f"GET /chart.svg{OF_OWN}": {PLANNER, ANALYST, AUDITOR},
    **{f"POST /material/{verb}{OF_OWN}": {PLANNER} for verb in ("accept", "decline", "instead")},
    f"GET /site.svg{OF_OWN}": {PLANNER, ANALYST, AUDITOR},
    f"GET /worth{OF_OWN}": {PLANNER, ANALYST},
    f"POST /worth{OF_OWN}": {PLANNER},
    f"GET /what-if{OF_OWN}&stock=5": {PLANNER, ANALYST},
    "GET /orders": {PLANNER, BUYER, ANALYST},
    "GET /orders/1": {PLANNER, ANALYST},
    **{f"POST /orders/1/{verb}": {PLANNER} for verb in ("receive", "loaded", "move", "cancel")},
    f"GET /books{OF_OWN}": {PLANNER, ANALYST},
    f"GET /books/loads{OF_OWN}": {PLANNER},
    **{
        f"POST /books/{verb}{OF_OWN}": {PLANNER}
        for verb in ("count", "confirm", "unavailable", "price", "add", "loads")
    },
    "POST /entries/{entry}/undo": {PLANNER},
    "GET /level": {PLANNER, BUYER},
    "POST /level": {PLANNER, BUYER},
    "GET /deputies": {PLANNER, BUYER},
    "POST /deputies": {PLANNER, BUYER},
    "POST /deputies/1/end": {PLANNER, BUYER},
    "GET /upload": {PLANNER, BUYER},
    "POST /upload": {PLANNER, BUYER},
    "POST /upload/confirm": {PLANNER, BUYER},
    "GET /policies": {ANALYST},
    "POST /policies/upload": {ANALYST},
    "POST /policies/rollback": {ANALYST},
    "GET /policies/candidate?name=none": {ANALYST},
    "POST /policies/candidate?name=none": {ANALYST},
    "POST /policies/candidate/compare?name=none": {ANALYST},
    "POST /policies/candidate/turn-down?name=none": {ANALYST},
    f"POST /policies/keep{OF_OWN}": {ANALYST},
    "POST /jobs/review": {ANALYST},
    "GET /jobs/999": {ANALYST, AUDITOR},
    "POST /jobs/999/cancel": {ANALYST, AUDITOR},
    "GET /reports": {ANALYST},
    "GET /reports/reports/outlook.html": {ANALYST},
    "GET /rules": {ANALYST, AUDITOR},
    "GET /rules/{version}.json": {ANALYST, AUDITOR},
    "GET /audit": {AUDITOR},
    "GET /audit/orders?name=1": {AUDITOR},
    "GET /audit/orders/1": {AUDITOR},
    f"GET /audit/decision{OF_OWN}&day={MARCH}": {AUDITOR},
    "POST /audit/jobs/trail": {AUDITOR},
    "GET /audit/jobs/999.xlsx": {AUDITOR},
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
    token = visitor.open("/sign-in").form("Send me a code").values["csrf_token"]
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


def test_a_mails_links_are_plain_and_let_nobody_in(plant):
    (mail,) = (mail for mail in plant.mails() if PLANNER in mail["To"])
    links = links_in(mail) + links_in(mail, "html")

    assert links[0].startswith(f"http://localhost/material{OF_OWN}&day={MARCH}")
    assert {plant.visitor().open(link).status for link in links} == {401}
    assert plant.visitor(PLANNER).open(links[0]).form("I ordered this")
    assert "advisor order" not in mail.get_body(["plain"]).get_content()


def test_faulty_settings_close_the_desk_until_they_are_mended(plant, planner):
    plant.edit("[web]\n", "[web]\noops\n")
    page = planner.open("/")
    plant.edit("oops\n", "")

    assert (page.status, "The desk is closed" in page.text) == (503, True)
    assert str(plant.folder) not in page.text
    assert planner.open("/").status == 200


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ('url = "http://kaub.example.org"', "allow_plain_http"),
        ('url = "http://localhost.example.org"', "allow_plain_http"),
        ('url = "https://me:secret@example.org"', "web.url"),
        ('url = "kaub.example.org"', "web.url"),
        ('listen = "8080"', "host:port"),
        ('user_header = "X-User"', "needs proxies"),
        ('proxy_secret = "in the open"', "secrets do not belong"),
        ('proxies = ["0.0.0.0/0"]', "anyone"),
    ],
)
def test_settings_that_would_let_strangers_in_are_refused(new_plant, lines, fault):
    new_plant.edit('url = "http://localhost"', lines)

    with pytest.raises(InputError, match=fault):
        Site.load(new_plant.config)


def test_without_a_url_the_mail_has_commands(new_plant):
    new_plant.edit('url = "http://localhost"', "")

    new_plant.morning()

    assert "advisor order accept" in new_plant.mails()[0].get_body(["plain"]).get_content()
    assert "web.url is not set" in new_plant.do("web", exit_code=2).output
