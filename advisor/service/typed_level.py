"""A level that a planner types in at the desk, when the gauge has given none."""

import math
from datetime import date, datetime

from advisor.ledger.ledger import Ledger
from advisor.ledger.typed_level import LevelContent
from advisor.morning.run import MorningRequest, run_morning
from advisor.site.site import Site
from policies.briefing.inputs import Level

_USUAL_CHANGE_CM = 30  # in a day. A flood brings more, but so does a digit too many or too few.


def is_level_wanted(ledger: Ledger, day: date) -> bool:
    """The morning has run, and had no reading of its hour. A typed level can be corrected."""
    run, level = ledger.runs.last(until=day), ledger.river.last_good_level(day)
    is_measured = (
        level is not None and level.day == day and level.source not in ("typed", "nearest")
    )
    return run is not None and run.day == day and not is_measured


def is_surprising(level_cm: float, day: date, last: Level | None) -> bool:
    if last is None:
        return False
    days = max((day - last.day).days, 1)
    return abs(level_cm - last.level_cm) > _USUAL_CHANGE_CM * math.sqrt(days)


def type_level(site: Site, ledger: Ledger, typed: LevelContent, now: datetime) -> None:
    """It holds for every material, so the morning is run again, and mails what has changed."""
    day = site.day_of(now)
    with ledger.transaction():
        earlier = [record.content for record in ledger.records.between("level", day, day)]
        if earlier[-1:] != [typed.to_json()]:
            ledger.records.append("level", day, now, typed.to_json())
    run_morning(site, MorningRequest(day=day, now=now, offline=True, typed_level_cm=typed.level_cm))
