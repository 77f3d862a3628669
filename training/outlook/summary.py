"""Freight, shortages and loads by month and week, for one material or for many together."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.river.fan import Floats
from policies.terms.calendar import Period, days_from
from policies.terms.case import Case
from training.outlook.player import Paths

QUANTILES = (0.1, 0.5, 0.9)
_TO_ORDER, _DUE = range(2)


@dataclass(frozen=True)
class Range:
    """Eight paths in ten lie from `p10` to `p90`. Only the means add up."""

    p10: float
    p50: float
    p90: float
    mean: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Range":
        return cls.of_columns(np.asarray(values)[:, None])[0]

    @classmethod
    def of_columns(cls, values: NDArray[np.generic]) -> list["Range"]:
        """From [path, column]. Each quantile is some path's own value, so counts stay whole."""
        numbers = values.astype(np.float64)
        quantiles = np.quantile(numbers, QUANTILES, axis=0, method="inverted_cdf")
        return [cls(*column) for column in np.vstack([quantiles, numbers.mean(axis=0)]).T.tolist()]


@dataclass(frozen=True, kw_only=True)
class Month:
    period: Period  # its days within the outlook
    freight_eur: Range
    shortage_chance: float


@dataclass(frozen=True, kw_only=True)
class Week:
    period: Period  # Monday to Sunday, within the outlook
    to_order: dict[str, Range]  # loads by mode, beyond those on order already
    due: dict[str, Range]  # loads by mode, by their promised day, with those on order already


@dataclass(frozen=True, kw_only=True)
class Summary:
    freight_eur: Range
    shortage_chance: float  # of at least one day short
    shortage_chance_by_day: tuple[float, ...]  # that there has been one by the end of each day
    first_shortage: tuple[date, ...]  # its QUANTILES among the paths that have one, or nothing
    months: tuple[Month, ...]
    weeks: tuple[Week, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class PathTotals:
    """Path by path, so that materials can be added up before any range is taken."""

    period: Period
    freight_eur: Floats  # [path, month]
    is_short: NDArray[np.bool_]  # [path, day]
    loads: dict[str, NDArray[np.int32]]  # by mode, [to order or due, path, week]

    @classmethod
    def of(
        cls, paths: Paths, case: Case, period: Period, promised: list[tuple[str, date]]
    ) -> "PathTotals":
        """`promised` has the mode and day of each load that is on order already."""
        weeks, days = _weeks(period), list(days_from(period.first, period.last))
        shape = (2, len(paths.ordered), len(weeks))
        loads = {kind.mode: np.zeros(shape, np.int32) for kind in case.order_types}
        for place, kind in enumerate(case.order_types):
            due = [case.arrival_day(kind, day) for day in days]
            for row, dates in ((_TO_ORDER, days), (_DUE, due)):
                by_week = paths.ordered[:, :, place] @ _membership(dates, weeks)
                loads[kind.mode][row] += by_week.astype(np.int32)
        for mode, day in promised:
            in_week = [day in week for week in weeks]
            loads.setdefault(mode, np.zeros(shape, np.int32))[_DUE] += in_week
        return cls(
            period=period,
            freight_eur=paths.days["freight_eur"] @ _membership(days, _months(period)),
            is_short=paths.is_short,
            loads=loads,
        )

    def __add__(self, other: "PathTotals") -> "PathTotals":
        both = {mode: mine + other.loads.get(mode, 0) for mode, mine in self.loads.items()}
        return PathTotals(
            period=self.period,
            freight_eur=self.freight_eur + other.freight_eur,
            is_short=self.is_short | other.is_short,
            loads=both | {mode: its for mode, its in other.loads.items() if mode not in both},
        )

    def summary(self) -> Summary:
        has_been_short = np.logical_or.accumulate(self.is_short, axis=1)
        first_days = self.is_short.argmax(axis=1)[has_been_short[:, -1]]
        quantiles = np.quantile(first_days, QUANTILES, method="lower") if len(first_days) else ()
        return Summary(
            freight_eur=Range.of(self.freight_eur.sum(axis=1)),
            shortage_chance=float(has_been_short[:, -1].mean()),
            shortage_chance_by_day=tuple(has_been_short.mean(axis=0).tolist()),
            first_shortage=tuple(self.period.first + timedelta(int(day)) for day in quantiles),
            months=tuple(self._by_month()),
            weeks=tuple(self._by_week()),
        )

    def _by_month(self) -> Iterator[Month]:
        ranges = Range.of_columns(self.freight_eur)
        for month, freight_eur in zip(_months(self.period), ranges, strict=True):
            first = (month.first - self.period.first).days
            chance = float(self.is_short[:, first : first + month.days].any(axis=1).mean())
            yield Month(period=month, freight_eur=freight_eur, shortage_chance=chance)

    def _by_week(self) -> Iterator[Week]:
        to_order, due = (
            {mode: Range.of_columns(loads[row]) for mode, loads in self.loads.items()}
            for row in (_TO_ORDER, _DUE)
        )
        for place, week in enumerate(_weeks(self.period)):
            yield Week(
                period=week,
                to_order={mode: ranges[place] for mode, ranges in to_order.items()},
                due={mode: ranges[place] for mode, ranges in due.items()},
            )


def _months(period: Period) -> list[Period]:
    return _runs(groupby(days_from(period.first, period.last), key=lambda day: day.month))


def _weeks(period: Period) -> list[Period]:
    days = days_from(period.first, period.last)
    return _runs(groupby(days, key=lambda day: day.isocalendar().week))


def _runs(groups: Iterator[tuple[int, Iterator[date]]]) -> list[Period]:
    return [Period(days[0], days[-1]) for days in (list(group) for _, group in groups)]


def _membership(days: list[date], periods: list[Period]) -> Floats:
    """[day, period]: 1 where the day lies in the period."""
    return np.array([[day in period for period in periods] for day in days], np.float64)
