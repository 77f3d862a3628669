"""A path of an outlook is a backtest on that river, from that morning."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings

from policies.day.opening import Load, Opening
from policies.river.levels import LevelHistory
from policies.terms.case import Counting
from tests.support.cases import REFERENCE_CASE
from tests.support.outlooks import MONDAY, start, steady_river, works_starts
from tests.support.random_terms import FIRST_DAY, openings, real_cases, trees
from training.outlook.options import changes_to_try
from training.outlook.player import PathPlayer
from training.outlook.rivers import Rivers
from training.river.features import site_feature_tables
from training.simulation.plant import Works
from training.simulation.window import Window

BARGE, RAIL = REFERENCE_CASE.order_type("regular"), REFERENCE_CASE.order_type("rail")


def player_of(starts, river, days, paths):
    rivers = Rivers.ahead(river, days, paths, seed=0)
    return rivers, PathPlayer(starts, rivers, rivers.mornings(starts), 7)


def played(item, river, days, paths):
    rivers, player = player_of([item], river, days, paths)
    return rivers, player.play()[0].days


def backtest(starts, rivers, player, path):
    """Of 151 days on that path's river, usage and delays."""
    known, first, days = rivers.state.levels, rivers.period.first, rivers.period.days
    coming_cm = np.pad(rivers.levels_cm[path, 1:], (0, 150), "edge")
    levels = LevelHistory(known.first_day, np.append(known.levels_cm, coming_cm))
    windows = [
        Window(
            case=item.case,
            first_day=first,
            actuals=actuals[path * days : (path + 1) * days].extended(151 - days),
            opening=item.opening,
        )
        for item, actuals in zip(starts, player.actuals, strict=True)
    ]
    cases, last = [item.case for item in starts], windows[0].last_day
    works = Works(windows)
    works.follow_policies(
        [item.policy for item in starts],
        site_feature_tables(starts[0].policy.river, levels, cases, first, last),
    )
    return works.outcomes()


def assert_equal_to_backtests(starts, river, changes):
    rivers, player = player_of(starts, river, days=45, paths=3)
    for variant in [starts, *(change.variant(starts, 0) for change in changes)]:
        outcomes = backtest(variant, rivers, player, 2)
        for paths, outcome in zip(player.play(variant), outcomes, strict=True):
            costs = outcome.costs_in(rivers.period)
            assert paths.days["stock_teu"][2] == pytest.approx(outcome.stock_teu[:45])
            assert paths.days["freight_eur"][2] == pytest.approx(outcome.freight_eur[:45])
            credit_eur = paths.start.case.closing_credit_eur_per_teu * paths.owned_teu[2, -1]
            assert paths.cost_eur[2].sum() - credit_eur == pytest.approx(costs.total_eur, abs=0.05)


@settings(max_examples=12)
@given(real_cases(), trees(), openings())
def test_each_path_and_option_equals_a_longer_backtest_on_its_first_days(case, tree, opening):
    item = start({kind.name: tree for kind in case.order_types}, case, opening)

    assert_equal_to_backtests(
        [item], steady_river(120, day=FIRST_DAY), list(changes_to_try(case))[-5:]
    )


def test_so_does_a_site_with_shared_limits_and_cuts():
    starts = works_starts(days_of_stock=9)

    assert_equal_to_backtests(starts, steady_river(40), list(changes_to_try(starts[0].case))[-2:])


def arrival_shares(case, load, level_cm=200):
    """Of the paths, by the day on which the only open load is paid for."""
    item = start({}, case, Opening(120, (load,)))
    _, paths = played(item, steady_river(level_cm), days=5, paths=400)
    return (paths["freight_eur"] > 0).mean(axis=0)


def test_a_late_load_is_drawn_among_the_delays_that_are_still_possible():
    rail = replace(RAIL, late_days_percent=(60, 20, 10, 5, 5))
    case = replace(REFERENCE_CASE, order_types=(BARGE, rail))

    shares = arrival_shares(case, Load(MONDAY - timedelta(2), 20, rail))

    assert shares == pytest.approx([0.5, 0.25, 0.25, 0, 0], abs=0.07)


@pytest.mark.parametrize(("days_late", "shares"), [(3, [0, 1, 0, 0, 0]), (4, [0, 0, 0, 0, 0])])
def test_an_overdue_load_comes_tomorrow_within_its_grace_and_then_never(days_late, shares):
    case = replace(REFERENCE_CASE, counting=Counting(grace_days=3))

    assert arrival_shares(case, Load(MONDAY - timedelta(days_late), 20, RAIL)).tolist() == shares


def test_a_barge_that_waits_for_water_is_not_given_up_and_keeps_waiting():
    case = replace(REFERENCE_CASE, tariff=replace(REFERENCE_CASE.tariff, stop_eur_per_teu=None))
    item = start({}, case, Opening(120, (Load(MONDAY - timedelta(30), 20, BARGE),)))

    rivers, paths = played(item, steady_river(70), days=12, paths=40)

    has_sailed = np.logical_or.accumulate(rivers.levels_cm >= 80, axis=1)
    assert 0 < has_sailed.mean() < 1
    assert np.array_equal(paths["waiting_teu"] == 20, ~has_sailed)


def test_a_barge_that_was_priced_before_today_pays_that_days_rate():
    case = replace(REFERENCE_CASE, tariff=replace(REFERENCE_CASE.tariff, priced_days_before=2))
    river = steady_river(200)
    river.state.levels.levels_cm[-3] = 95

    _, paths = played(start({}, case, Opening(120, (Load(MONDAY, 20, BARGE),))), river, 3, 4)

    assert paths["freight_eur"][:, 0].tolist() == [20 * 340] * 4
