"""What a planner expects of trees from the default training, in the reference case."""

from datetime import date, timedelta

import numpy as np

from policies.briefing.deciding import advise
from policies.river.expectation import RiverState
from policies.river.levels import LevelHistory
from policies.rules.features import FEATURES
from policies.rules.trees import leaf_count
from tests.support.policies import situation

SAVINGS = ("barge_rise_eur", "early_saving_eur")


def assert_small_round_and_alive(policy):
    assert all(leaf_count(tree) <= 12 for tree in policy.trees.values())
    for rule in policy.rules():
        assert rule.fired > 0
        for condition in rule.conditions:
            step = 1 if FEATURES[condition.feature] == "days" or condition.feature in SAVINGS else 5
            assert (condition.above or 0) % step == (condition.at_most or 0) % step == 0


def assert_sensible_at_the_extremes(policy):
    """The trees themselves, before any guard."""
    for month in range(1, 13):
        for level_cm in (-200, -5, 20):
            assert wanted(policy, month, level_cm, stock_teu=0) == {"rail"}
            assert wanted(policy, month, level_cm, stock_teu=100) == set()
        for level_cm in (-200, 80, 250, 700, 1200):
            assert "rail" in wanted(policy, month, level_cm, stock_teu=0)
            assert wanted(policy, month, level_cm, stock_teu=280) == set()
        assert wanted(policy, month, 300, stock_teu=100) & {"large", "regular"}


def wanted(policy, month, level_cm, stock_teu):
    day = date(2027, month, 15)
    levels = LevelHistory(day - timedelta(89), np.full(90, float(level_cm)))
    morning = situation(policy, RiverState(day=day, levels=levels), stock_teu)
    return {tree.order_type for tree in advise(morning).trace if tree.order}
