"""A run of days with all that happens on them, and the stock that it opens with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.decision.counting import Load
from policies.errors import InputError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.terms.calendar import Period
from policies.terms.case import Case, OrderType
from policies.terms.schedule import Schedule
from policies.values import require_not_negative
from training.simulation.actuals import Actuals, Seed


@dataclass(frozen=True)
class Opening:
    """The first morning's stock, and the loads already on their way."""

    stock_teu: float
    deliveries: tuple[Load, ...] = ()
    ordered_this_week: tuple[str, ...] = ()  # each load's order type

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
    actuals: Actuals
    opening: Opening

    def __post_init__(self) -> None:
        certain = (load for load in self.opening.deliveries if load.order_type is None)
        if any(load.due < self.first_day for load in certain):
            raise ValueError(f"an opening delivery is due before the first day, {self.first_day}.")

    @classmethod
    def of(
        cls,
        case: Case,
        history: LevelHistory,
        first: date,
        last: date,
        opening: Opening | None = None,
        seed: Seed = 0,
    ) -> "Window":
        """The days `first` to `last` of a history. By default with the case's opening stock.

        `seed` draws the usage and the delays, where the case states any.
        """
        levels_cm = complete_levels(history, first, last).levels_cm
        return cls(
            case=case,
            first_day=first,
            actuals=Actuals.as_planned(case, levels_cm).drawn(case, seed),
            opening=opening or Opening(case.opening_stock_teu),
        )

    @property
    def days(self) -> int:
        return len(self.actuals)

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

    @property
    def keeps_to_plan(self) -> bool:
        return self.case.keeps_to_plan and self.actuals.keeps_to_plan

    @cached_property
    def usage_teu(self) -> NDArray[np.float64]:
        """What the plant would use on each day, if it had it."""
        planned = self.case.demand.daily_teu(self.first_day, self.days)
        return np.asarray(planned * self.actuals.usage_factor, np.float64)

    def part(self, first: date, last: date, opening: Opening) -> "Window":
        actuals = self.actuals[self.index(first) : self.index(last) + 1]
        return Window(case=self.case, first_day=first, actuals=actuals, opening=opening)

    def redrawn(self, seed: Seed) -> "Window":
        return replace(self, actuals=self.actuals.drawn(self.case, seed))

    def at_rates(self, barge_eur: NDArray[np.float64]) -> "Window":
        return replace(self, actuals=replace(self.actuals, barge_eur=barge_eur))

    def averaged(self, days: int = 5) -> "Window":
        """With each rate the mean over the days around it, so that tuning gains less from luck."""
        padded = np.pad(self.actuals.barge_eur, (days // 2, (days - 1) // 2), mode="edge")
        return self.at_rates(np.convolve(padded, np.ones(days), mode="valid") / days)

    def eur_per_teu(self, order_type: OrderType) -> NDArray[np.float64]:
        """That type's rate, by the day of arrival."""
        if order_type.eur_per_teu is None:
            return self.actuals.barge_eur
        stopped = order_type.on_river * self.actuals.stops
        return np.where(stopped, self.actuals.barge_eur, float(order_type.eur_per_teu))

    def load(self, order_type: OrderType) -> NDArray[np.float64]:
        """The share of that type's quantity that comes, by the day of arrival. 0 if it waits."""
        return self.actuals.barge_load if order_type.on_river else np.ones(self.days)

    def orders(self, ordered: NDArray[np.int64]) -> Iterator[PlacedOrder]:
        """One for each load counted by [day, order type], of the usual size and lead time."""
        for index, kind in np.argwhere(ordered).tolist():
            day, order_type = self.day(index), self.case.order_types[kind]
            order = PlacedOrder(
                day=day,
                order_type=order_type.name,
                quantity_teu=order_type.quantity_teu,
                due=self.case.arrival_day(order_type, day),
            )
            yield from [order] * int(ordered[index, kind])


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
