"""The two shipped nginx set-ups, behind a real nginx on loopback."""

import shutil
from contextlib import ExitStack, contextmanager

import pytest
import requests
import trustme
from werkzeug import Response

from advisor.service.desk_checks import check_desk
from advisor.web.server import listen_on, serving
from tests.support.data import ROOT
from tests.support.desk import ANALYST, OWN, PLANNER, Page
from tests.support.listening import free_port, listening

HEADER, SECRET = "X-Auth-Request-Email", "0123456789abcdef" * 4
ADVICE = f"/material?number={OWN}&do=accept"
each_prefix = pytest.mark.parametrize("prefix", ["", "/kaub"])


class Browser(requests.Session):
    def __init__(self, origin, ca_file):
        super().__init__()
        self.origin, self.verify, self.trust_env = origin, ca_file, False

    def request(self, method, url, **options):
        return super().request(method, self.origin + url, timeout=30, **options)


@contextmanager
def behind_nginx(plant, folder, name, prefix, changes):
    """Yields a browser. Only addresses and paths differ from the shipped file, and `changes`."""
    nginx = shutil.which("nginx") or pytest.skip("needs nginx on PATH")
    authority, port, listener = trustme.CA(), free_port(), listen_on("127.0.0.1", 0)
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "tls")
    site, desk = (ROOT / "deploy" / name).read_text(), f"127.0.0.1:{listener.getsockname()[1]}"
    for documented, here in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/certs/kaub.pem": f"{folder}/tls",
        "/etc/ssl/private/kaub.key": f"{folder}/tls",
        "/var/log/nginx": str(folder),
        "127.0.0.1:8080": desk,
        "location / ": f"location {prefix or '/'} ",
        **changes,
    }.items():
        assert documented in site
        site = site.replace(documented, here)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {scratch}\n{site} }}"
    )
    origin = f"https://127.0.0.1:{port}"
    plant.edit('"http://localhost"', f'"{origin}{prefix}"\nlisten = "{desk}"')
    plant.edit("[mail]\n", f'[mail]\nca_file = "{folder}/ca.pem"\n')
    with ExitStack() as stack:
        stack.enter_context(listening(port, nginx, "-e", "stderr", "-c", folder / "nginx.conf"))
        stack.enter_context(serving(plant.open_desk().desk, listener))
        yield stack.enter_context(Browser(origin, folder / "ca.pem"))


@pytest.fixture
def sign_on(plant, tmp_path, httpserver, monkeypatch):
    """Answers as oauth2-proxy is documented to. Returns the changes that lead nginx to it."""

    def auth(request):
        if "user" not in request.cookies:
            return Response(status=401)
        return Response(status=202, headers={HEADER: request.cookies["user"]})

    def start(request):
        back = request.headers["X-Auth-Request-Redirect"]
        response = Response(status=302, headers={"Location": back})
        response.set_cookie("user", PLANNER)
        return response

    httpserver.expect_request("/oauth2/auth").respond_with_handler(auth)
    httpserver.expect_request("/oauth2/start").respond_with_handler(start)
    (tmp_path / "kaub-secret.inc").write_text(f"proxy_set_header X-Kaub-Proxy-Secret {SECRET};")
    monkeypatch.setenv("ADVISOR_WEB__PROXY_SECRET", SECRET)
    plant.edit("[web]\n", f'[web]\nuser_header = "{HEADER}"\nproxies = ["127.0.0.1"]\n')
    return {":4180": f":{httpserver.port}", "/etc/nginx/kaub-secret": f"{tmp_path}/kaub-secret"}


def order(browser, page, prefix):
    form = page.form("I ordered this")
    answered = Page(browser.post(form.action, form.values))
    assert all(url.startswith((f"{prefix}/", "#")) for url in answered.links)


def faults(plant):
    return [it.message for it in check_desk(plant.site, offline=False) if it.verdict != "ok"]


@each_prefix
def test_a_planner_orders_behind_the_plain_set_up(plant, tmp_path, prefix):
    with behind_nginx(plant, tmp_path, "nginx.conf", prefix, {}) as browser:
        cookies = {"kaub_desk": plant.cookie(PLANNER)}
        bare = browser.get(prefix, cookies=cookies, allow_redirects=False)
        order(browser, Page(browser.get(prefix + ADVICE)), prefix)
        outside = browser.get("/elsewhere")

    assert (bare.status_code, len(plant.open_orders())) == (200, 1)
    assert [(cookie.secure, cookie.path) for cookie in browser.cookies] == [(True, prefix or "/")]
    assert f'"GET /elsewhere HTTP/1.1" {outside.status_code}' in (tmp_path / "kaub.log").read_text()


def test_the_plain_set_up_passes_on_no_clients_header(plant, tmp_path, sign_on):
    with behind_nginx(plant, tmp_path, "nginx.conf", "", {}) as browser:
        reply = browser.get("/", headers={HEADER: ANALYST, "X-Kaub-Proxy-Secret": SECRET})

    assert reply.status_code == 401


@each_prefix
def test_the_sign_on_alone_says_who_asks(plant, tmp_path, sign_on, prefix):
    claim = {"headers": {HEADER: ANALYST}, "allow_redirects": False}
    with behind_nginx(plant, tmp_path, "nginx-sign-on.conf", prefix, sign_on) as browser:
        page = browser.get(prefix + ADVICE)  # by way of the sign-on
        order(browser, Page(page), prefix)
        as_planner = browser.get(f"{prefix}/policies", **claim)
        browser.cookies.clear()
        as_nameless = browser.get(f"{prefix}/policies", cookies={"user": ""}, **claim)
        as_stranger = browser.get(f"{prefix}/policies", **claim)
        as_local_user = requests.get(f"http://{plant.desk.web.listen}{prefix}/policies", **claim)
        found = faults(plant)

    assert page.url.endswith(prefix + ADVICE)
    assert [entry.content.by for entry in plant.entries("accept")] == [PLANNER]
    replies = (as_planner, as_nameless, as_stranger, as_local_user)
    assert [reply.status_code for reply in replies] == [403, 401, 302, 401]
    assert found == []


def test_the_doctor_finds_a_proxy_that_passes_a_clients_header_on(plant, tmp_path, sign_on):
    careless = {"auth_request /oauth2/auth;": "", f"proxy_set_header {HEADER} $kaub_user;": ""}

    with behind_nginx(plant, tmp_path, "nginx-sign-on.conf", "", sign_on | careless):
        (fault,) = faults(plant)

    assert "Anyone can sign in as anyone: https://" in fault
