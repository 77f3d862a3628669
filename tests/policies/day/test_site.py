"""Mornings of three materials that share a jetty, two trains a week and ten trucks a day."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from policies.briefing.deciding import Morning
from policies.day.opening import Load
from policies.river.expectation import RiverState
from policies.river.levels import LevelHistory
from policies.terms.cut import BookedCut
from tests.support.policies import ALWAYS, policy_with, situation
from tests.support.works_cases import WORKS

MONDAY = date(2026, 9, 7)
METHANOL, ACID, SODA = WORKS.values()


def material(case, days, *loads, trees=(), weight=1.0, **more):
    """With a stock of so many days, on a river that is well filled."""
    levels = LevelHistory(MONDAY - timedelta(69), np.full(70, 250.0))
    policy = replace(policy_with(trees, case), urgency_weight=weight)
    stock_teu = days * case.demand.teu_per_day
    return situation(policy, RiverState(day=MONDAY, levels=levels), stock_teu, loads, **more)


def ordered(*materials):
    morning = Morning(materials, MONDAY, safety_net=False)
    advised = (morning.advice(at) for at, each in enumerate(materials) if each.policy)
    return [[order.order_type for order in advice.orders] for advice in advised]


def test_the_weeks_two_trains_go_to_those_whose_dry_days_cost_most_and_come_soonest():
    def site(*days, soda_weight=1.0):
        weights, rail = (1.0, 1.0, soda_weight), {"rail": ALWAYS}
        each = zip(WORKS.values(), days, weights, strict=True)
        return ordered(*(material(case, own, trees=rail, weight=w) for case, own, w in each))

    assert site(12, 14, 12) == [["rail"], ["rail"], []]
    assert site(12, 20, 4) == [["rail"], [], ["rail"]]
    assert site(12, 14, 12, soda_weight=5.0) == [["rail"], [], ["rail"]]


def test_trucks_are_dealt_one_by_one_as_the_need_shifts():
    trucks = {"truck": ALWAYS}

    acid, methanol = ordered(material(ACID, 5, trees=trucks), material(METHANOL, 5, trees=trucks))

    assert len(methanol) + len(acid) == 10
    assert methanol
    assert acid


def test_a_material_without_a_policy_still_holds_its_slots():
    booked = Load(MONDAY + timedelta(8), 1200, ACID.barge)
    held = material(ACID, 10, booked, ordered_earlier_this_week=("rail", "rail"))
    wanting = material(METHANOL, 10, trees={"barge": ALWAYS, "rail": ALWAYS})

    assert ordered(wanting, replace(held, policy=None)) == [[]]


def test_a_cut_may_follow_another_but_not_overlap_it():
    def cuts_after(last_in_days):
        running = BookedCut(MONDAY - timedelta(3), MONDAY + timedelta(last_in_days), 0.6)
        return ordered(material(METHANOL, 5, trees={"cut": ALWAYS}, cuts=(running,)))

    assert (cuts_after(1), cuts_after(2)) == ([["cut"]], [[]])


def test_a_cut_that_is_advised_stretches_the_stock_from_its_first_day():
    morning = Morning([material(SODA, 10, trees={"cut": ALWAYS})], MONDAY, safety_net=False)

    assert morning.views(0).expected.demand_teu[:10] == [300, 300, *[150] * 7, 300]
    assert morning.features(0)["cover_days"] == 12
