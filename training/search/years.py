"""The years on which drafts are tried: the real ones, and many more from the river model.

A barge is charged its *expected* rate here, not the rate that happened to come. The mean is the
same if the model is calibrated, but one lucky arrival before a stop no longer decides between
two drafts, and differences of a tenth of a percent become visible.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import MEMORY_DAYS, RiverModel
from policies.river.simulation import simulate_histories
from policies.terms.calendar import Calendar, Period
from policies.terms.case import Case
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Opening, Window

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
    if not barges or case.tariff.waits or case.tariff.has_part_loads:
        return Simulator(window, table)
    quickest = min(barges, key=lambda kind: kind.lead_days)
    if quickest == case.barge and case.calendar == Calendar():
        expected_eur = table.column("expected_barge_eur")
    else:
        any_day = replace(case, order_types=(quickest,), calendar=Calendar())
        expected_eur = river_feature_table(model, history, any_day, first, last, issues).column(
            "expected_barge_eur"
        )
    by_arrival = np.pad(expected_eur, (quickest.lead_days, 0), mode="edge")[: window.days]
    return Simulator(window.at_rates(by_arrival), table)


def simulated_years(
    model: RiverModel, case: Case, last: date, rivers: int, seed: int
) -> list[Simulator]:
    """Their opening stocks are no whole number of days, as a real plant's never is."""
    period = Period(last - timedelta(round(365.25 * YEARS_PER_RIVER) - 1), last)
    histories = simulate_histories(model, period.first - timedelta(MEMORY_DAYS), last, rivers, seed)
    shares = np.random.default_rng(seed).uniform(0, 0.3, rivers)
    room_teu = case.capacity_teu - case.opening_stock_teu
    return [
        at_expected_rates(
            model,
            history,
            Window.of(
                case,
                history,
                period.first,
                last,
                Opening(case.opening_stock_teu + share * room_teu),
            ),
        )
        for history, share in zip(histories, shares.tolist(), strict=True)
    ]
