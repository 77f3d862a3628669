"""What a load of each order type should cost and bring, on each of a run of mornings.

A real morning is a run of one, so training and the morning share every formula here.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from policies.day.costs import all_in_tariff, barge_tariff, calm_eur_per_teu
from policies.day.layout import order_dates
from policies.day.state import Bools, Ints
from policies.river.fan import Fan, Floats
from policies.river.recent import LATER_DAYS, RecentLevels
from policies.river.sailings import Sailings, depends_on_level
from policies.terms.calendar import Period
from policies.terms.case import Case, OrderType
from policies.terms.tariff import Tariff


@dataclass(frozen=True, eq=False)
class Offers:
    features: dict[str, Floats]  # the river features that depend on the terms
    rates_eur: Floats  # [morning, order type, NOW or LATER]; infinite while it is not on offer
    sailings: tuple[Sailings | None, ...]  # by order type; None if it always comes whole


@dataclass(frozen=True, eq=False)
class Prospects:
    """It keeps what it has worked out, so materials and prices that share a river share one."""

    recent: RecentLevels
    fan_to: Callable[[int], Fan]  # with the leads from 0 to at least that
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def offers(self, case: Case) -> Offers:
        """Each morning at the prices of its own day."""
        days = self.recent.days
        span = Period(date.fromordinal(int(days.min())), date.fromordinal(int(days.max())))
        first, *later = case.price_periods(span)
        offers = self._offers(case.on(first.first), span)
        for period in later:
            changed = self._offers(case.on(period.first), span)
            offers = _spliced(offers, changed, days >= period.first.toordinal())
        return offers

    def chances(self, tariff: Tariff, days: int) -> Floats:
        """Of each band by [morning, day of arrival], some of which are priced already."""
        key = tuple(tariff.floors_cm), tariff.priced_days_before
        if key not in self._known or self._known[key].shape[1] <= days:
            self._known[key] = self._by_arrival(tariff, days)
        return np.asarray(self._known[key][:, : days + 1])

    def _offers(self, case: Case, span: Period) -> Offers:
        leads = {kind.name: self._leads(case, kind, span) for kind in case.order_types}
        self.chances(case.tariff, int(max(map(np.max, leads.values()))) + LATER_DAYS)  # all at once
        rates_eur = np.empty((len(self.recent.days), len(case.order_types), 2))
        any_barge = np.zeros(len(rates_eur), np.bool_)
        for place, kind in enumerate(case.order_types):
            basis, offered = case.price_basis(kind), self._is_on_offer(kind, leads[kind.name])
            if basis.tariff is None:
                rates_eur[:, place] = calm_eur_per_teu(basis, kind.quantity_teu)
            else:
                tariff = all_in_tariff(basis, kind.quantity_teu)
                rates_eur[:, place] = self._expected(tariff, Tariff.eur_per_teu, leads[kind.name])
                any_barge |= offered
            rates_eur[~offered, place] = np.inf

        tariff, lead = barge_tariff(case), leads[case.barge.name]
        eur = self._expected(tariff, Tariff.eur_per_teu, lead)
        percent = 100 * self._expected(tariff, Tariff.load, lead)
        if case.barge.on_river:  # a barge that cannot be had is like one that is sure to be stopped
            eur[~any_barge], percent[~any_barge] = tariff.dearest_eur_per_teu, 0.0
        features = {
            "expected_barge_eur": eur[:, 0],
            "later_barge_eur": eur[:, 1],
            "barge_rise_eur": eur[:, 1] - eur[:, 0],
            "barge_load_percent": percent[:, 0],
            "later_load_percent": percent[:, 1],
        }
        # Rounded, so that two types at one rate tie on every machine.
        sailings = tuple(self._sailings(case, kind) for kind in case.order_types)
        return Offers(features, rates_eur.round(6), sailings)

    def _expected(
        self, tariff: Tariff, figure: Callable[[Tariff, list[float]], Floats], leads: Ints
    ) -> Floats:
        """[morning, NOW or LATER]: on the day of arrival, and over the LATER_DAYS after it."""
        chances = self.chances(tariff, int(leads.max()) + LATER_DAYS)
        by_day = (chances @ figure(tariff, tariff.floors_cm))[:, int(leads.min()) :]
        if leads.min() < leads.max():
            wanted = (leads - leads.min())[:, None] + np.arange(LATER_DAYS + 1)
            by_day = np.take_along_axis(by_day, wanted, axis=1)
        return np.column_stack([by_day[:, 0], by_day[:, 1:].mean(axis=1)])

    def _sailings(self, case: Case, kind: OrderType) -> Sailings | None:
        tariff = kind.tariff or case.tariff
        if not (kind.on_river and depends_on_level(tariff, case.counting)):
            return None
        days = max(other.lead_days for other in case.order_types if other.on_river) + LATER_DAYS
        key = tariff.repriced(0.0, 1.0), case.counting, case.caution, days
        if key not in self._known:
            self._known[key] = Sailings.forecast(
                tariff, case.counting, case.caution, self.recent, self.chances(tariff, days)
            )
        sailings: Sailings = self._known[key]
        return sailings

    def _leads(self, case: Case, kind: OrderType, span: Period) -> Ints:
        dates = order_dates(case.calendar_of(kind), kind.lead_days, (), (), span.first, span.days)
        places = self.recent.days - span.first.toordinal()
        return np.asarray(np.array(dates.due)[places] - places)

    def _is_on_offer(self, kind: OrderType, leads: Ints) -> Bools:
        days, offered = self.recent.days, np.ones(len(leads), np.bool_)
        for periods, day in ((kind.suspended, days), (kind.withheld, days + leads)):
            for period in periods:
                offered &= (day < period.first.toordinal()) | (day > period.last.toordinal())
        return offered

    def _by_arrival(self, tariff: Tariff, days: int) -> Floats:
        chances, levels_cm = self.fan_to(days).band_chances(tariff), self.recent.levels_cm
        if before := tariff.priced_days_before:
            unknown = max(before + 1 - levels_cm.shape[1], 0)
            padded = np.pad(levels_cm, ((0, 0), (unknown, 0)), constant_values=np.nan)
            past_cm = padded[:, -before - 1 : -1]
            certain = np.eye(len(tariff.floors_cm))[tariff.band_of(np.nan_to_num(past_cm))]
            past = np.where(np.isnan(past_cm)[..., None], chances[:, :1], certain)
            chances = np.concatenate([past, chances], axis=1)
        return chances


def offer_terms(case: Case) -> Hashable:
    """Materials that agree in these have the same offers."""

    def own(kind: OrderType) -> Hashable:
        basis = case.price_basis(kind)
        size = kind.quantity_teu if basis.depends_on_size or kind.price_changes else None
        dates = kind.lead_days, kind.unloading_days, kind.suspended, kind.withheld
        return basis, size, dates, kind.price_changes

    return case.tariff, case.calendar, case.counting, case.caution, *map(own, case.order_types)


def _spliced(before: Offers, after: Offers, changed: Bools) -> Offers:
    def rows(old: Any, new: Any) -> Any:
        return np.where(changed.reshape(-1, *[1] * (old.ndim - 1)), new, old)

    def sailings(old: Sailings | None, new: Sailings | None) -> Sailings | None:
        if (either := old or new) is None or old is new:
            return either
        old, new = old or either.whole(len(changed)), new or either.whole(len(changed))
        return Sailings(rows(old.by_lead, new.by_lead), rows(old.held_up_days, new.held_up_days))

    return Offers(
        {name: rows(column, after.features[name]) for name, column in before.features.items()},
        rows(before.rates_eur, after.rates_eur),
        tuple(map(sailings, before.sailings, after.sailings)),
    )
