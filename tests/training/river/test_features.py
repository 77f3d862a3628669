from datetime import date, timedelta

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.forecast_sensitivity import emulated_issues
from policies.river.expectation import LOOKBACK_DAYS, RiverExpectation, RiverState, river_features
from policies.river.levels import LevelHistory
from policies.rules.features import RIVER_FEATURES
from policies.terms.calendar import Period, days_from
from tests.support.cases import REFERENCE_CASE
from tests.support.forecasts import daily_issue, weekly_issue
from tests.support.policies import small_river_model, synthetic_history
from tests.support.random_terms import FIRST_DAY, cases
from training.river.features import river_feature_table

LAST_DAY = FIRST_DAY + timedelta(15)
EXPECTED = list(RIVER_FEATURES).index("expected_barge_eur")


@st.composite
def histories(draw):
    """Some have only just begun, and some have gaps, short or long."""
    start = FIRST_DAY - timedelta(draw(st.sampled_from([0, 2, 31, 200])))
    history = synthetic_history(1, draw(st.integers(0, 3)), 2003).between(start, LAST_DAY)
    for back, days in draw(st.lists(st.tuples(st.integers(1, 90), st.integers(1, 9)), max_size=3)):
        history.levels_cm[-back:][:days] = np.nan
    return history


ISSUES = st.lists(
    st.builds(
        lambda make, days, level_cm: make(FIRST_DAY + timedelta(days), level_cm),
        st.sampled_from([daily_issue, weekly_issue]),
        st.integers(-12, 16),
        st.integers(0, 700),
    ),
    max_size=4,
)


def table_of(history, case, issues):
    return river_feature_table(
        small_river_model(), history, case, FIRST_DAY, LAST_DAY, issues
    ).features


@given(histories(), cases(), ISSUES)
@settings(max_examples=30)
def test_each_row_is_exactly_what_that_morning_would_see(history, case, issues):
    known = history.by_day()

    for day, row in zip(
        days_from(FIRST_DAY, LAST_DAY), table_of(history, case, issues), strict=True
    ):
        if day in known:
            state = RiverState(
                day=day,
                levels=history.between(day - timedelta(LOOKBACK_DAYS), day),
                issues=tuple(issue for issue in issues if issue.issued < day),
            )
            morning = river_features(RiverExpectation(small_river_model(), state), case)
            assert row.tolist() == list(morning.values())


@given(histories(), ISSUES, st.integers(0, 14))
@settings(max_examples=30)
def test_no_row_knows_a_later_level_or_that_days_issue(history, issues, days):
    day = FIRST_DAY + timedelta(days)
    changed = LevelHistory(history.first_day, history.levels_cm.copy())
    changed.levels_cm[history.index(day) + 1 :] = 900
    known = [issue for issue in issues if issue.issued < day]

    table = table_of(history, REFERENCE_CASE, issues)

    assert np.isfinite(table).all()
    assert (table[: days + 1] == table_of(changed, REFERENCE_CASE, known)[: days + 1]).all()


def test_a_long_table_equals_its_parts():
    history, split = synthetic_history(8), date(2004, 5, 5)

    def table(first, last):
        return river_feature_table(
            small_river_model(), history, REFERENCE_CASE, first, last
        ).features

    parts = table(history.first_day, split), table(split + timedelta(1), history.last_day)
    assert (table(history.first_day, history.last_day) == np.vstack(parts)).all()


def test_an_emulated_forecast_improves_the_expected_rate_with_no_retraining():
    """Emulated forecasts peek at the future. This shows sensitivity, and is no result."""
    model, history = small_river_model(), synthetic_history(3, seed=2)
    days = Period(date(2000, 6, 1), date(2002, 5, 31))
    came = history.between(days.first + timedelta(21), days.last + timedelta(21)).levels_cm

    def squared_error(issues):
        table = river_feature_table(
            model, history, REFERENCE_CASE, days.first, days.last, issues
        ).features
        return np.mean((table[:, EXPECTED] - REFERENCE_CASE.tariff.eur_per_teu(came)) ** 2)

    emulated = emulated_issues(model, history, days, skill=0.85, seed=0)
    assert squared_error(emulated) < 0.85 * squared_error([])
