"""What a planner can be offered."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from policies.briefing.inputs import OpenOrder
from policies.day.opening import Load, Opening
from policies.day.state import DUE_DAY, ORDER_DAY, ORDER_WEEK
from policies.terms.case import Case, OrderType
from policies.terms.prices import PriceBasis


@dataclass(frozen=True, kw_only=True)
class ExtraLoad:
    """It comes on top of the slots that can be ordered."""

    quantity_teu: float
    due: date
    order_type: OrderType | None = None  # None: it is sure to come, whole and on its day
    eur_per_teu: float | None = None  # for each that comes. None: its type's price, or none named

    @property
    def last_day(self) -> date:
        return self.due

    def price_basis(self, case: Case, today: date) -> PriceBasis | None:
        usual = case.price_basis(self.order_type, today) if self.order_type else None
        if self.eur_per_teu is None:
            return usual
        return usual.all_in(self.eur_per_teu) if usual else PriceBasis(eur_per_teu=self.eur_per_teu)

    def load(self, case: Case, today: date) -> Load:
        return Load(
            self.due, self.quantity_teu, self.order_type, basis=self.price_basis(case, today)
        )


@dataclass(frozen=True, kw_only=True)
class Cancellation:
    """Giving a booked load up, so that the policy can replace it."""

    order: OpenOrder
    opening: Opening  # without the load, and with its slots free
    fee_eur: float = 0.0

    @property
    def last_day(self) -> date:
        return self.order.due


@dataclass(frozen=True, kw_only=True)
class OtherSlots:
    """Another number of slots from today on, in a shared limit or in an order type's own."""

    name: str
    most: int
    until: date
    fee_eur: float | None = None

    @property
    def last_day(self) -> date:
        return self.until


Offer = ExtraLoad | Cancellation | OtherSlots


class Slots(NamedTuple):
    scope: int  # as in a `Claim`
    most: int


def slots_of(case: Case) -> dict[str, Slots]:
    """What an offer can change, by name: a week's slots if there are such, and else a day's."""
    found = {}
    for kind in case.order_types:
        if kind.most_per_week is not None:
            found[kind.name] = Slots(ORDER_WEEK, kind.most_per_week)
        elif not kind.shares:
            found[kind.name] = Slots(ORDER_DAY, kind.most_per_day)
    for limit in case.limits:
        for scope, most in (
            (DUE_DAY, limit.most_due_per_day),
            (ORDER_DAY, limit.most_per_day),
            (ORDER_WEEK, limit.most_per_week),
        ):
            if most is not None:
                found[limit.name] = Slots(scope, most)
    return found
