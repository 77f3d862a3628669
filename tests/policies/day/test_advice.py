from dataclasses import replace
from datetime import date, timedelta

import pytest

from policies.briefing.deciding import advise
from policies.day.opening import Load
from policies.errors import InputError
from policies.river.expectation import RiverState
from policies.river.levels import LevelHistory
from policies.terms.calendar import Calendar, Period, days_from
from policies.terms.demand import DemandPeriod, DemandPlan
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import ALWAYS, policy_with, reorder_at, situation

TODAY = date(2026, 3, 2)  # a Monday
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
OFFICE = replace(REFERENCE_CASE, calendar=Calendar(order_days=WEEKDAYS, holidays="RP"))


def advice(
    stock_teu,
    trees=(),
    *deliveries,
    case=REFERENCE_CASE,
    day=TODAY,
    level_cm=200,
    trained_for=None,
    **more,
):
    policy = policy_with(trees, trained_for or case)
    river = RiverState(day=day, levels=LevelHistory.from_days({day: level_cm}))
    return advise(situation(policy, river, stock_teu, deliveries, case, **more))


def ordered(advice):
    return [order.order_type for order in advice.orders]


def due_in(days, teu):
    return Load(TODAY + timedelta(days), teu)


def play(case, trees, first, last):
    """The demand lost, and the orders, when the advice is followed from a usual stock."""
    stock, lost, orders = 110, 0, {}
    for day in days_from(first, last):
        coming = [
            Load(order.due, order.quantity_teu)
            for placed in orders.values()
            for order in placed
            if order.due >= day
        ]
        orders[day] = advice(stock, trees, *coming, case=case, day=day).orders
        stock += sum(load.quantity_teu for load in coming if load.due == day)
        stock -= case.demand.daily_teu(day, 1)[0]
        lost, stock = lost + max(-stock, 0), max(stock, 0)
    return lost, orders


def test_stock_features_are_days_of_demand_after_todays():
    features = advice(32.5, {}, due_in(0, 20), due_in(15, 50)).features
    assert features["stock_days"] == 9.5
    assert features["position_days"] == 19.5
    assert features["cover_days"] == 9


def test_a_shutdown_stretches_the_days_and_divides_nothing_by_zero():
    shutdown = DemandPeriod(TODAY, TODAY + timedelta(14), 0)
    case = replace(REFERENCE_CASE, demand=DemandPlan(teu_per_day=5, periods=(shutdown,)))
    assert advice(10, case=case).features["stock_days"] == 16
    assert advice(0, case=case).features["cover_days"] == 14


def test_each_tree_sees_the_orders_of_those_before_it():
    result = advice(100, {"large": reorder_at(20), "regular": reorder_at(20)})
    assert ordered(result) == ["large"]
    assert [trace.steps[0].value for trace in result.trace[:2]] == [19, 29]
    assert [trace.rule for trace in result.trace] == [1, 4, 5]
    assert result.features["position_days"] == 19


def test_the_capacity_guard_cancels_what_would_overfill_on_a_later_day():
    result = advice(175, {"large": ALWAYS, "regular": ALWAYS}, due_in(25, 100))
    assert ordered(result) == ["regular"]
    (guard,) = result.guards
    assert (guard.guard, guard.day, guard.quantity_teu) == ("capacity", date(2026, 3, 27), 195)


@pytest.mark.parametrize(("stock_teu", "orders"), [(75, []), (74, ["rail"])])
def test_the_safety_net_orders_rail_if_demand_on_its_arrival_day_would_go_unmet(stock_teu, orders):
    assert ordered(advice(stock_teu)) == orders


def test_the_safety_net_orders_nothing_for_a_shortage_that_it_cannot_lessen():
    assert ordered(advice(0, {}, due_in(10, 100))) == []


def test_the_safety_net_falls_back_on_a_barge_while_rail_is_suspended():
    large, regular, rail = REFERENCE_CASE.order_types
    rail = replace(rail, suspended=(Period(TODAY, TODAY + timedelta(30)),))
    case = replace(REFERENCE_CASE, order_types=(large, regular, rail))
    result = advice(105, {"rail": ALWAYS}, case=case)
    assert ordered(result) == ["large"]
    assert [guard.guard for guard in result.guards] == ["suspended", "safety_net"]


def test_nothing_is_ordered_on_a_day_off():
    result = advice(10, {"rail": ALWAYS}, case=OFFICE, day=date(2026, 3, 1))
    assert ordered(result) == []
    assert result.guards[0].guard == "day_off"


@pytest.mark.parametrize("first", [date(2026, 3, 1) + timedelta(shift) for shift in range(4)])
def test_the_last_order_days_cover_easter(first):
    lost, _ = play(OFFICE, {}, first, date(2026, 4, 30))
    assert lost == 0


def test_the_last_order_days_cover_a_christmas_closure():
    closure = Period(date(2026, 12, 24), date(2027, 1, 1))
    case = replace(OFFICE, calendar=replace(OFFICE.calendar, closures=(closure,)))
    lost, _ = play(case, {}, date(2026, 11, 16), date(2027, 1, 31))
    assert lost == 0


def test_orders_taper_before_a_shutdown_and_resume_in_time():
    shutdown = DemandPeriod(date(2026, 4, 13), date(2026, 4, 26), 0)
    case = replace(REFERENCE_CASE, demand=DemandPlan(teu_per_day=5, periods=(shutdown,)))

    lost, orders = play(case, {"regular": reorder_at(20)}, TODAY, date(2026, 5, 20))

    arrivals = [order for placed in orders.values() for order in placed]
    assert lost == 0
    assert {order.order_type for order in arrivals} == {"regular"}
    assert [order for order in arrivals if order.due in shutdown] == []


def test_a_policy_without_a_tree_for_an_order_type_is_refused():
    truck = replace(REFERENCE_CASE.order_types[2], name="truck")
    with pytest.raises(InputError, match="no tree for the order type truck"):
        advice(100, case=replace(REFERENCE_CASE, order_types=(truck,)), trained_for=REFERENCE_CASE)
