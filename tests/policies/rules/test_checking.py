from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.briefing.deciding import Morning, Situation
from policies.day.opening import Opening
from policies.errors import InputError
from policies.river.expectation import RiverExpectation, RiverState
from policies.river.levels import KAUB_RANGE, LevelHistory
from policies.rules.checking import check_policy
from policies.rules.reach import Reach
from policies.rules.trees import Condition, Split
from policies.terms.calendar import Calendar, Period
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import ALWAYS, NEVER, policy_with, reorder_at, small_river_model
from tests.support.random_terms import FIRST_DAY, cases, openings

SOUND = {
    "regular": Split("expected_barge_eur", 240, reorder_at(-1, "spare_days"), NEVER),
    "rail": reorder_at(13),
}
REACH = Reach(REFERENCE_CASE, KAUB_RANGE)


def findings(**trees):
    return check_policy(policy_with(SOUND | trees))


def test_sound_rules_raise_no_finding():
    assert findings() == []


def test_stock_that_bridges_a_closure_is_not_taken_for_a_full_store():
    closed = Calendar(closures=(Period(date(2026, 12, 21), date(2027, 1, 3)),))
    ahead = Split("cover_days", 13, reorder_at(25, "spare_days"), NEVER)

    found = check_policy(
        policy_with(SOUND | {"rail": ahead}), replace(REFERENCE_CASE, calendar=closed)
    )

    assert found == []


def test_a_rule_behind_contradictory_tests_is_unreachable():
    (finding,) = findings(
        rail=Split("position_days", 13, Split("position_days", 15, ALWAYS, NEVER), NEVER)
    )

    assert (finding.severity, finding.rules) == ("unreachable", (6,))
    assert finding.text == "position_days cannot be both above 15 and at most 13."


@pytest.mark.parametrize(
    ("conditions", "cause"),
    [
        ([Condition("month", above=12)], "between 1 and 12"),
        ([Condition("expected_barge_eur", above=2400)], "between 115 and 1150"),
        ([Condition("stock_days", at_most=-1)], "between 0 and 120"),
        ([Condition("cover_days", 14.2, 14.8)], "a whole number"),
        ([Condition("level_cm", 0.29, 0.299)], "hundredths"),
        ([Condition("stock_days", above=30), Condition("position_days", at_most=20)], "more stock"),
        ([Condition("position_days", above=30), Condition("spare_days", at_most=0)], "more stock"),
        ([Condition("stock_days", above=30), Condition("cover_days", at_most=20)], "last longer"),
        ([Condition("week", at_most=5), Condition("month", 5, 7)], "no day in common"),
    ],
)
def test_values_that_no_morning_has_are_out_of_reach(conditions, cause):
    assert cause in REACH.obstacle(conditions)


@given(cases(), openings(), st.integers(0, 60))
def test_the_stock_features_of_a_real_morning_are_never_called_unreachable(case, opening, days):
    day = FIRST_DAY + timedelta(days)
    deliveries = [load for load in opening.deliveries if load.due >= day or load.order_type]
    state = RiverState(day=day, levels=LevelHistory.from_days({day: 120}))
    known = Opening(opening.stock_teu, tuple(deliveries))
    river = RiverExpectation(small_river_model(), state)
    features = Morning([Situation(case=case, opening=known, river=river)], day).features(0)
    just_these = [Condition(name, value - 0.005, value) for name, value in features.items()]

    assert Reach(case, KAUB_RANGE).obstacle(just_these) is None


@pytest.mark.parametrize(
    ("trees", "rules", "doubt"),
    [
        ({"regular": reorder_at(20)}, (2,), "more likely than not"),
        ({"rail": NEVER}, (1, 4, 5), "empty store"),
        ({"rail": reorder_at(30)}, (5,), "barges cost less"),
        ({"large": Split("expected_barge_eur", 120, ALWAYS, NEVER)}, (1,), "as good as full"),
        ({"large": Split("level_cm", 100, NEVER, NEVER)}, (1, 2), "decides nothing"),
    ],
)
def test_rules_that_a_planner_would_not_sign_are_suspect(trees, rules, doubt):
    (finding,) = findings(**trees)

    assert (finding.severity, finding.rules) == ("suspect", rules)
    assert doubt in finding.text


def test_a_plant_with_barges_only_must_order_them_into_a_stop():
    case = replace(REFERENCE_CASE, order_types=REFERENCE_CASE.order_types[:2])

    assert check_policy(policy_with({"regular": reorder_at(20)}, case)) == []


def test_a_tree_without_an_order_type_never_runs_and_a_missing_tree_is_refused():
    assert [(f.severity, f.rules) for f in findings(truck=ALWAYS)] == [("unreachable", (7,))]
    with pytest.raises(InputError, match="no tree for the order type large"):
        check_policy(replace(policy_with({}), trees=SOUND))
