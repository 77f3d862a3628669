"""What an open load counts for this morning: whether it comes, when, and with how much."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from policies.decision.projection import HORIZON_DAYS, Inflow
from policies.river.sailings import CAUTIOUS, EXPECTED, Sailings
from policies.terms.case import Case, OrderType
from policies.terms.schedule import Schedule

Wait = Literal["water", "room"]


@dataclass(frozen=True)
class Load:
    """One without an order type is certain: it enters the store on its day, and is paid for."""

    due: date  # as promised
    quantity_teu: float  # as ordered
    order_type: OrderType | None = None


@dataclass(frozen=True, kw_only=True)
class CountedLoad:
    expected: Inflow | None  # None: it does not count
    cautious: Inflow | None
    days_late: int = 0
    waits_for: Wait | None = None  # what explains that it is late


class Timing(NamedTuple):
    """How one view turns the promised day of one order type into an inflow."""

    unloading: tuple[int, ...]
    sailings: Sailings | None  # None off the river
    view: int
    late_days: int

    def inflow(self, due: int, quantity_teu: float) -> Inflow | None:
        """A late load is never taken as arrived: at best it comes on the next unloading day."""
        earliest = self._unloaded(1) if due < 0 else due
        day = self._unloaded(max(earliest, due + self.late_days))
        if self.sailings is None:
            return Inflow(day, quantity_teu)
        wait_days, percent = self.sailings.first_morning(day, self.view)
        if not percent or not self.sailings.first_morning(earliest, EXPECTED)[1]:
            return None
        return Inflow(self._unloaded(day + wait_days), quantity_teu * (percent / 100))

    def _unloaded(self, ready: int) -> int:
        return self.unloading[ready] if ready <= HORIZON_DAYS else ready


@dataclass(frozen=True, kw_only=True)
class LoadCounter:
    case: Case
    schedule: Schedule  # from today to the horizon
    stock_teu: float  # this morning
    sailings: Sailings  # of this morning alone

    def count(self, load: Load) -> CountedLoad:
        today, kind = self.schedule.first_day, load.order_type
        if kind is None:
            if load.due < today:
                raise ValueError(f"a delivery is due on {load.due}, before {today}.")
            certain = Inflow((load.due - today).days, load.quantity_teu)
            return CountedLoad(expected=certain, cautious=certain)
        due = (self.case.calendar.unloading_day(load.due) - today).days
        if due >= 0:
            return self.promised(kind, due, load.quantity_teu)
        days_late, wait = (today - load.due).days, self._wait(kind, load.quantity_teu)
        if wait is None and days_late > kind.longest_late_days + self.case.counting.grace_days:
            return CountedLoad(expected=None, cautious=None, days_late=days_late)
        counted = self.promised(kind, due, load.quantity_teu)
        return CountedLoad(
            expected=counted.expected,
            cautious=counted.cautious,
            days_late=days_late,
            waits_for=wait,
        )

    def promised(self, kind: OrderType, due: int, quantity_teu: float) -> CountedLoad:
        return CountedLoad(
            expected=self.timing(kind, cautious=False).inflow(due, quantity_teu),
            cautious=self.timing(kind, cautious=True).inflow(due, quantity_teu),
        )

    def timing(self, kind: OrderType, *, cautious: bool) -> Timing:
        return Timing(
            unloading=self.schedule.unloading,
            sailings=self.sailings if kind.on_river else None,
            view=CAUTIOUS if cautious else EXPECTED,
            late_days=kind.cautious_late_days if cautious else 0,
        )

    def _wait(self, kind: OrderType, quantity_teu: float) -> Wait | None:
        """Nobody has to report a wait: the levels and the stock show it.

        An ERP lists a load outside the gate like any other open order. So a late load is taken
        to wait for room if it would not have fitted the store at some time in the days of grace.
        """
        case = self.case
        if kind.on_river and self.sailings.stopped_lately[0]:
            return "water"
        used_teu = max(case.counting.grace_days, 1) * case.demand.teu_per_day
        if not case.keeps_to_plan and self.stock_teu + used_teu + quantity_teu > case.capacity_teu:
            return "room"
        return None
