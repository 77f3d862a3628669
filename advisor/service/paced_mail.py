"""Seeing a morning's mail through a server that takes only a few a minute, without `serve`."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from time import sleep

from advisor.delivery.dispatch import dispatch, planners_mail
from advisor.delivery.pacing import THROTTLE_PAUSE, resumption
from advisor.morning.lock import site_lock
from advisor.morning.run import MorningResult
from advisor.site.site import Site

_MOST_IDLE_ROUNDS = 2  # in which the server took nothing


def finish_paced_mail(
    site: Site, result: MorningResult, clock: Callable[[], datetime], tell: Callable[[str], None]
) -> MorningResult:
    """The site is free for others while this waits."""
    day, idle_rounds = result.briefing.day, 0
    while idle_rounds < _MOST_IDLE_ROUNDS and _is_held_back(site, day):
        waiting = _unsent(result)
        tell(f"The mail server asks for a pause. {waiting} more to go, in a minute.")
        sleep(THROTTLE_PAUSE.seconds)
        with site.ledger() as ledger, site_lock(site):
            tried = result.tried | dispatch(site, ledger, day, clock())
            result = replace(
                result, deliveries=tuple(planners_mail(site, ledger, day)), tried=tried
            )
        idle_rounds = idle_rounds + 1 if _unsent(result) == waiting else 0
    return result


def _is_held_back(site: Site, day: date) -> bool:
    with site.ledger() as ledger:
        return bool(resumption(it for it in ledger.deliveries.undelivered() if it.day == day))


def _unsent(result: MorningResult) -> int:
    return sum(item.state != "sent" for item in result.deliveries)
