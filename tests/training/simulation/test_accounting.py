from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.day.opening import Load, Opening
from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from tests.support.cases import REFERENCE_CASE
from tests.support.known_answers import real_history, real_window, referee_costs
from tests.support.policies import small_river_model
from tests.support.random_terms import trees
from training.river.features import river_feature_table
from training.simulation.accounting import price_orders
from training.simulation.simulator import Simulator
from training.simulation.window import PlacedOrder, Window


def day(number):
    return date(2026, 3, number)


def window_of(levels_cm, opening=None, case=REFERENCE_CASE):
    history = LevelHistory(day(1), np.array(levels_cm, dtype=float))
    return Window.of(case, history, day(1), history.last_day, opening)


def barge(teu, due):
    return PlacedOrder(day=day(1), order_type="regular", quantity_teu=teu, due=day(due))


def test_an_off_size_barge_pays_the_rate_of_its_arrival_day():
    window = window_of([200, 200, 85, 200], Opening(7))

    outcome = price_orders(window, [barge(12, due=3)])

    assert outcome.stock_teu.tolist() == [2, 0, 7, 2]
    assert outcome.costs.shortage_teu == 3
    assert outcome.costs.total_eur == round(12 * 415 + 11 * 0.63 + 3 * 1150 - 2 * 115, 2)


def test_a_tariff_may_price_some_days_before_arrival():
    case = replace(REFERENCE_CASE, tariff=replace(REFERENCE_CASE.tariff, priced_days_before=2))

    outcome = price_orders(window_of([200, 79, 200, 200], case=case), [barge(10, due=4)])

    assert outcome.costs.freight_eur == 10 * 1150


def test_opening_deliveries_are_already_paid_for():
    outcome = price_orders(window_of([50, 50], Opening(5, (Load(day(2), 20),))), [])

    assert (outcome.costs.freight_eur, outcome.stock_teu.tolist()) == (0, [0, 15])


def test_an_order_due_after_the_window_is_refused():
    with pytest.raises(ValueError, match="is due on 2026-03-05, outside"):
        price_orders(window_of([200] * 4), [barge(20, due=5)])


def test_the_shares_of_periods_add_up_to_the_whole():
    outcome = price_orders(window_of([200] * 10), [barge(50, due=4)])

    parts = [outcome.costs_in(Period(day(a), day(b))) for a, b in [(1, 4), (5, 10)]]

    assert sum(part.total_eur for part in parts) == pytest.approx(outcome.costs.total_eur)
    assert parts[1].closing_credit_eur == -30 * 115  # it lived on stock bought before


def test_averaging_spreads_a_stop_day_over_five():
    rates = window_of([200] * 3 + [0] + [200] * 3).averaged().eur_per_teu(REFERENCE_CASE.barge)

    assert rates.tolist() == [115, *[(4 * 115 + 1150) / 5] * 5, 115]


def test_a_short_gap_is_bridged_and_a_long_one_named():
    assert window_of([100, np.nan, 160]).eur_per_teu(REFERENCE_CASE.barge).tolist() == [
        295,
        205,
        115,
    ]
    with pytest.raises(InputError, match="no levels from 2026-03-02 to 2026-03-07"):
        window_of([100, *[np.nan] * 6, 160])


@given(st.lists(trees(), min_size=3, max_size=3), st.booleans())
def test_the_referee_prices_any_trees_orders_the_same_to_the_cent(drawn, safety_net):
    history, window = real_history("2026"), real_window("2026-01-01", "2026-11-08")
    days = window.first_day, window.last_day
    river = river_feature_table(small_river_model(), history, REFERENCE_CASE, *days)
    forest = dict(zip(["large", "regular", "rail"], drawn, strict=True))

    outcome = Simulator(window, river).run(forest, safety_net=safety_net)

    assert outcome.costs.total_eur == referee_costs(history, window, outcome.orders)["total_eur"]
