"""From what a morning knows to where its simulated futures start. It needs no compiler."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import zip_longest

from advisor.ledger.ledger import Ledger
from advisor.morning.gathering import Gathered
from policies.books.state import Books
from policies.briefing.briefing import MorningBriefing
from policies.briefing.inputs import INSPECTION, MaterialInputs
from policies.briefing.morning_brief import brief_morning
from policies.briefing.stock_account import StockAccount
from policies.day.opening import Opening
from policies.river.expectation import RiverExpectation, RiverState
from policies.river.levels import LevelHistory
from policies.river.simulation import CLIMATE_DAYS
from policies.rules.policy import Policy
from training.outlook.start import Bystander, Start


@dataclass(frozen=True, kw_only=True)
class Outset:
    briefing: MorningBriefing
    starts: tuple[Start, ...]  # of the materials that the morning could advise on
    river: RiverExpectation | None  # None if there is none of those

    @classmethod
    def of(cls, gathered: Gathered, ledger: Ledger) -> "Outset":
        inputs = gathered.inputs
        briefing = brief_morning(inputs, gathered.policies)
        briefed = {item.material.number: item for item in briefing.materials}
        starts, bystanders, known = [], [], None
        for item in inputs.materials:
            brief = briefed[item.material.number]
            opening = priced_opening(item, gathered.books[item.material.number], inputs.day)
            if brief.advice and brief.river and item.policy:
                policy, known = gathered.policies[item.policy.checksum], brief.river.state
                starts.append(Start(material=item.material, policy=policy, opening=opening))
            elif item.material.case.limits:
                bystanders.append(Bystander(item.material, opening))
        model = _best_informed(start.policy for start in starts).river if starts else None
        return cls(
            briefing=briefing,
            starts=tuple(_beside(bystanders, starts)),
            river=RiverExpectation(model, _with_years(ledger, known)) if model and known else None,
        )


def priced_opening(item: MaterialInputs, books: Books, day: date) -> Opening:
    """Each load keeps the price that it was ordered at."""
    account, prices = StockAccount(item, day), {order.id: order.price for order in books.orders}
    loads = (
        replace(load, basis=prices.get(order.id)) if order and order.mode != INSPECTION else load
        for load, order in zip_longest(account.opening.deliveries, account.orders)
    )
    return replace(account.opening, deliveries=tuple(loads))


def _beside(bystanders: Collection[Bystander], starts: Iterable[Start]) -> Iterator[Start]:
    for start in starts:
        limits = set(start.case.limits)
        own = tuple(it for it in bystanders if not limits.isdisjoint(it.material.case.limits))
        yield replace(start, bystanders=own)


def _best_informed(policies: Iterable[Policy]) -> Policy:
    """One river model draws the rivers for all: that of the newest and longest real levels."""
    return max(
        policies,
        key=lambda policy: (
            not policy.training.simulated_history,
            policy.training.last_day,
            -policy.training.first_day.toordinal(),
        ),
    )


def _with_years(ledger: Ledger, morning: RiverState) -> RiverState:
    """A morning reads two months of levels. Its paths also remember the measured years before."""
    earlier = ledger.river.levels(morning.day - timedelta(CLIMATE_DAYS), morning.day)
    measured = {day: it.level_cm for day, it in earlier.items() if it.source != "simulated"}
    return replace(morning, levels=LevelHistory.from_days(measured | morning.levels.by_day()))
