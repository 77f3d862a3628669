"""The example site's desk, on a free port of this machine."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from advisor.delivery.links import Links
from advisor.demo.example_site import at_dawn, play_drought_morning
from advisor.web.desk import Desk
from advisor.web.server import listen_on, serving

_DAY_AT_THE_DESK_S = 12 * 3600  # after which the clock stands, so that it stays the demo's day


@contextmanager
def demo_desk(folder: Path) -> Iterator[dict[str, str]]:
    """Yields a link for each role."""
    with listen_on("127.0.0.1", 0) as listener:
        site, result = play_drought_morning(folder, f"http://127.0.0.1:{listener.getsockname()[1]}")
        dawn, started = at_dawn(site, result.briefing.day), time.monotonic()
        desk = Desk(
            site,
            clock=lambda: (
                dawn + timedelta(seconds=min(time.monotonic() - started, _DAY_AT_THE_DESK_S))
            ),
            environment=False,
        )
        links, roles = Links(site), site.settings.roles
        with serving(desk, listener):
            yield {
                "planner": links.url(site.settings.mail.recipients[0]),
                "analyst": links.url(roles.analysts[0], "/policies"),
                "auditor": links.url(roles.auditors[0], "/audit"),
            }
