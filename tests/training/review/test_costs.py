from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies.river.levels import LevelHistory
from policies.terms.calendar import Calendar, Period, days_from
from tests.support.briefings import MATERIAL, TREES
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import small_river_model
from tests.support.quarters import SUMMER, levels_2026, on, past_order, played
from training.baselines.simple_rules import run_sq
from training.review.costs import quarter_costs
from training.review.past import InsufficientData
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Window

ALWAYS = frozenset(days_from(SUMMER.first, SUMMER.last))


def totals(past):
    costs = quarter_costs(past, levels_2026())
    return {plan: outcome.costs.total_eur for plan, outcome in costs.outcomes.items()}


@pytest.fixture(scope="module")
def following():
    return played()


def test_with_nothing_on_order_the_rivals_cost_what_their_backtests_do(following):
    case, levels = REFERENCE_CASE, levels_2026()
    window = Window.of(case, levels, SUMMER.first, SUMMER.last)
    table = river_feature_table(small_river_model(), levels, case, SUMMER.first, SUMMER.last)

    found = totals(following)

    assert found["sq"] == run_sq(window).costs.total_eur
    backtest = Simulator(window, table).run(TREES, safety_net=True)
    assert found["following"] == backtest.costs.total_eur


@settings(max_examples=6)
@given(
    stock_teu=st.integers(0, 120),
    loads=st.lists(st.tuples(st.integers(0, 20), st.integers(0, 6)), max_size=2),
    weekdays_only=st.booleans(),
)
def test_a_planner_who_always_follows_costs_what_following_costs(stock_teu, loads, weekdays_only):
    calendar = Calendar(order_days=("mon", "tue", "wed", "thu", "fri")) if weekdays_only else None
    case = replace(REFERENCE_CASE, calendar=calendar or Calendar())
    earlier = [past_order(id, -2, due, due + late) for id, (due, late) in enumerate(loads)]

    found = totals(played(earlier, stock_teu=stock_teu, material=replace(MATERIAL, case=case)))

    assert found["as_ordered"] == found["following"]
    assert found["perfect"] == min(found.values())


def test_what_the_planner_did_in_the_quarter_changes_no_rival(following):
    idle, busy = totals(played(ignores=ALWAYS)), totals(following)

    # 105 TEU last 21 of the 45 days: 24 days' demand is lost, and 5 * (0 + ... + 20) are held.
    assert idle.pop("as_ordered") == pytest.approx(120 * 1150 + 1050 * 0.63)
    assert idle == {plan: busy[plan] for plan in ("following", "sq", "perfect")}


def test_an_earlier_order_is_paid_by_all_four_at_the_rate_of_the_day_it_came():
    promised_at_108_cm, came_on_a_stop_day = 35, 39
    past = played([past_order(1, -1, promised_at_108_cm, came_on_a_stop_day)])

    costs = quarter_costs(past, levels_2026())

    assert (costs.inherited_teu, costs.inherited_eur) == (20, 20 * 1150)
    for outcome in costs.outcomes.values():
        assert outcome.freight_eur[came_on_a_stop_day] >= 20 * 1150


def test_an_earlier_order_without_an_order_day_is_known_by_the_first_morning_listing_it():
    past = played([past_order(1, None, 30, 30, mode="rail")], ignores=ALWAYS)

    assert quarter_costs(past, levels_2026()).inherited_eur == 20 * 241.5


def test_an_order_that_arrives_after_the_last_day_costs_nothing():
    with_it = played([past_order(1, 30, 51, 51)], ignores=ALWAYS)

    assert totals(with_it) == totals(played(ignores=ALWAYS))


def test_the_carriers_delays_are_told_apart_from_the_planners_decisions():
    late = played([past_order(1, 7, 21, 23, mode="rail")], ignores=ALWAYS)
    punctual = played([past_order(1, 7, 21, 21, mode="rail")], ignores=ALWAYS)

    costs = quarter_costs(late, levels_2026())

    assert costs.as_promised.costs.total_eur == totals(punctual)["as_ordered"]
    assert costs.as_ordered.lost_teu[21:24].tolist() == [5, 5, 0]


def test_missed_mornings_are_worked_out_from_the_levels_and_counted(following):
    some = {day: item for day, item in following.mornings.items() if day.weekday() < 3}

    costs = quarter_costs(replace(following, mornings=some), levels_2026())

    assert costs.recomputed_days == 45 - len(some)
    assert costs.following.costs.total_eur == totals(following)["following"]


def test_unrecorded_receipts_show_as_books_that_do_not_add_up(following):
    fuller = dict(following.mornings)
    last = fuller[SUMMER.last]
    own = replace(last.own, stock=replace(last.own.stock, quantity_teu=150))
    fuller[SUMMER.last] = replace(last, inputs=replace(last.inputs, materials=(own,)))

    assert quarter_costs(following, levels_2026()).stock_check.agrees
    assert not quarter_costs(replace(following, mornings=fuller), levels_2026()).stock_check.agrees


def test_a_barge_in_the_first_days_is_priced_by_a_level_from_before_the_quarter():
    tariff = replace(REFERENCE_CASE.tariff, priced_days_before=3)
    material = replace(MATERIAL, case=replace(REFERENCE_CASE, tariff=tariff))
    past = played([past_order(1, -20, 1, 1)], ignores=ALWAYS, material=material)
    levels = LevelHistory.from_days(levels_2026().by_day() | {on(-2): 85})

    assert quarter_costs(past, levels).inherited_eur == 20 * 415


def test_costs_are_refused_with_a_reason_where_the_data_cannot_bear_them(following):
    holed = {day: cm for day, cm in levels_2026().by_day().items() if not on(5) <= day <= on(15)}
    by_truck = replace(following, orders=(past_order(1, 1, 3, 3, mode="truck"),))
    young = replace(following, period=Period(SUMMER.first, date(2026, 6, 20)))

    for past, levels, words in [
        (replace(following, mornings={}), levels_2026(), "No morning"),
        (young, levels_2026(), "after 28 days"),
        (following, LevelHistory.from_days(holed), "no levels from 2026-06-06 to 2026-06-16"),
        (by_truck, levels_2026(), "by truck"),
    ]:
        refusal = quarter_costs(past, levels)
        assert isinstance(refusal, InsufficientData)
        assert words in refusal.reason
