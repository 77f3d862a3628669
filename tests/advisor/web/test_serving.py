"""The desk as it is deployed: as a process, and behind a real nginx on loopback."""

import multiprocessing
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import requests
import trustme

from advisor.delivery.links import Links
from advisor.service.desk_checks import check_desk
from advisor.web import charts
from advisor.web.server import listen_on, serving
from policies.errors import NotDoneError
from tests.support.data import ROOT
from tests.support.desk import OWN, PLANNER, Page
from tests.support.live_plant import levels_2026
from tests.support.processes import run_commands
from tests.support.servers import RiverServer
from tests.support.sites import MARCH


def free_port():
    with listen_on("127.0.0.1", 0) as listener:
        return listener.getsockname()[1]


@contextmanager
def listening(port, *command):
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            for _ in range(1200):
                assert process.poll() is None, process.stderr.read()
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            process.log = process.stderr.read()


@pytest.mark.parametrize("command", ["web", "serve"])
def test_the_command_serves_the_desk_until_it_is_stopped(new_plant, monkeypatch, command):
    port = free_port()
    new_plant.edit('"http://localhost"', f'"http://127.0.0.1:{port}"\nlisten = "127.0.0.1:{port}"')
    new_plant.edit("analysts = ", "# analysts = ")  # or `serve` would start the monthly outlook
    link = Links(new_plant.site).url(PLANNER, "/orders")
    advisor = [sys.executable, "-m", "advisor", "--config", new_plant.config]

    with RiverServer(levels_2026(), MARCH) as river:
        for name, value in river.environment().items():
            monkeypatch.setenv(name, value)
        with listening(port, *advisor, command) as process, requests.Session() as browser:
            page = Page(browser.get(link, timeout=30))
            found = list(check_desk(new_plant.site, offline=False))
        stopped = list(check_desk(new_plant.site, offline=False))

    assert "Orders and stock" in page.text
    assert process.returncode == 0
    assert link.partition("key=")[2] not in process.log
    assert [finding.verdict for finding in (*found, *stopped)] == ["ok", "warning"]


def test_a_port_that_is_taken_is_named():
    with listen_on("127.0.0.1", 0) as taken, pytest.raises(NotDoneError, match=r"web\.listen"):
        listen_on(*taken.getsockname())


def test_a_morning_with_links_does_not_import_flask(plant):
    plant.set_stock(170, MARCH, "--material", OWN)
    refuse_flask = "sys.modules.update(flask=None, werkzeug=None, waitress=None)"

    ((exit_code, output),) = run_commands(
        plant.config, [["run", "--offline", "--date", MARCH]], prelude=refuse_flask
    )

    assert exit_code == 0, output
    assert "key=" in plant.mails()[-1].get_body(["plain"]).get_content()


def test_a_large_sites_chart_is_drawn_in_a_second_process(plant, planner, monkeypatch):
    here = planner.client.get(f"/chart.png?number={OWN}").data
    monkeypatch.setattr(charts, "_MANY_MATERIALS", 2)

    apart = plant.open_desk().visitor(PLANNER).client.get(f"/chart.png?number={OWN}").data
    helpers = multiprocessing.active_children()
    plant.desk.charts.close()

    assert apart == here
    assert len(multiprocessing.active_children()) == len(helpers) - 1


@pytest.mark.parametrize("prefix", ["", "/kaub"])
def test_the_documented_nginx_set_up_works_and_logs_no_link(plant, tmp_path, prefix):
    nginx = shutil.which("nginx") or pytest.skip("needs nginx on PATH")
    authority, port, listener = trustme.CA(), free_port(), listen_on("127.0.0.1", 0)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "tls")
    site = (ROOT / "deploy" / "nginx.conf").read_text()
    for documented, here in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/certs/kaub.pem": f"{tmp_path}/tls",
        "/etc/ssl/private/kaub.key": f"{tmp_path}/tls",
        "/var/log/nginx": str(tmp_path),
        ":8080": f":{listener.getsockname()[1]}",
        "location / ": f"location {prefix or '/'} ",
    }.items():
        assert documented in site
        site = site.replace(documented, here)
    scratch = "".join(
        f"{kind}_temp_path {tmp_path};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} "
        f"http {{ access_log off; {scratch}\n{site} }}"
    )
    origin = f"https://127.0.0.1:{port}"
    plant.edit("http://localhost", origin + prefix)
    link, options = Links(plant.site).url(PLANNER), {"verify": tmp_path / "ca.pem", "timeout": 30}

    command = nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"
    with listening(port, *command) as process, requests.Session() as browser:
        with serving(plant.open_desk().desk, listener):
            form = Page(browser.get(link, **options)).form("I ordered this")
            page = Page(browser.post(origin + form.action, form.values, **options))
            assert browser.get(origin + prefix, **options).status_code == 200
        assert browser.get(link, **options).status_code == 502

    assert "Ordered: 20 TEU by barge" in page.text
    assert all(url.startswith((f"{prefix}/", "#")) for url in page.links)
    assert [(cookie.secure, cookie.path) for cookie in browser.cookies] == [(True, prefix or "/")]
    logs = "".join(path.read_text() for path in tmp_path.glob("*.log")) + process.log
    assert "502" in logs
    assert "key=" not in logs
