from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from tests.support.briefings import TREES
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import PLANTS
from tests.support.policies import policy_with, reorder_at, synthetic_history
from tests.support.quarters import SUMMER, levels_2026
from training.review.candidate.contest import contest
from training.review.candidate.contest_result import Contest, Contestant, Entrant
from training.review.candidate.drift import drift
from training.review.candidate.recommendation import recommend
from training.review.candidate.spans import training_span
from training.review.past import InsufficientData, Past

NONE = InsufficientData(reason="None.")


def trained(trees=TREES, **changes):
    """On 2000 to 2007, unless changed."""
    policy = policy_with(trees)
    changes = {"simulated_history": False, "feature_ranges": {"level_cm": (100, 700)}} | changes
    return replace(policy, training=replace(policy.training, **changes))


def alone(case, candidate, incumbent, levels):
    return contest({"A": Entrant(case, candidate, incumbent)}, levels)


def test_policies_meet_only_on_days_outside_both_trainings():
    older, newer = trained(first_day=date(2001, 1, 1)), trained(last_day=date(2008, 6, 30))

    found = alone(REFERENCE_CASE, newer, older, synthetic_history(11, first_year=1999))

    assert found.periods == (
        Period(date(1999, 1, 1), date(1999, 12, 31)),
        Period(date(2008, 7, 1), date(2009, 12, 31)),
    )
    assert (found.difference, found.least_difference, found.most_difference) == (0, 0, 0)


def test_always_ordering_barges_loses_to_rail_in_the_drought():
    barges = trained({"regular": TREES["regular"].above})

    found = alone(REFERENCE_CASE, barges, trained({}), levels_2026())

    assert 1 < found.least_difference <= found.difference <= found.most_difference


@pytest.mark.parametrize("plant", PLANTS)
def test_where_variation_is_stated_they_meet_on_many_draws_and_beside_reorder(plant):
    case = PLANTS[plant]

    def ordering_at(days):
        policy = policy_with({"regular": reorder_at(days)}, case)
        return replace(policy, training=replace(policy.training, reorder_days=28))

    spring = levels_2026().between(date(2026, 1, 1), date(2026, 6, 30))
    alike = alone(case, ordering_at(30), ordering_at(30), spring)
    leaner = alone(
        replace(case, order_types=case.order_types[:2]), ordering_at(5), ordering_at(30), spring
    )

    assert (alike.backtests, alike.difference, alike.candidate_runs_shorter) == (48, 0, False)
    assert alike.rival_name == "reorder"
    assert alike.candidate.orders["regular"] >= alike.rival.orders["regular"] / 2 > 0
    assert leaner.candidate_runs_shorter


@pytest.mark.parametrize(
    ("last_day", "words"), [(date(2026, 11, 8), "no measured days"), (date(2026, 10, 8), "31 days")]
)
def test_there_is_no_contest_on_days_that_the_candidate_has_seen(last_day, words):
    found = alone(REFERENCE_CASE, trained(last_day=last_day), trained(), levels_2026())

    assert words in found.reason


@pytest.mark.parametrize(("gap_year", "first_year"), [(2013, 2013), (2020, 2000)])
def test_training_takes_the_newest_run_of_ten_years_or_else_the_longest(gap_year, first_year):
    days = synthetic_history(25).by_day()
    for offset in range(10):
        del days[date(gap_year, 3, 1) + timedelta(offset)]
    del days[date(2016, 1, 1)]

    assert training_span(LevelHistory.from_days(days)).first.year == first_year


def met(difference, *, days=400, most=None, short_teu=0, seen_days=0):
    side = Contestant(total_eur=100, shortage_teu=0, shortage_days=0, orders={})
    return Contest(
        periods=(Period(date(2020, 1, 1), date(2020, 1, 1) + timedelta(days - 1)),),
        candidate=replace(side, total_eur=100 * (1 + difference), in_sample_days=seen_days),
        incumbent=side,
        rival=side,
        rival_name="sq",
        backtests=6,
        candidate_runs_shorter=short_teu > 0,
        difference=difference,
        least_difference=difference,
        most_difference=difference if most is None else most,
    )


DEARER_STORE = replace(REFERENCE_CASE, holding_eur_per_teu_day=2)
TO_2026 = {"last_day": SUMMER.last}


@pytest.mark.parametrize(
    ("evidence", "ground", "approve"),
    [
        ({}, "no_gain", False),
        ({"training": {"simulated_history": True}, "contest": met(-0.2)}, "simulated", False),
        ({"contest": met(0.03, days=92), "case": DEARER_STORE}, "worse", False),
        ({"contest": met(-0.2, short_teu=5)}, "worse", False),
        ({"contest": met(-0.03)}, "better", True),
        ({"contest": met(-0.2, seen_days=1)}, "no_gain", False),
        ({"contest": met(-0.01)}, "no_gain", False),
        ({"contest": met(-0.03, most=0.01)}, "no_gain", False),
        ({"contest": met(-0.2, days=92)}, "no_gain", False),
        ({"case": DEARER_STORE}, "terms", True),
        ({"training": TO_2026 | {"cautions": ("It ran short.",)}}, "caution", False),
        ({"training": TO_2026, "drought": True}, "drift", True),
        ({"training": {"last_day": date(2008, 3, 1)}, "drought": True}, "no_gain", False),
        ({"training": TO_2026}, "newer", True),
    ],
)
def test_the_first_ground_that_holds_decides(evidence, ground, approve):
    usual = {"case": REFERENCE_CASE, "training": {}, "contest": NONE, "drought": False}
    given = SimpleNamespace(**usual | evidence)
    past = Past(period=SUMMER)
    drifted = drift(past, given.case, trained(), levels_2026(), ()) if given.drought else NONE

    found = recommend(given.case, trained(**given.training), trained(), given.contest, drifted)

    assert (found.ground, found.approve) == (ground, approve)
