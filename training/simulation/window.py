"""A run of days with all that happens on them, and the stock that it opens with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.day.costs import DayRates, VoyageTerms, brought_teu, freight_eur, voyage_terms
from policies.day.opening import Opening
from policies.errors import InputError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.terms.calendar import Period
from policies.terms.case import Case, OrderType
from policies.terms.cut import CUT
from policies.terms.prices import PriceBasis
from training.simulation.actuals import Actuals, Seed


@dataclass(frozen=True, kw_only=True)
class PlacedOrder:
    """A load, or a cut with its first day as `due`."""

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
    rates: DayRates | None = None  # with arrays by day, where they were not the case's throughout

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

    def day(self, index: int) -> date:
        return self.first_day + timedelta(int(index))

    def index(self, day: date) -> int:
        return (day - self.first_day).days

    @property
    def keeps_to_plan(self) -> bool:
        return self.case.keeps_to_plan and self.actuals.keeps_to_plan

    @cached_property
    def demand_teu(self) -> NDArray[np.float64]:
        return np.array(self.case.demand.daily_teu(self.first_day, self.days))

    @cached_property
    def usage_teu(self) -> NDArray[np.float64]:
        """What the plant would use on each day, if it had it."""
        return np.asarray(self.demand_teu * self.actuals.usage_factor, np.float64)

    def rates_in(self, days: slice) -> DayRates:
        rates = self.rates or DayRates.of(self.case)
        return DayRates(*(np.asarray(rate)[days] if np.ndim(rate) else rate for rate in rates))

    def part(self, first: date, last: date, opening: Opening) -> "Window":
        days = slice(self.index(first), self.index(last) + 1)
        rates = self.rates and self.rates_in(days)
        return replace(
            self, first_day=first, actuals=self.actuals[days], opening=opening, rates=rates
        )

    def redrawn(self, seed: Seed) -> "Window":
        return replace(self, actuals=self.actuals.drawn(self.case, seed))

    def at_rates(self, rates_eur: dict[str, NDArray[np.float64]]) -> "Window":
        return replace(self, actuals=replace(self.actuals, rates_eur=rates_eur))

    def averaged(self, days: int = 5) -> "Window":
        """With each rate the mean over the days around it, so that tuning gains less from luck."""

        def mean(kind: OrderType) -> NDArray[np.float64]:
            padded = np.pad(self.eur_per_teu(kind), (days // 2, (days - 1) // 2), mode="edge")
            return np.convolve(padded, np.ones(days), mode="valid") / days

        return self.at_rates({it.name: mean(it) for it in self.case.order_types if it.on_river})

    def voyage_terms(self, basis: PriceBasis, order_type: str = "") -> VoyageTerms:
        """Of a load that is ready on each day."""
        levels_cm, real = self.actuals.priced_cm(basis.tariff), self.actuals.loaded_as
        terms = voyage_terms(basis, levels_cm)
        if basis.tariff and real:
            loaded = voyage_terms(PriceBasis(tariff=real), levels_cm)
            terms = terms._replace(share=loaded.share, payload_teu=loaded.payload_teu)
        if (rates_eur := self.actuals.rates_eur.get(order_type)) is not None:
            nothing = np.zeros(self.days)
            return VoyageTerms(terms.share, terms.payload_teu, rates_eur, nothing, nothing)
        return terms

    def eur_per_teu(self, kind: OrderType) -> NDArray[np.float64]:
        """The all-in rate of a usual load of that type, by the day of arrival."""
        terms = self._usual_terms(kind)
        teu = brought_teu(
            terms._replace(share=np.where(terms.share, terms.share, 1)), kind.quantity_teu
        )
        return np.asarray((freight_eur(terms, teu) / teu).round(9))

    def load(self, kind: OrderType) -> NDArray[np.float64]:
        """The share of a usual load that comes, by the day of arrival. 0 if it waits."""
        return np.asarray(
            brought_teu(self._usual_terms(kind), kind.quantity_teu) / kind.quantity_teu
        )

    def orders(self, ordered: NDArray[np.integer], first: int = 0) -> Iterator[PlacedOrder]:
        """Of the usual size and lead time: one for each counted by [day, place in `decisions`]."""
        case = self.case
        for index, place in np.argwhere(ordered[first:]).tolist():
            day, name = self.day(first + index), case.decisions[place]
            if name == CUT and case.cut:
                due = day + timedelta(case.cut.lead_days)
                teu = round(sum(case.demand.daily_teu(due, case.cut.days)) * (1 - case.cut.rate), 6)
            else:
                kind = case.order_types[place]
                due, teu = case.arrival_day(kind, day), kind.quantity_teu
            order = PlacedOrder(day=day, order_type=name, quantity_teu=teu, due=due)
            yield from [order] * int(ordered[first + index, place])

    def _usual_terms(self, kind: OrderType) -> VoyageTerms:
        """Each day at the price of a load that was ordered one lead time before it."""
        lead = timedelta(kind.lead_days)
        ordered = Period(self.first_day - lead, self.last_day - lead)
        terms = np.empty((len(VoyageTerms._fields), self.days))
        for days in self.case.price_periods(ordered):
            start, basis = self.index(days.first + lead), self.case.price_basis(kind, days.first)
            terms[:, start:] = np.array(self.voyage_terms(basis, kind.name))[:, start:]
        return VoyageTerms(*terms)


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
