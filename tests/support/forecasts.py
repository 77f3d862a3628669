"""Official forecasts of a steady level."""

from datetime import timedelta

from policies.river.forecast import FORECAST_CEILING_CM, ForecastIssue, ForecastPeriod


def daily_issue(issued, level_cm, spread_cm=10):
    return _issue("daily", issued, level_cm, spread_cm, rows=14, days=1)


def weekly_issue(issued, level_cm, spread_cm=10):
    return _issue("weekly", issued, level_cm, spread_cm, rows=6, days=7)


def _issue(kind, issued, level_cm, spread_cm, rows, days):
    levels = (level_cm - spread_cm, level_cm, level_cm + spread_cm)
    published = tuple(None if level > FORECAST_CEILING_CM else level for level in levels)
    starts = (issued + timedelta(row * days) for row in range(rows))
    return ForecastIssue(
        kind=kind,
        issued=issued,
        probabilities=(0.1, 0.5, 0.9),
        periods=tuple(ForecastPeriod(day, day + timedelta(days - 1), published) for day in starts),
    )
