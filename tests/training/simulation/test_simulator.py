from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies.decision.advice import Situation, advise
from policies.decision.projection import Load, served
from policies.river.levels import LevelHistory
from policies.river.outlook import RiverState
from policies.rules.trees import Split
from policies.terms.calendar import Calendar, Period, days_from
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import (
    ALWAYS,
    NEVER,
    policy_with,
    reorder_at,
    small_river_model,
    synthetic_history,
)
from tests.support.random_terms import FIRST_DAY, cases, openings, trees
from training.river.features import river_feature_table
from training.simulation.simulator import Plant, Simulator
from training.simulation.window import Opening, PlacedOrder, Window

HISTORY = synthetic_history(5, seed=1)
LAST_DAY = FIRST_DAY + timedelta(69)
SQ = {"large": NEVER, "regular": reorder_at(20), "rail": NEVER}


def simulator(case=REFERENCE_CASE, history=HISTORY, opening=None, last=LAST_DAY):
    river = river_feature_table(small_river_model(), history, case, FIRST_DAY, last)
    return Simulator(Window.of(case, history, FIRST_DAY, last, opening), river)


def mornings(window, policy):
    """Each day's advice from the morning's own function, always followed."""
    stock, deliveries = window.opening.stock_teu, window.opening.deliveries
    for day in days_from(window.first_day, window.last_day):
        situation = Situation(
            river=RiverState(day=day, levels=HISTORY.between(HISTORY.first_day, day)),
            case=window.case,
            stock_teu=stock,
            deliveries=deliveries,
            last_day=window.last_day,
        )
        advice = advise(situation, policy, safety_net=policy.safety_net)
        yield day, advice
        arriving = sum(load.quantity_teu for load in deliveries if load.due == day)
        stock, _ = served(stock + arriving, window.case.demand.daily_teu(day, 1)[0])
        deliveries = (
            *(load for load in deliveries if load.due > day),
            *(Load(order.due, order.quantity_teu) for order in advice.orders),
        )


def advised_orders(window, policy):
    return {
        PlacedOrder(
            day=day, order_type=order.order_type, quantity_teu=order.quantity_teu, due=order.due
        )
        for day, advice in mornings(window, policy)
        for order in advice.orders
    }


@settings(max_examples=25)
@given(cases(quantities=(4, 7.5, 20, 20 / 12, 50), demands=(2.5, 5, 4.1)), openings(), st.data())
def test_it_places_the_orders_that_the_morning_advises(case, opening, data):
    forest = {kind.name: data.draw(trees()) for kind in case.order_types}
    policy = policy_with(forest, case, safety_net=data.draw(st.sampled_from([True, True, False])))
    compiled = simulator(case, opening=opening)

    outcome = compiled.run(forest, safety_net=policy.safety_net)

    assert set(outcome.orders) == advised_orders(compiled.window, policy)
    quick = compiled.costs(forest, safety_net=policy.safety_net)
    assert vars(quick) == pytest.approx(vars(outcome.costs))


@settings(max_examples=15)
@given(cases(), openings(), st.data())
def test_it_sees_the_stock_features_that_the_morning_sees(case, opening, data):
    forest = {kind.name: data.draw(trees(1)) for kind in case.order_types}
    window = Window.of(case, HISTORY, FIRST_DAY, FIRST_DAY + timedelta(39), opening)
    plant, names = Plant(window), [kind.name for kind in case.order_types]

    for _, advice in mornings(window, policy_with(forest, case)):
        plant.begin_day()
        assert plant.stock_features().items() <= advice.features.items()
        for order in advice.orders:
            plant.propose(names.index(order.order_type))


def test_a_closure_longer_than_the_projection_is_handled_as_the_morning_does():
    closed = Period(FIRST_DAY + timedelta(18), FIRST_DAY + timedelta(124))
    case = replace(REFERENCE_CASE, calendar=Calendar(closures=(closed,)))
    compiled = simulator(case, last=FIRST_DAY + timedelta(160))

    orders = compiled.run(SQ, safety_net=True).orders

    assert set(orders) == advised_orders(compiled.window, policy_with(SQ, case))


@given(st.integers(0, 68), st.integers(-60, 600), st.lists(trees(), min_size=3, max_size=3))
def test_changing_levels_after_a_day_changes_no_order_up_to_that_day(offset, level_cm, drawn):
    day, forest = FIRST_DAY + timedelta(offset), dict(zip(SQ, drawn, strict=True))
    changed = HISTORY.levels_cm.copy()
    changed[HISTORY.index(day) + 1 :] = level_cm

    before, after = (
        simulator(history=history).run(forest, safety_net=True).orders
        for history in (HISTORY, LevelHistory(HISTORY.first_day, changed))
    )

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
        plant.begin_day()


def test_a_replay_shows_each_order_type_the_orders_placed_before_it_that_day():
    window = Window.of(REFERENCE_CASE, HISTORY, FIRST_DAY, LAST_DAY, Opening(55))
    wanted = np.zeros((window.days, 3), dtype=bool)
    wanted[0, :2] = True

    position_days = Plant(window).replay(wanted)[:, :, 1]

    assert position_days[0].tolist() == [10, 20, 24]


def test_a_tree_may_not_test_a_feature_that_was_not_supplied():
    window = Window.of(REFERENCE_CASE, HISTORY, date(2001, 1, 1), date(2001, 3, 1))

    with pytest.raises(ValueError, match="level_cm"):
        Simulator(window).run(SQ | {"rail": Split("level_cm", 80, ALWAYS, NEVER)}, safety_net=True)
