from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.rules.features import FEATURES
from policies.rules.policy_format import is_as_trained, policy_from_json, policy_to_json
from policies.terms.calendar import WEEKDAYS, Calendar
from policies.terms.case import OrderType
from policies.terms.variation import UsageVariation
from tests.support.cases import REFERENCE_CASE
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.forecasts import daily_issue
from tests.support.policies import synthetic_history
from tests.support.sound_rules import assert_sensible_at_the_extremes, assert_small_round_and_alive
from training.backtest.planners import RiverRecord
from training.backtest.site import play_policies
from training.baselines.simple_rules import level_table, run_sq, tune_threshold
from training.river.features import river_feature_table
from training.search.years import Prices
from training.simulation.simulator import Simulator
from training.simulation.window import Window
from training.suitability import cautions, training_levels
from training.train import train_policy

RIVER = synthetic_history(40, seed=1)
FIRST, LAST = date(2000, 1, 1), date(2007, 12, 31)


def train(case=REFERENCE_CASE, history=RIVER, **options):
    return train_policy(case, history, FIRST, LAST, effort=SLIGHT_EFFORT, **options)


def backtest(policy, first=date(2008, 1, 1), last=RIVER.last_day, trees=None):
    window = Window.of(policy.case, RIVER, first, last)
    table = river_feature_table(policy.river, RIVER, policy.case, first, last)
    costs = Simulator(window, table).costs(trees or policy.trees, safety_net=policy.safety_net)
    return costs, run_sq(window).costs


def changed(first, last, level_cm):
    levels = RIVER.levels_cm.copy()
    levels[RIVER.index(first) : RIVER.index(last) + 1] = level_cm
    return LevelHistory(RIVER.first_day, levels)


@pytest.fixture(scope="module")
def policy():
    return train()


def test_the_trees_are_small_round_and_sensible(policy):
    assert_small_round_and_alive(policy)
    assert_sensible_at_the_extremes(policy)


def test_on_unseen_years_it_beats_sq_and_the_threshold_rule_with_no_shortage(policy):
    window = Window.of(REFERENCE_CASE, RIVER, FIRST, LAST)
    rule = tune_threshold(window, level_table(RIVER, window.period))

    costs, sq = backtest(policy)

    assert costs.shortage_teu == 0
    assert costs.total_eur < 0.9 * sq.total_eur
    assert costs.total_eur < backtest(policy, trees=rule.trees(REFERENCE_CASE))[0].total_eur


def test_the_file_says_how_it_was_trained(policy):
    training, checked = policy.training, policy.training.validation

    costs, sq = backtest(policy, date(2006, 1, 1), LAST)

    assert (training.method, training.first_day, training.last_day) == ("search", FIRST, LAST)
    assert training.notes[0].startswith("The trees were searched from the ")
    assert "pruned CDDT" in training.notes[1]
    assert (checked.total_eur, checked.sq_total_eur) == (costs.total_eur, sq.total_eur)
    assert set(training.feature_ranges) == set(FEATURES)
    assert is_as_trained(policy_from_json(policy_to_json(policy), "candidate.json"))


def test_neither_workers_nor_anything_after_the_last_day_changes_the_file(policy):
    other_future = changed(LAST + timedelta(1), RIVER.last_day, 10)

    again = train(history=other_future, workers=2, issues=[daily_issue(LAST, 10)])

    assert policy_to_json(again) == policy_to_json(policy)


def test_cddt_goes_without_the_safety_net_and_uses_archived_issues():
    policy = train(method="cddt", issues=[daily_issue(date(2003, 5, 5), -150)])

    assert not policy.safety_net
    assert policy.training.feature_ranges["forecast_7d_cm"][0] == -150
    assert "Archived forecast issues used: 1." in policy.training.notes
    rail_days = sum(rule.fired for rule in policy.rules() if rule.order_type == "rail")
    assert rail_days == (LAST - FIRST).days + 1 - 14


def test_other_order_types_on_a_working_week_get_a_tree_each_and_no_shortage():
    truck = OrderType(name="truck", mode="truck", quantity_teu=15, lead_days=3, eur_per_teu=400)
    case = replace(
        REFERENCE_CASE,
        order_types=(*REFERENCE_CASE.order_types[1:], truck),
        calendar=Calendar(order_days=WEEKDAYS[:5], unloading_days=WEEKDAYS[:5], holidays="RP"),
        opening_stock_teu=130,
    )

    policy = train(case)

    costs, sq = backtest(policy, last=date(2027, 12, 31))
    assert list(policy.trees) == ["regular", "rail", "truck"]
    assert costs.shortage_teu == 0
    assert costs.total_eur < 0.95 * sq.total_eur


def test_few_years_draw_a_caution(policy):
    assert "only 8.0 years" in policy.training.cautions[0]


def test_years_without_a_stop_draw_a_caution():
    mild = LevelHistory(RIVER.first_day, np.maximum(RIVER.levels_cm, 95))

    (caution,) = cautions(REFERENCE_CASE, mild)

    assert "never stopped barges" in caution


@pytest.mark.parametrize(
    ("history", "last", "message"),
    [
        (RIVER, date(2002, 12, 31), "too little history: 1,096 days"),
        (RIVER, date(2050, 1, 1), "does not cover 2000-01-01 to 2050-01-01"),
        (RIVER, date(1999, 1, 1), "Swap them"),
        (changed(date(2003, 3, 1), date(2003, 3, 6), np.nan), LAST, "no levels from 2003-03-01"),
        (changed(date(2007, 12, 1), LAST, np.nan), LAST, "no levels from 2007-12-01"),
        (LevelHistory(FIRST, RIVER.levels_cm + 150), LAST, "no low water to learn from"),
    ],
)
def test_unsuitable_history_is_refused_with_its_cause(history, last, message):
    with pytest.raises(InputError, match=message):
        train_policy(REFERENCE_CASE, history, FIRST, last)


def test_a_short_gap_at_the_end_is_not_bridged_with_a_later_level():
    history = changed(LAST - timedelta(1), LAST, np.nan)

    assert training_levels(REFERENCE_CASE, history, FIRST, LAST).last_day == date(2007, 12, 29)


def test_without_a_river_and_with_cheap_shortages_it_beats_reorder():
    truck = OrderType(
        name="truck", mode="truck", quantity_teu=1, lead_days=4, eur_per_teu=0, most_per_day=20
    )
    case = replace(
        REFERENCE_CASE,
        order_types=(truck,),
        usage=UsageVariation(spread=0.447, persistence=0),
        opening_stock_teu=20,
        holding_eur_per_teu_day=1,
        shortage_eur_per_teu=4,
        closing_credit_eur_per_teu=0,
    )

    policy = train(case, history=LevelHistory(FIRST, RIVER.levels_cm + 150))

    checked = policy.training.validation
    assert checked.total_eur < 0.97 * checked.reorder_total_eur
    assert not any("ran short" in caution for caution in policy.training.cautions)


def test_when_rail_triples_in_price_the_same_trees_order_fewer_trains(policy):
    dear = Prices(other=3).applied_to(REFERENCE_CASE)

    def trains(case):
        window = Window.of(case, RIVER, date(2008, 1, 1), date(2027, 12, 31))
        return play_policies([policy], [window], RiverRecord(RIVER))[0].order_counts()["rail"]

    assert trains(dear) < 0.5 * trains(REFERENCE_CASE)
