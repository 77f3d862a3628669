"""What each of a run of mornings knows of the river, and the features that follow from it.

A real morning is a run of one, so training and the morning share every formula here.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from policies.river.fan import Fan, Floats
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.river.model import MEMORY_DAYS, Days, RiverModel

FORECAST_LEADS = (7, 14)
REVISION_DAYS = 3  # a forecast is compared with the one made so many days before
LATER_DAYS = 21  # the days after arrival that `later_barge_eur` averages


@dataclass(frozen=True, kw_only=True)
class RecentLevels:
    """One row per morning, holding its last MEMORY_DAYS days. NaN is unknown."""

    model: RiverModel
    days: Days
    levels_cm: Floats
    departures: Floats

    @classmethod
    def of(
        cls, model: RiverModel, history: LevelHistory, first: date, last: date
    ) -> "RecentLevels":
        """A short gap repeats the level before it: interpolating would look ahead."""
        carry = LONGEST_INTERPOLATED_GAP_DAYS
        read = history.between(first - timedelta(MEMORY_DAYS - 1 + carry), last).levels_cm
        levels = read[carry:].copy()
        for age in range(1, carry + 1):
            np.copyto(levels, read[carry - age : -age], where=np.isnan(levels))
        days = np.arange(last.toordinal() - len(levels), last.toordinal()) + 1
        return cls(
            model=model,
            days=days[MEMORY_DAYS - 1 :],
            levels_cm=sliding_window_view(levels, MEMORY_DAYS),
            departures=sliding_window_view(model.departures(levels, days), MEMORY_DAYS),
        )

    def fan(self, leads: ArrayLike) -> Fan:
        return self.model.fan(self.departures, self.days, leads)

    def gauge_features(self) -> dict[str, Floats]:
        """Those that need no forecast. Without an earlier level to compare, the trend is 0."""
        seasonal_cm = self.model.scale.level_cm(self.model.seasonal_score(self.days))
        today = np.where(np.isnan(self.levels_cm[:, -1]), seasonal_cm, self.levels_cm[:, -1])
        dates = [date.fromordinal(day) for day in self.days.tolist()]
        return {
            "level_cm": today,
            "trend_3d_cm": np.nan_to_num(today - self.levels_cm[:, -4]),
            "trend_7d_cm": np.nan_to_num(today - self.levels_cm[:, -8]),
            "week": np.array([day.isocalendar().week for day in dates], dtype=float),
            "month": np.array([day.month for day in dates], dtype=float),
        }


def forecast_features(medians_cm: Floats, changes_cm: Floats) -> dict[str, Floats]:
    """Both arguments are [morning, FORECAST_LEADS]."""
    features = {}
    for column, lead in enumerate(FORECAST_LEADS):
        features[f"forecast_{lead}d_cm"] = medians_cm[:, column]
        features[f"forecast_{lead}d_change_cm"] = changes_cm[:, column]
    return features
