"""The desk as it is deployed: as a process."""

import sys
from datetime import UTC, datetime

import pytest
import requests

from advisor.service.desk_checks import check_desk
from advisor.web.server import listen_on
from policies.errors import NotDoneError
from tests.support.desk import OWN, PLANNER, Page
from tests.support.listening import free_port, listening
from tests.support.live_plant import levels_2026
from tests.support.processes import run_commands
from tests.support.servers import RiverServer
from tests.support.sites import MARCH


@pytest.mark.parametrize("command", ["web", "serve"])
def test_the_command_serves_the_desk_until_it_is_stopped(new_plant, monkeypatch, command):
    port = free_port()
    new_plant.edit('"http://localhost"', f'"http://127.0.0.1:{port}"\nlisten = "127.0.0.1:{port}"')
    new_plant.edit("analysts = ", "# analysts = ")  # or `serve` would start the monthly outlook
    new_plant.now = datetime.now(UTC)
    cookies = {"kaub_desk": new_plant.cookie(PLANNER)}
    advisor = [sys.executable, "-m", "advisor", "--config", new_plant.config]

    with RiverServer(levels_2026(), MARCH) as river:
        for name, value in river.environment().items():
            monkeypatch.setenv(name, value)
        with listening(port, *advisor, command) as process, requests.Session() as browser:
            page = Page(browser.get(f"http://127.0.0.1:{port}/orders", cookies=cookies, timeout=30))
            found = list(check_desk(new_plant.site, offline=False))
        stopped = list(check_desk(new_plant.site, offline=False))

    assert "Orders and stock" in page.text
    assert process.returncode == 0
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
    assert "http://localhost/" in plant.mails()[-1].get_body(["plain"]).get_content()
