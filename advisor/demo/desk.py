"""The example site's desk, on a free port of this machine."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from flask import Blueprint, redirect, url_for
from werkzeug.wrappers import Response

from advisor.demo.example_site import at_dawn
from advisor.jobs.supervisor import Supervisor, supervising
from advisor.morning.run import MorningResult
from advisor.setup.simulated_history import simulated_years
from advisor.sign_in.store import new_secret
from advisor.site.site import Site
from advisor.web.access import begin_session, public
from advisor.web.desk import Desk
from advisor.web.server import listen_on, serving
from advisor.web.visit import visit

_SIMULATED_YEARS = 6
_DAY_AT_THE_DESK_S = 12 * 3600  # after which the clock stands, so that it stays the demo's day


@contextmanager
def demo_desk(play: Callable[[str], tuple[Site, MorningResult]]) -> Iterator[dict[str, str]]:
    """`play` is given the desk's address, and makes the site. Yields a link for each role."""
    with listen_on("127.0.0.1", 0) as listener:
        site, result = play(f"http://127.0.0.1:{listener.getsockname()[1]}")
        with site.ledger() as ledger:  # or the analyst could neither retrain nor compare
            years = simulated_years(site, ledger, _SIMULATED_YEARS, seed=0)
            ledger.river.add_levels(years.by_day(), "simulated")
        dawn, started = at_dawn(site, result.briefing.day), time.monotonic()
        desk = Desk(
            site,
            clock=lambda: (
                dawn + timedelta(seconds=min(time.monotonic() - started, _DAY_AT_THE_DESK_S))
            ),
            environment=False,
        )
        roles, door = site.settings.roles, new_secret()
        entrances = {
            "planner": (site.settings.mail.recipients[0], "today.overview"),
            "analyst": (roles.analysts[0], "policies.overview"),
            "auditor": (roles.auditors[0], "audit.overview"),
        }
        with (
            serving(desk, listener, _entrance_routes(door, entrances)),
            supervising(Supervisor(site, is_isolated=True), desk.clock),
        ):
            yield {role: f"{desk.web.url}/demo/{door}/{role}" for role in entrances}


def _entrance_routes(door: str, entrances: dict[str, tuple[str, str]]) -> Blueprint:
    """They stand in for a mailed code, and exist only in the demo's process."""
    routes = Blueprint("demo", __name__)

    @routes.get(f"/demo/{door}/<any({', '.join(entrances)}):role>")
    @public
    def enter(role: str) -> Response:
        address, page = entrances[role]
        begin_session(visit(), address)
        return redirect(url_for(page), 303)

    return routes
