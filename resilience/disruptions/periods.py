"""Disruptions by month (step III), by year and decade, and so far this year (step VII)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean, median

import numpy as np

from resilience.disruptions.days import RiverDays
from resilience.solving.linear import Mask

LEAST_COVERAGE = 0.95  # a year with fewer of its days known would look calmer than it was
LEAST_YEARS_FOR_A_TREND = 10


@dataclass(frozen=True, kw_only=True)
class MonthOfYear:
    """The chance that a day is disrupted or stopped, and that the month has any such day."""

    month: int
    years: int
    day_disrupted: float
    day_stopped: float
    any_disrupted: float
    any_stopped: float


@dataclass(frozen=True, kw_only=True)
class Year:
    year: int
    disrupted_days: int
    stop_days: int
    extra_eur: float


@dataclass(frozen=True, kw_only=True)
class Decade:
    """Means of a year, over the `years` that the history covers."""

    decade: int
    years: int
    disrupted_days: float
    stop_days: float
    years_with_stops: int
    extra_eur: float


@dataclass(frozen=True, kw_only=True)
class Trend:
    """The change in a year's disrupted days from one decade to the next, with a 95% interval."""

    days_per_decade: float
    at_least: float
    at_most: float

    @property
    def is_clear(self) -> bool:
        return self.at_least > 0 or self.at_most < 0


@dataclass(frozen=True, kw_only=True)
class YearRank:
    """The history's last year up to `last_day`, beside the same days of `earlier` years.

    `rank` is 1 if no earlier year cost more. `missing_days` have no level, and count as calm.
    """

    last_day: date
    so_far: Year
    missing_days: int
    earlier: tuple[Year, ...]
    rank: int
    median_eur: float | None
    median_disrupted_days: float | None


def by_month(river: RiverDays) -> list[MonthOfYear]:
    months = []
    for month in np.unique(river.month[river.known]).tolist():
        days = river.known & (river.month == month)
        years = len(np.unique(river.year[days]))
        months.append(
            MonthOfYear(
                month=month,
                years=years,
                day_disrupted=float(river.disrupted[days].mean()),
                day_stopped=float(river.stopped[days].mean()),
                any_disrupted=len(np.unique(river.year[days & river.disrupted])) / years,
                any_stopped=len(np.unique(river.year[days & river.stopped])) / years,
            )
        )
    return months


def by_year(river: RiverDays, until: date | None = None) -> list[Year]:
    """The years that are well covered from 1 January to the day and month of `until`, or whole."""
    until = until or date(2001, 12, 31)
    in_span = river.month_day <= 100 * until.month + until.day
    spans = {year: in_span & (river.year == year) for year in np.unique(river.year).tolist()}
    needed = LEAST_COVERAGE * until.timetuple().tm_yday
    return [
        _tally(river, year, days)
        for year, days in spans.items()
        if river.known[days].sum() >= needed
    ]


def by_decade(years: Sequence[Year]) -> list[Decade]:
    decades: dict[int, list[Year]] = {}
    for year in years:
        decades.setdefault(year.year // 10 * 10, []).append(year)
    return [
        Decade(
            decade=decade,
            years=len(members),
            disrupted_days=fmean(year.disrupted_days for year in members),
            stop_days=fmean(year.stop_days for year in members),
            years_with_stops=sum(year.stop_days > 0 for year in members),
            extra_eur=fmean(year.extra_eur for year in members),
        )
        for decade, members in decades.items()
    ]


def trend(years: Sequence[Year]) -> Trend | None:
    """Theil and Sen's slope, which one record drought cannot tilt. Years count as independent."""
    if len(years) < LEAST_YEARS_FOR_A_TREND:
        return None
    days = [year.disrupted_days for year in years]
    if len(set(days)) == 1:  # the interval's formula divides by their spread
        return Trend(days_per_decade=0.0, at_least=0.0, at_most=0.0)
    from scipy.stats import theilslopes  # slow to import

    slope, _, low, high = theilslopes(days, [year.year / 10 for year in years], alpha=0.95)
    return Trend(days_per_decade=float(slope), at_least=float(low), at_most=float(high))


def standing(river: RiverDays) -> YearRank:
    last_day = river.history.day(np.flatnonzero(river.known)[-1])
    this_year = river.year == last_day.year
    so_far = _tally(river, last_day.year, this_year)
    earlier = tuple(year for year in by_year(river, last_day) if year.year < last_day.year)
    return YearRank(
        last_day=last_day,
        so_far=so_far,
        missing_days=last_day.timetuple().tm_yday - int(river.known[this_year].sum()),
        earlier=earlier,
        rank=1 + sum(year.extra_eur > so_far.extra_eur for year in earlier),
        median_eur=median(year.extra_eur for year in earlier) if earlier else None,
        median_disrupted_days=median(year.disrupted_days for year in earlier) if earlier else None,
    )


def _tally(river: RiverDays, year: int, days: Mask) -> Year:
    return Year(
        year=year,
        disrupted_days=int(river.disrupted[days].sum()),
        stop_days=int(river.stopped[days].sum()),
        extra_eur=float(river.extra_eur[days].sum()),
    )
