"""Advice for plants whose usage varies and whose loads run late, wait or come in part."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from policies.briefing.deciding import Morning, advise
from policies.day.opening import Load
from policies.day.state import GIVEN_UP, WAITS_FOR_ROOM, WAITS_FOR_WATER
from policies.river.expectation import RiverState
from policies.river.levels import LevelHistory
from policies.terms.calendar import Calendar, Period
from policies.terms.case import Counting
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK, CONTAINERS, WAITING
from tests.support.policies import ALWAYS, policy_with, reorder_at, situation

MONDAY = date(2026, 9, 7)


def morning(case, stock, *loads, level_cm=250, trees=(), **more):
    """The river has stood at that level for two months. A load is (order type, days until due)."""
    policy = policy_with(trees, case)
    levels = LevelHistory(MONDAY - timedelta(69), np.full(70, float(level_cm)))
    kinds = ((case.order_type(name), days) for name, days in loads)
    coming = [Load(MONDAY + timedelta(days), kind.quantity_teu, kind) for kind, days in kinds]
    known = situation(policy, RiverState(day=MONDAY, levels=levels), stock, coming, **more)
    return known, advise(known)


def ordered(advice):
    return [order.order_type for order in advice.orders]


def counted(case, stock, name, days, **more):
    """The load as the engine noted it, and its day and quantity in each view, if it counts."""
    known, _ = morning(case, stock, (name, days), **more)
    decided = Morning([known], MONDAY, safety_net=False)
    views = decided.before[0].expected, decided.before[0].cautious
    inflows = (next((it for it in enumerate(v.arriving_teu) if it[1]), None) for v in views)
    return decided.counted(0)[0].standing, *inflows


def test_a_barge_counts_at_the_load_that_the_river_will_let_it_bring():
    _, today, _ = counted(BULK, 5000, "regular", 0, level_cm=60)
    _, expected, cautious = counted(BULK, 5000, "regular", 7, level_cm=60)

    assert today == (0, pytest.approx(525))
    assert cautious[1] < expected[1] < 1500
    assert (expected[0], cautious[0]) == (7, 9)


def test_cautious_cover_allows_for_high_usage_and_is_plain_cover_without_variation():
    varying, steady = (morning(case, 105)[1].features for case in (CONTAINERS, REFERENCE_CASE))

    assert (varying["cover_days"], varying["cautious_cover_days"]) == (20, 18)
    assert steady["cautious_cover_days"] == steady["cover_days"] == 20


@pytest.mark.parametrize(("days_late", "counts"), [(8, True), (9, False)])
def test_the_stated_delays_come_on_top_of_the_days_of_grace(days_late, counts):
    assert (counted(CONTAINERS, 50, "regular", -days_late)[1] is not None) == counts


def test_a_stranded_barge_stays_on_order_but_gives_no_cover_while_the_stop_lasts():
    standing, expected, cautious = counted(WAITING, 50, "regular", -30, level_cm=30)

    assert standing == WAITS_FOR_WATER
    assert expected[0] > 3
    assert cautious is None or cautious[0] > expected[0]


def test_a_late_load_that_the_store_has_no_room_for_is_taken_to_be_outside():
    assert counted(BULK, 8000, "large", -12)[0] == WAITS_FOR_ROOM
    assert counted(BULK, 3000, "large", -12) == (GIVEN_UP, None, None)


def test_a_tree_is_asked_again_after_each_load_of_the_day():
    enough = [("large", 4), ("large", 6)]

    _, some = morning(BULK, 3000, *enough, trees={"truck": reorder_at(23.9)})
    _, most = morning(BULK, 3000, *enough, trees={"truck": ALWAYS})

    assert ordered(some) == ["truck"] * 3
    assert [step.order for step in some.trace if step.order_type == "truck"] == [True] * 3 + [False]
    assert ordered(most) == ["truck"] * 6


def test_a_week_has_only_so_many_slots():
    trees = {"rail": ALWAYS}

    _, free = morning(BULK, 7000, trees=trees)
    _, taken = morning(BULK, 7000, trees=trees, ordered_earlier_this_week=("rail",))

    assert ordered(free) == ["rail"]
    assert (ordered(taken), [step.guard for step in taken.guards]) == ([], ["week_full"])


def test_a_barge_that_would_not_count_tomorrow_is_not_advised_today():
    case = replace(REFERENCE_CASE, counting=Counting(uncounted_stop_chance=0.3))

    _, advice = morning(case, 100, level_cm=0, trees={"regular": ALWAYS})

    assert (ordered(advice), [step.guard for step in advice.guards]) == ([], ["likely_stop"])


def test_the_safety_net_takes_the_cheapest_type_that_comes_in_time():
    assert ordered(morning(BULK, 6000)[1]) == []
    assert ordered(morning(BULK, 3900)[1]) == ["large"]
    assert "truck" in ordered(morning(BULK, 1200)[1])


def test_in_a_stop_the_safety_net_does_not_rely_on_barges():
    assert "rail" in ordered(morning(BULK, 3900, level_cm=-20)[1])


def test_a_minimum_stock_moves_any_reorder_point_up_by_its_days():
    case, trees = replace(REFERENCE_CASE, minimum_stock_days=4), {"regular": reorder_at(20)}

    assert ordered(morning(case, 125, trees=trees)[1]) == ["regular"]
    assert ordered(morning(case, 130, trees=trees)[1]) == []


def test_the_safety_net_keeps_the_minimum_stock_under_trees_that_never_order():
    case = replace(REFERENCE_CASE, minimum_stock_days=4)

    assert ordered(morning(case, 90)[1]) == ["rail"]
    assert ordered(morning(case, 95)[1]) == []


def test_a_closure_without_an_end_is_refused():
    with pytest.raises(ValueError, match="ends on 9999-12-31"):
        Calendar(closures=(Period(MONDAY, date.max),))
