"""An example site's real mornings, one after the other."""

from datetime import date, timedelta
from pathlib import Path

from advisor.demo.example_site import LEVELS_2026, DemoPlant, at_dawn, create_example_site
from advisor.demo.plant import PLANNER, PlayedPlant
from advisor.morning.gathering import gather
from advisor.morning.recording import record_decision
from advisor.morning.run import MorningRequest, MorningResult, run_morning
from advisor.orders.bookkeeper import Bookkeeper
from advisor.site.history import file_history
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing
from policies.briefing.morning_brief import brief_morning
from policies.errors import InputError, NotDoneError
from policies.terms.calendar import DAY, Period, days_from
from training.progress import Progress, silent
from training.simulation.window import Window

YEAR = Period(date(2026, 1, 1), date(2026, 11, 8))
WORKS_MORNING = date(2026, 8, 10)  # a Monday, with the week's trains to give and no barge sailing
_LEAD_IN = timedelta(70)  # by then the books no longer show where they started


class PlayedSite:
    """The ledger gets each level only on its own morning."""

    def __init__(self, site: Site, period: Period, *, has_lapses: bool = True) -> None:
        self.site, self._first = site, period.first
        self.levels = file_history(site, LEVELS_2026).levels.between(YEAR.first, period.last)
        self.plants = {
            number: PlayedPlant(
                item.material,
                Window.of(item.case, self.levels, period.first, period.last, seed=place),
                has_lapses,
            )
            for place, (number, item) in enumerate(site.materials.items())
        }

    def morning(self, day: date) -> MorningResult:
        self._count(day)
        request = MorningRequest(day=day, now=at_dawn(self.site, day), offline=True)
        result = run_morning(self.site, request)
        if not result.is_good:
            outbox = self.site.outbox
            raise NotDoneError(f"The demo's morning of {day} failed. Its mail is in {outbox}.")
        return result

    def unmailed_morning(self, day: date) -> MorningBriefing:
        """Drawing the mail would take most of the time."""
        self._count(day)
        site, dawn = self.site, at_dawn(self.site, day)
        with site.ledger() as ledger, ledger.transaction():
            gathered = gather(site, ledger, day)
            briefing = brief_morning(gathered.inputs, gathered.policies)
            record_decision(site, ledger, gathered, briefing, dawn)
        return briefing

    def work(self, briefing: MorningBriefing) -> None:
        """The planner answers that morning's advice, and records what comes."""
        site, day = self.site, briefing.day
        with site.ledger() as ledger, ledger.transaction():
            keeper = Bookkeeper(site, ledger, PLANNER, at_dawn(site, day) + timedelta(hours=2))
            for item in briefing.materials:
                self.plants[item.material.number].answer(keeper, day, item.orders)
            for plant in self.plants.values():
                plant.unload(keeper, day)

    def _count(self, day: date) -> None:
        known = self.levels.between(YEAR.first if day == self._first else day, day)
        with self.site.ledger() as ledger, ledger.transaction():
            ledger.river.add_levels(known.by_day(), "file")
            keeper = Bookkeeper(self.site, ledger, PLANNER, at_dawn(self.site, day))
            for plant in self.plants.values():
                plant.count_stock(keeper, day)


def play_up_to(
    folder: Path, plant: DemoPlant, day: date, desk_url: str = "", progress: Progress = silent
) -> tuple[Site, MorningResult]:
    """That morning, after weeks in which the planner followed the advice."""
    if day not in YEAR:
        raise InputError(f"--date is {day}; the demo has levels from {YEAR.first} to {YEAR.last}.")
    period = Period(max(day - _LEAD_IN, YEAR.first), day)
    site = create_example_site(folder, period.first, desk_url=desk_url, plant=plant)
    played = PlayedSite(site, period, has_lapses=False)
    for count, earlier in enumerate(days_from(period.first, day - DAY), 1):
        played.work(played.unmailed_morning(earlier))
        progress("Playing the weeks before", count, period.days - 1)
    return site, played.morning(day)
