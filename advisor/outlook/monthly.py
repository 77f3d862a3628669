"""The analysts' monthly outlook: who is still owed it, and having it made.

A large site's outlook takes many minutes and a compiler. So the service leaves it to a process of
its own, and stays free to send mail and to stop.
"""

import logging
import subprocess
import sys
import tempfile
from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from typing import IO

from advisor.ledger.deliveries import MailDelivery
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import NotDoneError

_LOGGED_LINES = 5

_log = logging.getLogger(__name__)


def months_mail(site: Site, ledger: Ledger, day: date) -> list[MailDelivery]:
    """Each analyst's outlook of this month, unless its day passed before it could be delivered."""
    last = day.replace(day=monthrange(day.year, day.month)[1])
    newest = {
        item.recipient.lower(): item
        for item in ledger.deliveries.between(day.replace(day=1), last)
        if item.kind == "outlook" and (item.day == day or item.state in ("sent", "refused"))
    }
    return [newest[key] for key in map(str.lower, site.settings.roles.analysts) if key in newest]


def analysts_owed(site: Site, ledger: Ledger, day: date) -> list[str]:
    served = {item.recipient.lower() for item in months_mail(site, ledger, day)}
    return [address for address in site.settings.roles.analysts if address.lower() not in served]


@dataclass(frozen=True)
class _Running:
    day: date
    process: subprocess.Popen[bytes]
    messages: IO[bytes]


class MonthlyOutlook:
    """It follows the month's first morning. If it fails, it is tried after the next one."""

    def __init__(self) -> None:
        self._running: _Running | None = None
        self._tried_on: date | None = None

    def attend(self, site: Site, day: date) -> None:
        """Never waits: it starts the outlook, or learns that it has ended."""
        if self._running:
            if self._running.process.poll() is not None:
                self._finish(self._running)
        elif self._tried_on != day and _is_due(site, day):
            self._tried_on = day
            self._running = _start(site, day)

    def stop(self) -> None:
        """The next start makes it anew. A mail that was on record already is not made twice."""
        if running := self._running:
            self._running = None
            if running.process.poll() is None:
                running.process.terminate()
            running.process.wait()
            running.messages.close()

    def _finish(self, running: _Running) -> None:
        running.messages.seek(0)
        lines = running.messages.read().decode(errors="replace").splitlines()
        self.stop()
        if code := running.process.returncode:
            cause = " ".join(lines[-_LOGGED_LINES:])
            raise NotDoneError(f"The outlook of {running.day} ended with code {code}. {cause}")
        _log.info("The outlook of %s has been mailed to the analysts.", running.day)


def _is_due(site: Site, day: date) -> bool:
    if not site.settings.roles.analysts:
        return False
    with site.ledger() as ledger:
        last = ledger.runs.last(until=day)
        has_run = last is not None and last.day == day and last.outcome != "failed"
        return has_run and bool(analysts_owed(site, ledger, day))


def _start(site: Site, day: date) -> _Running:
    """Offline, since the morning has just fetched the river, and on one core, to leave the rest."""
    messages = tempfile.TemporaryFile()  # noqa: SIM115 - a pipe that nobody reads would fill up
    command = [sys.executable, "-P", "-m", "advisor", "--config", str(site.config_path), "outlook"]
    options = ["--date", str(day), "--offline", "--mail", "--workers", "1"]
    process = subprocess.Popen(
        [*command, *options], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=messages
    )
    _log.info("Making the outlook of %s for the analysts.", day)
    return _Running(day, process, messages)
