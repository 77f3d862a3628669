from dataclasses import replace
from datetime import date

import pytest

from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from reports.review.wording import rule_text
from tests.support.plant_cases import BULK
from tests.support.policies import policy_with, synthetic_history
from tests.support.quarters import levels_2026, material_of, played_by_rule, reviewed
from training.baselines.reorder import ReorderRule
from training.review.benchmarks import Benchmark, TunedBenchmarks

DROUGHT = Period(date(2026, 6, 1), date(2026, 9, 30))
POLICY = policy_with({}, BULK)


@pytest.fixture(scope="module")
def tuned():
    return TunedBenchmarks(levels_2026(), DROUGHT.first)


def test_the_former_rule_leads_and_without_one_a_tuned_rule_that_takes_rail(tuned):
    past = played_by_rule(BULK, DROUGHT, 24).past()

    stated = reviewed(BULK, past, in_force=POLICY, tuned=tuned).costs
    unstated = reviewed(BULK, past, in_force=POLICY, tuned=tuned, former=None).costs

    assert [benchmark.name for benchmark in stated.rivals] == ["former", "dual"]
    assert unstated.benchmark.name == "dual"
    assert unstated.without_advice.outcome.order_counts()["rail"] > 0
    assert unstated.saving_eur < -1_000_000 < stated.saving_eur


def test_a_contract_is_tuned_for_once(tuned):
    larger = replace(BULK, capacity_teu=1.2 * BULK.capacity_teu)

    assert tuned.of([larger], [POLICY]) is tuned.of([BULK], [POLICY])


def test_it_is_tuned_on_no_level_of_the_reviewed_days():
    years = synthetic_history(11, first_year=2015).by_day()
    known, later = (LevelHistory.from_days(years | more) for more in ({}, levels_2026().by_day()))

    one, other = (
        TunedBenchmarks(it, date(2026, 1, 1)).of([BULK], [None])[0] for it in (known, later)
    )

    assert one.rule == other.rule
    assert other.tuned_on == Period(date(2015, 1, 1), date(2025, 12, 31))


def test_without_a_rule_levels_or_a_policy_no_saving_is_stated(tuned):
    past = played_by_rule(BULK, DROUGHT, 24).past()

    assert "no rule to measure" in reviewed(BULK, past, tuned=tuned, former=None).costs.reason


def test_the_rule_is_said_in_words():
    rule = ReorderRule(
        position_days=20,
        no_barge_below_cm=30,
        barges_count_from_cm=95,
        cover_days={"rail": 16, "truck": 3},
    )

    assert rule_text(Benchmark(name="dual", rule=rule), BULK, material_of(BULK)) == (
        "A good planner's rule orders by regular barge when stock and open orders fall to "
        "6,000\u00a0t, but not below 30 cm. It orders by rail when they cover 16 days or less and "
        "by truck when they cover 3 days or less. Below 95 cm, it counts on no barge for that "
        "cover. Its figures are those that cost least on simulated years."
    )
