"""Backtests of the three plants, priced again by code that shares nothing with the simulator."""

from datetime import date
from functools import cache

import pytest

from tests.support.efforts import SLIGHT_EFFORT
from tests.support.known_answers import real_history
from tests.support.plant_cases import BULK, PLANTS, few_draws
from tests.support.policies import synthetic_history
from training.backtest.learning import LearningOptions
from training.backtest.planners import RiverRecord
from training.backtest.run import run_backtest
from training.simulation.window import Window

DROUGHT = date(2026, 1, 1), date(2026, 11, 8)


def priced_by_hand(window, levels_cm, orders):
    """The total and the days short."""
    case, actuals = window.case, window.actuals
    loads = []
    for order in orders:
        kind = case.order_type(order.order_type)
        promised = window.index(order.day) + kind.lead_days
        ready = promised + actuals.late_days_of(kind)[promised]
        loads.append({"ready": ready, "kind": kind, "teu": kind.quantity_teu, "paid": False})
    loads.sort(key=lambda load: load["ready"])
    stock, eur, short_days = case.opening_stock_teu, 0.0, 0
    for day, level_cm in enumerate(levels_cm):
        band = next((b for b in reversed(case.tariff.bands) if level_cm >= b.from_cm), None)
        barge_eur = (band and band.eur_per_teu) or case.tariff.stop_eur_per_teu
        for load in [load for load in loads if load["ready"] <= day]:
            if not load["paid"] and (rate := load["kind"].eur_per_teu or barge_eur):
                load["teu"] *= band.load if band and load["kind"].on_river else 1
                load["paid"], eur = True, eur + load["teu"] * rate
            room = case.capacity_teu + case.demand.teu_per_day - stock
            if load["paid"] and load["teu"] <= room + 1e-6:
                stock, load["ready"], load["paid"] = stock + load["teu"], window.days, False
            else:
                eur += load["teu"] * case.waiting_eur_per_teu_day
        lost = max((usage := case.demand.teu_per_day * actuals.usage_factor[day]) - stock, 0)
        stock, short_days = stock + lost - usage, short_days + (lost > 1e-6)
        eur += stock * case.holding_eur_per_teu_day + lost * case.shortage_eur_per_teu
    owned = stock + sum(load["teu"] for load in loads if load["paid"])
    return eur - owned * case.closing_credit_eur_per_teu, short_days


@cache
def in_the_drought(plant, policy):
    river = RiverRecord(real_history("2026"))
    window = Window.of(PLANTS[plant], river.levels, *DROUGHT, seed=3)
    with few_draws():
        return run_backtest(policy, window, river, options=LearningOptions())


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("policy", ["sq", "rail", "reorder", "dual", "perfect"])
def test_orders_cost_what_the_backtest_says(plant, policy):
    result = in_the_drought(plant, policy)
    outcome = result.outcome

    eur, short_days = priced_by_hand(outcome.window, real_history("2026").levels_cm, outcome.orders)

    assert eur == pytest.approx(result.orders_total_eur or outcome.costs.total_eur, abs=0.006)
    assert policy == "perfect" or short_days == outcome.costs.shortage_days
    assert in_the_drought(plant, "perfect").outcome.costs.total_eur < eur


@pytest.mark.parametrize("policy", ["perfect", "dual"])
def test_a_window_too_short_for_any_order_is_still_priced(policy):
    river = RiverRecord(real_history("2026"))
    window = Window.of(BULK, river.levels, DROUGHT[0], DROUGHT[0])

    with few_draws():
        result = run_backtest(policy, window, river, options=LearningOptions())

    assert result.outcome.costs.total_eur == result.sq_total_eur
    assert result.orders_total_eur is None


@pytest.mark.parametrize("policy", ["cddt", "ml-lr"])
def test_policies_that_learn_from_labels_play_the_bulk_plant(policy):
    river = RiverRecord(synthetic_history(5, seed=1))
    window = Window.of(BULK, river.levels, date(2004, 1, 1), date(2004, 6, 30))

    result = run_backtest(policy, window, river, options=LearningOptions(effort=SLIGHT_EFFORT))

    assert result.outcome.costs.fill_rate > 0.5  # the opening stock alone gives 0.11
    assert result.warnings == ()
