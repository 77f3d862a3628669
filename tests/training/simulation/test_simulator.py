from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies.day.opening import Opening
from policies.river.levels import LevelHistory
from policies.rules.trees import Split
from policies.terms.calendar import Calendar, Period
from tests.support.by_hand import play_mornings
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import (
    ALWAYS,
    NEVER,
    policy_with,
    reorder_at,
    small_river_model,
    synthetic_history,
)
from tests.support.random_terms import (
    FIRST_DAY,
    busy_openings,
    cases,
    contracts,
    openings,
    real_cases,
    trees,
)
from training.river.features import river_feature_table, site_feature_tables
from training.simulation.plant import Plant, Works
from training.simulation.simulator import Simulator
from training.simulation.window import Window

HISTORY = synthetic_history(5, seed=1)
LAST_DAY = FIRST_DAY + timedelta(69)
SQ = {"large": NEVER, "regular": reorder_at(20), "rail": NEVER}


def simulator(case=REFERENCE_CASE, history=HISTORY, opening=None, last=LAST_DAY):
    river = river_feature_table(small_river_model(), history, case, FIRST_DAY, last)
    return Simulator(Window.of(case, history, FIRST_DAY, last, opening), river)


ANY_CASE = st.one_of(cases(quantities=(4, 7.5, 20, 20 / 12, 50)), real_cases(), contracts())


@st.composite
def sites(draw, terms, most):
    windows, policies = [], []
    for case in draw(st.lists(terms, min_size=min(most, 2), max_size=most)):
        opening = draw(busy_openings(case))
        windows.append(Window.of(case, HISTORY, FIRST_DAY, LAST_DAY, opening, seed=len(windows)))
        policy = policy_with({name: draw(trees()) for name in case.decisions}, case.on(FIRST_DAY))
        policies.append(replace(policy, urgency_weight=draw(st.sampled_from([1, 0.3]))))
    return windows, policies


def compiled_outcomes(windows, policies, safety_net=True):
    period, works = windows[0].period, Works(windows)
    cases = [window.case for window in windows]
    tables = site_feature_tables(small_river_model(), HISTORY, cases, period.first, period.last)
    works.follow_policies(policies, tables, safety_net=safety_net)
    return works.outcomes()


def assert_as_the_mornings(windows, policies, safety_net=True):
    by_hand = play_mornings(windows, policies, HISTORY, safety_net=safety_net)
    for outcome, store in zip(
        compiled_outcomes(windows, policies, safety_net), by_hand, strict=True
    ):
        assert Counter(outcome.orders) == Counter(store.orders)
        assert outcome.costs.total_eur == pytest.approx(store.total_eur, abs=0.011)


@settings(max_examples=60)
@given(sites(ANY_CASE, most=1), st.sampled_from([True, True, False]))
def test_compiled_it_orders_what_the_morning_advises_at_the_same_cost(site, safety_net):
    assert_as_the_mornings(*site, safety_net)


@settings(max_examples=25)
@given(sites(contracts(), most=3))
def test_a_site_does_so_too_and_keeps_within_the_limits_that_it_shares(site):
    assert_as_the_mornings(*site)

    taken = Counter()
    for outcome in compiled_outcomes(*site):
        kinds = {kind.name: kind.shares for kind in outcome.window.case.order_types}
        for order in outcome.orders:
            for limit in kinds.get(order.order_type, ()):
                taken[limit.name, order.day, limit.most_per_day] += 1
                taken[limit.name, order.day.isocalendar()[:2], limit.most_per_week] += 1
                taken[limit.name, str(order.due), limit.most_due_per_day] += 1
    assert all(loads <= (most or loads) for (*_, most), loads in taken.items())


@settings(max_examples=20)
@given(ANY_CASE, openings(), st.data())
def test_the_quick_costs_of_a_search_are_those_of_the_priced_orders(case, opening, data):
    forest = {name: data.draw(trees()) for name in case.decisions}
    compiled = simulator(case, opening=opening)

    quick = compiled.costs(forest, safety_net=True)

    assert vars(quick) == pytest.approx(vars(compiled.run(forest, safety_net=True).costs))


def test_a_closure_longer_than_the_projection_is_handled_as_the_morning_does():
    closed = Period(FIRST_DAY + timedelta(18), FIRST_DAY + timedelta(124))
    case = replace(REFERENCE_CASE, calendar=Calendar(closures=(closed,)))
    window = Window.of(case, HISTORY, FIRST_DAY, FIRST_DAY + timedelta(160))

    assert_as_the_mornings([window], [policy_with(SQ, case)])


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
