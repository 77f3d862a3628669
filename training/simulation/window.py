"""A run of days with known barge rates, and the stock that it opens with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.decision.projection import Load
from policies.errors import InputError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.terms.calendar import Period
from policies.terms.case import Case, OrderType
from policies.terms.schedule import Schedule
from policies.values import require_not_negative


@dataclass(frozen=True)
class Opening:
    """The first morning's stock, and the loads already on their way. Those are paid for."""

    stock_teu: float
    deliveries: tuple[Load, ...] = ()

    def __post_init__(self) -> None:
        require_not_negative("stock_teu", self.stock_teu)


@dataclass(frozen=True, kw_only=True)
class PlacedOrder:
    day: date
    order_type: str
    quantity_teu: float
    due: date


@dataclass(frozen=True, kw_only=True, eq=False)
class Window:
    """Days are counted from `first_day`, which is day 0."""

    case: Case
    first_day: date
    barge_eur: NDArray[np.float64]  # the rate per TEU of a barge that arrives on each day
    opening: Opening

    def __post_init__(self) -> None:
        if any(delivery.due < self.first_day for delivery in self.opening.deliveries):
            raise ValueError(f"an opening delivery is due before the first day, {self.first_day}.")

    @classmethod
    def of(
        cls,
        case: Case,
        history: LevelHistory,
        first: date,
        last: date,
        opening: Opening | None = None,
    ) -> "Window":
        """The days `first` to `last` of a history. By default with the case's opening stock."""
        rates = case.tariff.eur_per_teu(complete_levels(history, first, last).levels_cm)
        # No barge ordered in the window is priced before it, so the padding is never charged.
        padded = np.pad(rates, (case.tariff.priced_days_before, 0), mode="edge")
        return cls(
            case=case,
            first_day=first,
            barge_eur=padded[: len(rates)],
            opening=opening or Opening(case.opening_stock_teu),
        )

    @property
    def days(self) -> int:
        return len(self.barge_eur)

    @property
    def last_day(self) -> date:
        return self.day(self.days - 1)

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule.of(self.case, self.first_day, self.days)

    def day(self, index: int) -> date:
        return self.first_day + timedelta(int(index))

    def index(self, day: date) -> int:
        return (day - self.first_day).days

    def part(self, first: date, last: date, opening: Opening) -> "Window":
        rates = self.barge_eur[self.index(first) : self.index(last) + 1]
        return Window(case=self.case, first_day=first, barge_eur=rates, opening=opening)

    def averaged(self, days: int = 5) -> "Window":
        """With each rate the mean over the days around it, so that tuning gains less from luck."""
        padded = np.pad(self.barge_eur, (days // 2, (days - 1) // 2), mode="edge")
        return replace(self, barge_eur=np.convolve(padded, np.ones(days), mode="valid") / days)

    def eur_per_teu(self, order_type: OrderType) -> NDArray[np.float64]:
        """That type's rate, by the day of arrival."""
        if order_type.eur_per_teu is None:
            return self.barge_eur
        return np.full(self.days, float(order_type.eur_per_teu))

    def opening_arrivals_teu(self, days: int | None = None) -> NDArray[np.float64]:
        """What the opening deliveries bring on each day, by default of this window."""
        arriving = np.zeros(days or self.days)
        for delivery in self.opening.deliveries:
            if (day := self.index(delivery.due)) < len(arriving):
                arriving[day] += delivery.quantity_teu
        return arriving

    def orders(self, ordered: NDArray[np.bool_]) -> Iterator[PlacedOrder]:
        """Those marked by [day, order type], of the usual size and due after the usual time."""
        for index, kind in np.argwhere(ordered).tolist():
            day, order_type = self.day(index), self.case.order_types[kind]
            yield PlacedOrder(
                day=day,
                order_type=order_type.name,
                quantity_teu=order_type.quantity_teu,
                due=self.case.arrival_day(order_type, day),
            )


def complete_levels(history: LevelHistory, first: date, last: date) -> LevelHistory:
    """Those days, with short gaps bridged. Refuses a span that the history does not cover."""
    if last < first:
        raise InputError(f"The last day, {last}, is before the first, {first}. Swap them.")
    if first < history.first_day or last > history.last_day:
        raise InputError(
            f"The levels run from {history.first_day} to {history.last_day}, which does not cover "
            f"{first} to {last}. Choose days inside that span, or import more levels."
        )
    levels = history.interpolated().between(first, last)
    if gaps := levels.gaps():
        raise InputError.listing(
            [
                f"There are no levels from {gap.first} to {gap.last}, and only gaps of up to "
                f"{LONGEST_INTERPOLATED_GAP_DAYS} days are bridged. Import them, or choose "
                "other days."
                for gap in gaps
            ]
        )
    return levels
