from dataclasses import replace
from datetime import date

import pytest

from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from policies.terms.former_rule import FormerRule
from tests.support.briefings import TREES
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import CONTAINERS, PLANTS
from tests.support.policies import policy_with, reorder_at
from tests.support.quarters import (
    SUMMER,
    YEAR,
    levels_2026,
    on,
    play,
    played_by_rule,
    reviewed,
    window_of,
)
from training.baselines.simple_rules import run_sq
from training.review.past import InsufficientData, PastMorning
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import PlacedOrder

POLICY = policy_with(TREES)


def one_order(placed, due, name="regular", period=SUMMER):
    order = PlacedOrder(day=on(placed), order_type=name, quantity_teu=20, due=on(due))
    return play(REFERENCE_CASE, period, [order]).past(receipts=True)


def totals(past, case=REFERENCE_CASE, policy=POLICY):
    costs = reviewed(case, past, in_force=policy, with_references=True).costs
    outcomes = {
        "as_ordered": costs.as_ordered,
        "following": costs.following.outcome,
        "sq": costs.references.sq,
        "perfect": costs.references.perfect,
    }
    return {name: outcome.costs.total_eur for name, outcome in outcomes.items()}


@pytest.mark.parametrize("first", [YEAR.first, date(2026, 5, 13)], ids=["from the start", "later"])
@pytest.mark.parametrize("plant", PLANTS)
def test_a_site_that_still_orders_by_its_former_rule_saves_nothing(plant, first):
    case = PLANTS[plant]
    former = FormerRule(order_type="regular", reorder_point_teu=27.5 * case.demand.teu_per_day)
    past = played_by_rule(case, YEAR, 27.5).past(first=first)

    costs = reviewed(case, past, former=former).costs

    assert (costs.benchmark.name, costs.saving_eur) == ("former", 0)
    assert costs.without_advice.least_eur == costs.without_advice.most_eur
    assert (costs.inherited_teu > 0) == (first > YEAR.first)


@pytest.mark.parametrize("plant", PLANTS)
def test_a_planner_who_always_follows_costs_what_following_costs(plant):
    case = PLANTS[plant]
    policy = policy_with({"regular": reorder_at(26)}, case)
    table = river_feature_table(policy.river, levels_2026(), case, YEAR.first, YEAR.last)
    orders = Simulator(window_of(case, YEAR), table).run(policy.trees, safety_net=True).orders
    past = play(case, Period(YEAR.first, on(60)), [o for o in orders if o.day <= on(60)]).past()

    later = replace(past, period=Period(date(2026, 4, 15), on(60)))
    costs = reviewed(case, later, in_force=policy).costs

    assert costs.following.outcome.costs.total_eur == costs.as_ordered.costs.total_eur


def test_a_delay_that_no_real_load_shows_is_drawn_and_gives_a_range():
    past = played_by_rule(CONTAINERS, YEAR, 30).past()

    costs = reviewed(CONTAINERS, past).costs

    rival = costs.without_advice
    assert rival.least_eur < rival.outcome.costs.total_eur < rival.most_eur
    assert rival.outcome.costs.usage_teu == costs.as_ordered.costs.usage_teu


def test_what_the_planner_did_in_the_period_changes_no_rival():
    idle, busy = totals(play(REFERENCE_CASE, SUMMER, []).past()), totals(one_order(0, 21))

    # 105 TEU last 21 of the 45 days: 24 days' demand is lost, and 5 * (0 + ... + 20) are held.
    assert idle.pop("as_ordered") == pytest.approx(120 * 1150 + 1050 * 0.63)
    assert idle == {plan: busy[plan] for plan in ("following", "sq", "perfect")}
    assert idle["sq"] == run_sq(window_of(REFERENCE_CASE, SUMMER)).costs.total_eur
    assert idle["perfect"] == min(idle.values())


def test_an_earlier_order_is_paid_by_all_at_the_rate_of_the_day_it_came():
    came_on_a_stop_day = 39
    past = one_order(-1, came_on_a_stop_day)

    costs = reviewed(REFERENCE_CASE, past, in_force=POLICY).costs

    assert (costs.inherited_teu, costs.inherited_eur) == (20, 20 * 1150)
    for outcome in (costs.as_ordered, costs.following.outcome, costs.without_advice.outcome):
        assert outcome.freight_eur[came_on_a_stop_day] >= 20 * 1150


def test_the_carriers_delays_are_told_apart_from_the_planners_decisions():
    late = one_order(7, 23, "rail")
    late = replace(late, orders=(replace(late.orders[0], promised=on(21)),))

    costs = reviewed(REFERENCE_CASE, late).costs

    assert costs.as_promised.costs.total_eur == totals(one_order(7, 21, "rail"))["as_ordered"]
    assert costs.as_ordered.lost_teu[21:24].tolist() == [5, 5, 0]


def test_each_day_is_replayed_under_its_own_policy_from_the_first_advice():
    never, always = policy_with({}), policy_with({"large": reorder_at(100)})
    mornings = {
        on(day): PastMorning(case=REFERENCE_CASE, policy=policy, features={})
        for day, policy in [(2, never), (5, always)]
    }

    costs = reviewed(REFERENCE_CASE, replace(one_order(0, 21), mornings=mornings)).costs

    large = [order.day for order in costs.following.outcome.orders if order.order_type == "large"]
    assert (costs.period.first, large[0], costs.recomputed_days) == (on(2), on(5), 41)


def test_a_barge_in_the_first_days_is_priced_by_a_level_from_before_the_period():
    case = replace(REFERENCE_CASE, tariff=replace(REFERENCE_CASE.tariff, priced_days_before=3))
    levels = LevelHistory.from_days(levels_2026().by_day() | {on(-2): 85})

    assert reviewed(case, one_order(-20, 1), levels).costs.inherited_eur == 20 * 415


def test_costs_are_refused_with_a_reason_where_the_data_cannot_bear_them():
    past = one_order(0, 21)
    holed = {day: cm for day, cm in levels_2026().by_day().items() if not on(5) <= day <= on(15)}
    by_truck = replace(past, orders=(replace(past.orders[0], mode="truck"),))

    for own, levels, words in [
        (replace(past, figures_teu={}), None, "No stock figure"),
        (replace(past, period=Period(SUMMER.first, on(19))), None, "after 28 days"),
        (past, LevelHistory.from_days(holed), "no levels from 2026-06-06 to 2026-06-16"),
        (by_truck, None, "by truck"),
    ]:
        refusal = reviewed(REFERENCE_CASE, own, levels).costs
        assert isinstance(refusal, InsufficientData)
        assert words in refusal.reason
