import math
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies.decision.advice import advise
from policies.decision.counting import Load
from policies.decision.projection import served
from policies.river.levels import LevelHistory
from policies.river.outlook import RiverState
from policies.rules.features import STOCK_FEATURES
from policies.rules.trees import Split
from policies.terms.calendar import Calendar, Period, days_from
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import (
    ALWAYS,
    NEVER,
    policy_with,
    reorder_at,
    situation,
    small_river_model,
    synthetic_history,
)
from tests.support.random_terms import FIRST_DAY, cases, openings, real_cases, trees
from training.river.features import river_feature_table
from training.simulation.plant import Plant
from training.simulation.simulator import Simulator
from training.simulation.window import Opening, PlacedOrder, Window

HISTORY = synthetic_history(5, seed=1)
LAST_DAY = FIRST_DAY + timedelta(69)
SQ = {"large": NEVER, "regular": reorder_at(20), "rail": NEVER}


def simulator(case=REFERENCE_CASE, history=HISTORY, opening=None, last=LAST_DAY):
    river = river_feature_table(small_river_model(), history, case, FIRST_DAY, last)
    return Simulator(Window.of(case, history, FIRST_DAY, last, opening), river)


def mornings(window, policy):
    """Each day's advice from the morning's own function, always followed.

    The loads come by the rules of docs/background/method.md, written apart from the kernel.
    """
    case, actuals, stock = window.case, window.actuals, window.opening.stock_teu
    loads = [OpenLoad(load.due, date.min, 0, load) for load in window.opening.deliveries]
    this_week = []
    for index, day in enumerate(days_from(window.first_day, window.last_day)):
        this_week = this_week if day.weekday() else []
        known = [
            item.load if item.load.order_type else replace(item.load, due=max(item.load.due, day))
            for item in loads
        ]
        morning = situation(
            policy,
            RiverState(day=day, levels=HISTORY.between(HISTORY.first_day, day)),
            stock,
            known,
            last_day=window.last_day,
            ordered_earlier_this_week=tuple(this_week),
        )
        advice = advise(morning, policy, safety_net=policy.safety_net)
        yield day, advice
        for order in advice.orders:
            kind = case.order_type(order.order_type)
            late = timedelta(int(actuals.late_days_of(kind)[window.index(order.due)]))
            ready, place = (
                case.calendar.unloading_day(order.due + late),
                case.order_types.index(kind),
            )
            loads.append(OpenLoad(ready, day, place, Load(order.due, order.quantity_teu, kind)))
            this_week.append(kind.name)
        room = math.inf if window.keeps_to_plan else case.capacity_teu + 1e-6
        for item in sorted(loads, key=lambda item: (item.ready, item.placed, item.place)):
            if item.ready == day or (item.ready < day and case.calendar.is_unloading_day(day)):
                kind = item.load.order_type
                share = window.load(kind)[index] if kind else 1
                item.brought = item.brought or item.load.quantity_teu * share
                if (
                    item.brought
                    and stock + item.brought - window.schedule.demand_teu[index] <= room
                ):
                    stock += item.brought
                    loads.remove(item)
        stock, _ = served(stock, window.usage_teu[index])


@dataclass(eq=False)
class OpenLoad:
    ready: date
    placed: date
    place: int
    load: Load
    brought: float = 0.0


def advised_orders(window, policy):
    return Counter(
        PlacedOrder(
            day=day, order_type=order.order_type, quantity_teu=order.quantity_teu, due=order.due
        )
        for day, advice in mornings(window, policy)
        for order in advice.orders
    )


ANY_CASE = st.one_of(cases(quantities=(4, 7.5, 20, 20 / 12, 50)), real_cases(), real_cases())


@settings(max_examples=50)
@given(ANY_CASE, openings(), st.data())
def test_it_places_the_orders_that_the_morning_advises(case, opening, data):
    forest = {kind.name: data.draw(trees()) for kind in case.order_types}
    policy = policy_with(forest, case, safety_net=data.draw(st.sampled_from([True, True, False])))
    compiled = simulator(case, opening=opening)

    outcome = compiled.run(forest, safety_net=policy.safety_net)

    assert Counter(outcome.orders) == advised_orders(compiled.window, policy)
    quick = compiled.costs(forest, safety_net=policy.safety_net)
    assert vars(quick) == pytest.approx(vars(outcome.costs))


