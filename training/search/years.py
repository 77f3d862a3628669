"""The years on which drafts are tried: the real ones, and many more from the river model.

A barge is charged its *expected* rate here, not the rate that happened to come. The mean is the
same if the model is calibrated, but one lucky arrival before a stop no longer decides between
two drafts, and differences of a tenth of a percent become visible.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from policies.day.opening import Opening
from policies.day.state import Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.recent import RecentLevels
from policies.river.simulation import simulate_histories
from policies.terms.calendar import Calendar, Period
from policies.terms.case import Case
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Window

YEARS_PER_RIVER = 6


def at_expected_rates(
    model: RiverModel,
    history: LevelHistory,
    window: Window,
    issues: Sequence[ForecastIssue] = (),
) -> Simulator:
    """Each arrival day is priced as expected on the last day on which a barge could aim at it."""
    case, first, last = window.case, window.first_day, window.last_day
    table = river_feature_table(model, history, case, first, last, issues)
    barges = [kind for kind in case.order_types if kind.on_river]
    if not barges:
        return Simulator(window, table)
    quickest = min(barges, key=lambda kind: kind.lead_days)
    if not case.keeps_to_plan:
        expected_eur = _eur_of_what_comes(model, history, window, quickest.lead_days)
    elif quickest == case.barge and case.calendar == Calendar():
        expected_eur = table.column("expected_barge_eur")
    else:
        any_day = replace(case, order_types=(quickest,), calendar=Calendar())
        by_order_day = river_feature_table(model, history, any_day, first, last, issues)
        expected_eur = by_order_day.column("expected_barge_eur")
    by_arrival = np.pad(expected_eur, (quickest.lead_days, 0), mode="edge")[: window.days]
    return Simulator(
        window.at_rates({k.name: by_arrival for k in barges if k.eur_per_teu is None}), table
    )


def simulated_years(
    model: RiverModel, case: Case, last: date, rivers: int, seed: int
) -> list[Simulator]:
    """Their opening stocks are no whole number of days, as a real plant's never is."""
    period = Period(last - timedelta(round(365.25 * YEARS_PER_RIVER) - 1), last)
    histories = simulate_histories(model, period.first - timedelta(MEMORY_DAYS), last, rivers, seed)
    shares = np.random.default_rng(seed).uniform(0, 0.3, rivers).tolist()
    room_teu, found = case.capacity_teu - case.opening_stock_teu, []
    for number, (history, share) in enumerate(zip(histories, shares, strict=True)):
        opening = Opening(case.opening_stock_teu + share * room_teu)
        window = Window.of(case, history, period.first, last, opening, seed=(seed, number + 1))
        found.append(at_expected_rates(model, history, window))
    return found


def _eur_of_what_comes(
    model: RiverModel, history: LevelHistory, window: Window, lead_days: int
) -> Floats:
    """The expected rate by the day of ordering, each band weighed by the load that it lets by."""
    tariff = window.case.tariff
    recent = RecentLevels.of(model, history, window.first_day, window.last_day)
    chances = recent.fan([lead_days - tariff.priced_days_before]).band_chances(tariff)[:, 0]
    weights = (chances + 1e-12) * tariff.load(tariff.floors_cm)
    return np.asarray(weights @ tariff.eur_per_teu(tariff.floors_cm) / weights.sum(axis=1))
