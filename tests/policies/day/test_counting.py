"""What the views count and the guards allow, in figures that can be checked by hand."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from policies.briefing.deciding import Morning
from policies.day.allowances import obstacle
from policies.day.opening import Load
from policies.day.state import CUT_RUNNING, FREE
from policies.river.expectation import RiverState
from policies.river.levels import LevelHistory
from policies.terms.batch import Batch
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK
from tests.support.policies import ALWAYS, policy_with, situation
from tests.support.works_cases import WORKS

MONDAY = date(2026, 9, 7)
METHANOL = WORKS["300100"]


def decided(case, stock, *loads, level_cm=250, trees=(), safety_net=False, **more):
    levels = LevelHistory(MONDAY - timedelta(69), np.full(70, float(level_cm)))
    river = RiverState(day=MONDAY, levels=levels)
    known = situation(policy_with(trees, case), river, stock, loads, **more)
    return Morning([known], MONDAY, safety_net=safety_net)


def ordered(morning):
    return [order.order_type for order in morning.advice(0).orders]


def test_a_barge_counts_with_the_bands_payload_unless_it_has_sailed():
    barge = Load(MONDAY, 2200, METHANOL.barge)

    def counted_teu(load):
        return decided(METHANOL, 5000, load, level_cm=60).counted(0)[0].expected_teu

    assert counted_teu(barge) == 550
    assert counted_teu(replace(barge, has_sailed=True)) == 2200


def test_stock_that_expires_unused_gives_no_cover():
    batch = Batch(MONDAY + timedelta(2), 5100)

    assert decided(BULK, 6000, batches=(batch,)).features(0)["cover_days"] == 5


def test_an_overflow_before_a_load_is_due_does_not_cancel_it():
    early = Load(MONDAY + timedelta(1), 30)

    assert ordered(decided(REFERENCE_CASE, 175, early, trees={"regular": ALWAYS})) == ["regular"]


def test_a_rescue_is_not_cancelled_for_barges_that_may_not_come():
    barges = [Load(MONDAY + timedelta(12), 2200, BULK.barge)] * 30
    asked = decided(BULK, 3300, *barges, level_cm=0, trees={"rail": ALWAYS})

    rescued = decided(BULK, 3300, *barges, level_cm=0, safety_net=True)

    assert [step.guard for step in asked.advice(0).guards] == ["capacity"]
    assert "rail" in ordered(rescued)


def test_a_mode_that_cannot_meet_demand_is_no_alternative_while_a_dearer_one_is_needed():
    large, regular, rail, truck = BULK.order_types
    daily = replace(BULK, order_types=(large, regular, replace(rail, most_per_week=5), truck))

    weekly_percent, daily_percent = (
        decided(case, 6000).features(0)["cost_percent"] for case in (BULK, daily)
    )

    assert round(daily_percent / weekly_percent, 1) == round(80 / 38, 1)


def test_a_tree_sees_what_the_books_hold_of_todays_orders():
    morning = decided(BULK, 6000, ordered_today=("truck",) * 3)

    assert morning.features(0)["ordered_today_days"] == 0.25


def test_a_cut_takes_all_its_days():
    morning = decided(METHANOL, 5000, trees={"cut": ALWAYS})
    plan, cut = morning.layout.plan, morning.layout.kinds(0)["cut"]

    assert [obstacle(plan, morning.state, cut, day) for day in (4, 7)] == [CUT_RUNNING, FREE]