@settings(max_examples=25)
@given(ANY_CASE, openings(), st.data())
def test_it_sees_the_stock_features_that_the_morning_sees(case, opening, data):
    forest = {kind.name: data.draw(trees(1)) for kind in case.order_types}
    policy, compiled = policy_with(forest, case), simulator(case, opening=opening)
    first = case.order_types[0]
    seen = compiled.survey(forest, safety_net=True).features[first.name]
    names = [n for n in STOCK_FEATURES if n != "cautious_spare_days" or first == case.barge]

    advised = [
        [advice.features[name] for name in names] for _, advice in mornings(compiled.window, policy)
    ]

    # The simulator skips the days on which the type cannot be ordered.
    remaining = iter(advised)
    for row in zip(*(seen[name].tolist() for name in names), strict=True):
        assert any(row == pytest.approx(tuple(other), abs=0.011) for other in remaining)


def test_a_closure_longer_than_the_projection_is_handled_as_the_morning_does():
    closed = Period(FIRST_DAY + timedelta(18), FIRST_DAY + timedelta(124))
    case = replace(REFERENCE_CASE, calendar=Calendar(closures=(closed,)))
    compiled = simulator(case, last=FIRST_DAY + timedelta(160))

    orders = compiled.run(SQ, safety_net=True).orders

    assert Counter(orders) == advised_orders(compiled.window, policy_with(SQ, case))


@given(ANY_CASE, st.integers(0, 68), st.integers(-60, 600), st.data())
def test_later_levels_usage_and_delays_change_no_earlier_order(case, offset, level_cm, data):
    day = FIRST_DAY + timedelta(offset)
    forest = {kind.name: data.draw(trees()) for kind in case.order_types}
    levels_cm = HISTORY.levels_cm.copy()
    levels_cm[HISTORY.index(day) + 1 :] = level_cm
    history = LevelHistory(HISTORY.first_day, levels_cm)
    window = Window.of(case, history, FIRST_DAY, LAST_DAY)
    window.actuals.usage_factor[offset:] *= 1.7  # that morning does not know its own day's
    for late_days in window.actuals.late_days.values():
        # A load that has not come by that morning may come any time later.
        late_days += 4 * (np.arange(window.days) + late_days >= offset)
    table = river_feature_table(small_river_model(), history, case, FIRST_DAY, LAST_DAY)

    before = simulator(case).run(forest, safety_net=True).orders
    after = Simulator(window, table).run(forest, safety_net=True).orders

    assert [o for o in before if o.day <= day] == [o for o in after if o.day <= day]


def test_a_survey_counts_each_leaf_on_the_days_its_type_could_be_ordered():
    survey = simulator().survey(SQ, safety_net=False)

    # 70 days, less the lead time. A barge of 20 TEU is ordered every fourth day.
    assert survey.leaf_hits == {"large": [49], "regular": [13, 36], "rail": [56]}
    assert survey.feature_ranges()["stock_days"] == (0, 20)
    assert survey.features["regular"]["position_days"].max() == 23


def test_a_plant_carries_stock_and_open_orders_from_one_policy_to_the_next():
    window = Window.of(REFERENCE_CASE, HISTORY, FIRST_DAY, LAST_DAY)
    river = river_feature_table(small_river_model(), HISTORY, REFERENCE_CASE, FIRST_DAY, LAST_DAY)
    plant = Plant(window)

    plant.follow(SQ, river[:30], safety_net=False)
    plant.follow(SQ, river[30:], safety_net=False)

    assert plant.outcome().orders == Simulator(window).run(SQ, safety_net=False).orders
    with pytest.raises(ValueError, match="the window ends on 2003-11-09"):
        plant.follow(SQ, river[:1], safety_net=False)


def test_a_replay_shows_each_order_type_the_orders_placed_before_it_that_day():
    window = Window.of(REFERENCE_CASE, HISTORY, FIRST_DAY, LAST_DAY, Opening(55))
    wanted = np.zeros((window.days, 3), dtype=np.int64)
    wanted[0, :2] = True

    position_days = Plant(window).replay(wanted)[:, :, 1]

    assert position_days[0].tolist() == [10, 20, 24]


def test_a_tree_may_not_test_a_feature_that_was_not_supplied():
    window = Window.of(REFERENCE_CASE, HISTORY, date(2001, 1, 1), date(2001, 3, 1))

    with pytest.raises(ValueError, match="level_cm"):
        Simulator(window).run(SQ | {"rail": Split("level_cm", 80, ALWAYS, NEVER)}, safety_net=True)
