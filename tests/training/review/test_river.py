from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from policies.river.forecast import ForecastIssue, ForecastPeriod
from policies.river.levels import LevelHistory
from policies.river.simulation import simulate_history
from policies.terms.calendar import Period
from tests.support.briefings import TREES
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import policy_with, small_river_model, synthetic_history
from tests.support.quarters import SUMMER, levels_2026, on
from training.review.candidate.drift import drift
from training.review.candidate.forecasts import QUANTILES, score_model, score_official
from training.review.past import InsufficientData, Past

FALLING = LevelHistory(on(0), 200 - 2 * np.arange(60.0))  # by 2 cm a day


def issue(offset, kind="daily", too_high_cm=3, days=1):
    """Made up: the truth, too high by so much, with quantiles 2 and 5 cm to either side."""
    periods = []
    for lead in range(offset + 1, offset + 15, days):
        median = 200 - 2 * (lead + (days - 1) / 2) + too_high_cm
        levels_cm = tuple(median + step for step in (-5, -2, 0, 2, 5))
        periods.append(ForecastPeriod(on(lead), on(lead + days - 1), levels_cm))
    return ForecastIssue(
        kind=kind, issued=on(offset), probabilities=QUANTILES, periods=tuple(periods)
    )


def test_the_official_forecast_is_scored_by_lead_beside_no_change():
    scores = score_official(
        "daily", [issue(0), issue(1, too_high_cm=7)], FALLING, small_river_model()
    )

    near, _, far = scores.by_lead
    assert vars(near.official) == pytest.approx(
        {"error_cm": 5, "bias_cm": 5, "within_50": 0, "within_90": 0.5, "below_90": 0.5}
    )
    assert (near.no_change.error_cm, far.no_change.error_cm) == (2 * 2, 2 * 11)
    assert near.issues == 2
    assert near.is_thin


def test_the_outlook_is_held_against_weekly_means():
    issues = [issue(0, "weekly", days=7), issue(0, too_high_cm=50)]

    (weeks,) = score_official("weekly", issues, FALLING, small_river_model()).by_lead

    assert weeks.official.error_cm == pytest.approx(3)
    assert weeks.model.within_90 is None


def test_quantiles_above_the_published_ceiling_spoil_no_score():
    flood = ForecastPeriod(on(1), on(1), (190, 195, 200, None, None))
    unknown = ForecastPeriod(on(2), on(2), (190, 195, None, None, None))

    (near,) = score_official(
        "daily", [replace(issue(0), periods=(flood, unknown))], FALLING, small_river_model()
    ).by_lead

    assert (near.official.error_cm, near.official.within_50, near.official.within_90) == (2, 1, 1)


def test_an_archive_that_cannot_be_checked_yet_has_too_little_data():
    assert "no issue" in score_official("daily", [], FALLING, small_river_model()).reason
    assert "checked" in score_official("daily", [issue(59)], FALLING, small_river_model()).reason


def test_the_river_model_is_calibrated_on_a_river_of_its_own_making():
    years = Period(date(2000, 1, 1), date(2009, 12, 31))
    river = simulate_history(small_river_model(), years.first, years.last, seed=1)

    week, *_ = score_model(small_river_model(), river, years).by_lead

    assert week.model.within_90 == pytest.approx(0.9, abs=0.06)
    assert week.model.error_cm < week.no_change.error_cm


def test_drift_counts_the_days_outside_training_and_ranks_the_season():
    policy = policy_with(TREES)
    trained = replace(policy.training, feature_ranges={"level_cm": (80, 700), "week": (1, 2)})
    levels = LevelHistory.from_days(synthetic_history(8).by_day() | levels_2026().by_day())
    past = Past(period=SUMMER)
    low = [day for day, cm in levels.between(on(0), on(44)).by_day().items() if cm < 80]

    found = drift(past, REFERENCE_CASE, replace(policy, training=trained), levels, ())

    assert list(found.untrained_days) == low
    assert [(item.feature, item.days_outside) for item in found.features] == [
        ("level_cm", len(low))
    ]
    assert found.stop_share == len(low) / 45
    junes = (date(year, 6, 1) for year in range(2000, 2008))
    means = [levels.between(day, day + timedelta(44)).levels_cm.mean() for day in junes]
    assert (found.seasons.years, found.seasons.mean_cm) == (8, pytest.approx(np.mean(means)))
    assert found.seasons.drier_years == sum(mean < found.mean_cm for mean in means)


def test_drift_says_when_the_site_lacks_the_training_years_or_the_quarter():
    past, policy = Past(period=SUMMER), policy_with(TREES)

    assert isinstance(
        drift(past, REFERENCE_CASE, policy, levels_2026(), ()).seasons, InsufficientData
    )
    assert isinstance(
        drift(past, REFERENCE_CASE, policy, synthetic_history(1), ()), InsufficientData
    )
