"""The years on which drafts are tried: the real ones, and many more from the river model.

Droughts decide most, and are rare. So dry years are drawn more often than they come, and weigh
that much less. Some years have other prices, so that the trees hold when prices jump.

A barge is charged not the rate that happened to come, but the mean of those that came after such
a forecast. One lucky arrival before a stop then no longer decides between two drafts, and
differences of a tenth of a percent become visible.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import cycle

import numpy as np

from policies.day.opening import Opening
from policies.day.state import NOW, Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.simulation import simulate_histories
from policies.terms.case import Case, OrderType
from training.river.features import RiverTable, site_feature_tables
from training.simulation.simulator import SiteSimulator
from training.simulation.window import Window

YEARS_PER_RIVER = 3
_DRAWN_PER_KEPT = 8
_DRY_SHARE = 0.05  # of all days: those with the lowest levels count as dry
_RATE_BINS = 24


@dataclass(frozen=True)
class Prices:
    """Factors on the barges' prices, and on those of the cheapest mode off the river."""

    barge: float = 1.0
    other: float = 1.0

    def applied_to(self, case: Case) -> Case:
        fixed = [kind for kind in case.order_types if not kind.on_river]
        cheapest = min(fixed, key=lambda kind: kind.eur_per_teu or 0).mode if fixed else None
        return case.priced(
            [
                case.price_basis(kind).surcharged(100 * (self.factor(kind, cheapest) - 1))
                for kind in case.order_types
            ]
        )

    def factor(self, kind: OrderType, other_mode: str | None = None) -> float:
        return self.barge if kind.on_river else self.other if kind.mode == other_mode else 1.0


STATED = Prices()
OTHER_PRICES = (Prices(other=3), Prices(barge=3), Prices(other=0.5), Prices(barge=0.5))
_OTHER_EVERY = 3  # one river in so many has other prices
_OTHER_WEIGHT = 0.5  # of a year at other prices


@dataclass(frozen=True)
class TrialYears:
    """Some years of a site."""

    simulator: SiteSimulator
    weight: float  # of each of its days
    prices: Prices


@dataclass(frozen=True)
class _Years:
    windows: list[Window]
    tables: list[RiverTable]
    weight: float
    prices: Prices = STATED


def trials(
    model: RiverModel,
    levels: LevelHistory,
    cases: Sequence[Case],
    rivers: int,
    seed: int,
    issues: Sequence[ForecastIssue] = (),
) -> list[TrialYears]:
    """Any first few are a fair sample of the simulated ones. The real years come last."""
    first, last = levels.first_day, levels.last_day
    real = _Years(
        [Window.of(it, levels, first, last, seed=(seed, 0, at)) for at, it in enumerate(cases)],
        site_feature_tables(model, levels, cases, first, last, issues),
        weight=1.0,
    )
    years = [*_simulated(model, cases, last, rivers, seed), real]
    rates = [_mean_rates(years, material) for material in range(len(cases))]
    found = []
    while years:  # each one's tables go as soon as its simulator has what it needs
        each = years.pop(0)
        windows = [it.at_rates(own.pop(0)) for it, own in zip(each.windows, rates, strict=True)]
        found.append(TrialYears(SiteSimulator(windows, each.tables), each.weight, each.prices))
    return found


def _simulated(
    model: RiverModel, cases: Sequence[Case], last: date, rivers: int, seed: int
) -> list[_Years]:
    """Their opening stocks are no whole number of days, as a real plant's never is."""
    first, rng = last - timedelta(round(365.25 * YEARS_PER_RIVER) - 1), np.random.default_rng(seed)
    start = first - timedelta(MEMORY_DAYS)
    drawn = list(simulate_histories(model, start, last, rivers * _DRAWN_PER_KEPT, seed))
    by_river = any(case.barge.on_river for case in cases)
    prices = [STATED] * rivers
    if by_river:
        for place, other in zip(range(1, rivers, _OTHER_EVERY), cycle(OTHER_PRICES)):
            prices[place] = other
    samples = {
        each: _dry_sample(drawn, prices.count(each), rng, evenly=not by_river)
        for each in dict.fromkeys(prices)
    }
    found = []
    for number, each in enumerate(prices, 1):
        history, weight = samples[each].pop()
        priced, windows = [each.applied_to(case) for case in cases], []
        for place, case in enumerate(priced):
            room_teu = case.capacity_teu - case.opening_stock_teu
            opening = Opening(case.opening_stock_teu + rng.uniform(0, 0.3) * room_teu * by_river)
            windows.append(Window.of(case, history, first, last, opening, (seed, number, place)))
        tables = site_feature_tables(model, history, priced, first, last)
        found.append(
            _Years(windows, tables, weight * (1 if each == STATED else _OTHER_WEIGHT), each)
        )
    return found


def _dry_sample(
    drawn: list[LevelHistory], count: int, rng: np.random.Generator, *, evenly: bool
) -> list[tuple[LevelHistory, float]]:
    """Rivers from the wettest to the driest, in random order, with weights that undo the bias."""
    levels_cm = np.array([history.levels_cm[MEMORY_DAYS:] for history in drawn])
    dryness = (np.quantile(levels_cm, _DRY_SHARE) - levels_cm).clip(0).sum(axis=1)
    order = np.argsort(dryness, kind="stable")
    chances = 1 + (not evenly) * dryness[order] / max(dryness.mean(), 1e-9)
    marks = (np.arange(count) + rng.random()) / count * chances.sum()
    chosen = rng.permutation(np.searchsorted(chances.cumsum(), marks))
    weights = 1 / chances[chosen]
    weights /= weights.mean()
    return [(drawn[order[at]], float(weight)) for at, weight in zip(chosen, weights, strict=True)]


def _mean_rates(years: list[_Years], material: int) -> list[dict[str, Floats]]:
    """For each of the years, by order type and day of arrival."""
    found: list[dict[str, Floats]] = [{} for _ in years]
    for place, kind in enumerate(years[0].windows[material].case.order_types):
        if not kind.on_river:
            continue
        expected, came, brought = [], [], []
        for each in years:
            window, forecast = each.windows[material], each.tables[material].rates_eur
            assert forecast is not None
            own, factor = window.case.order_types[place], each.prices.factor(kind)
            by_arrival = np.pad(forecast[:, place, NOW], (kind.lead_days, 0), "edge")[: window.days]
            expected.append(by_arrival / factor)
            came.append(window.eur_per_teu(own) / factor)
            brought.append(window.load(own) * each.weight)
        points = _binned(*map(np.concatenate, (expected, came, brought)))
        for rates, each, forecast in zip(found, years, expected, strict=True):
            rates[kind.name] = np.interp(forecast, *points) * each.prices.factor(kind)
    return found


def _binned(expected: Floats, came: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The means of both, in bins of the first that are narrow where it is low."""
    edges = np.geomspace(max(expected.min(), 1e-6), max(expected.max(), 1e-6), _RATE_BINS)
    bins, weights = np.digitize(expected, edges[1:-1]), weights + 1e-9
    total = np.bincount(bins, weights)
    means = [
        np.bincount(bins, weights * it)[total > 0] / total[total > 0] for it in (expected, came)
    ]
    return means[0], np.maximum.accumulate(means[1])
