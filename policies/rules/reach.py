"""Whether any morning can meet a rule's conditions. It errs only toward "yes"."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, cached_property

from policies.day.costs import barge_tariff
from policies.day.features import MOST_PERCENT
from policies.day.layout import order_dates
from policies.day.state import HORIZON_DAYS
from policies.river.levels import LevelRange
from policies.rules.trees import Condition, merged
from policies.terms.calendar import days_from
from policies.terms.case import Case

Range = tuple[float, float]  # both ends included

_WHOLE = ("cover_days", "spare_days", "cautious_cover_days", "cautious_spare_days", "week", "month")
_ANY: Range = (-math.inf, math.inf)
# Long enough for every public holiday to fall on every weekday.
_SAMPLE_YEARS = (date(2020, 1, 1), date(2031, 12, 31))


@dataclass(frozen=True)
class Reach:
    case: Case
    levels: LevelRange

    def obstacle(self, conditions: Iterable[Condition]) -> str | None:
        """Why no morning meets them all, or None if one may."""
        ranges = dict(self._possible)
        for test in merged(conditions):
            lowest, highest = self._possible.get(test.feature, _ANY)
            low, high = _values_within(test)
            if test.is_impossible:
                return f"{test.feature} cannot be both {_text(test)}."
            if low > high:
                step = "a whole number" if test.feature in _WHOLE else "rounded to hundredths"
                return f"{test.feature} is {step}, so it is never {_text(test)}."
            if low > highest or high < lowest:
                return (
                    f"{test.feature} lies between {lowest:g} and {highest:g}, "
                    f"so it is never {_text(test)}."
                )
            ranges[test.feature] = max(low, lowest), min(high, highest)
        return self._stock_obstacle(ranges) or _calendar_obstacle(ranges)

    @cached_property
    def longest_bridge_days(self) -> int:
        """The longest wait for the next order day's barge: before a weekend or a closure."""
        barge, calendar = self.case.barge, self.case.calendar_of(self.case.barge)
        first, last = _SAMPLE_YEARS
        spans = [(first, (last - first).days if calendar.holidays else 7)]
        spans += [
            (it.first - timedelta(HORIZON_DAYS), HORIZON_DAYS + 1) for it in calendar.closures
        ]
        return max(
            max(order_dates(calendar, barge.lead_days, (), (), *span).bridge_days) for span in spans
        )

    @cached_property
    def _possible(self) -> dict[str, Range]:
        tariff = barge_tariff(self.case)
        rates = tariff.eur_per_teu(tariff.floors_cm).tolist()
        cheapest, dearest = round(min(rates), 2), round(max(rates), 2)
        return {
            **dict.fromkeys(("stock_days", "position_days", "cover_days"), (0, HORIZON_DAYS)),
            "cautious_cover_days": (0, HORIZON_DAYS),
            "spare_days": (
                -self.longest_bridge_days - math.ceil(self.case.minimum_stock_days),
                HORIZON_DAYS - self.case.barge.lead_days,
            ),
            "level_cm": (self.levels.lowest_cm, self.levels.highest_cm),
            "ordered_today_days": (0, HORIZON_DAYS),
            "cost_percent": (0, MOST_PERCENT),
            **dict.fromkeys(("barge_load_percent", "later_load_percent"), (0, 100)),
            "week": (1, 53),
            "month": (1, 12),
            **dict.fromkeys(("expected_barge_eur", "later_barge_eur"), (cheapest, dearest)),
            "barge_rise_eur": (cheapest - dearest, dearest - cheapest),
        }

    def _stock_obstacle(self, ranges: dict[str, Range]) -> str | None:
        """The stock features are tied together through the position."""
        stock, position = ranges["stock_days"], ranges["position_days"]
        cover, spare = ranges["cover_days"], ranges["spare_days"]
        if math.ceil(stock[0]) - 1 > cover[1]:
            return "Stock alone would last longer than cover_days allows."
        least = {
            "stock_days": stock[0],
            "position_days": position[0],
            "cover_days": cover[0],
            "spare_days": spare[0] + self.case.barge.lead_days,
        }
        most = {"position_days": position[1], "spare_days": spare[1] + self.longest_bridge_days + 1}
        if (
            self.case.minimum_stock_days
            and max(stock[0], position[0], cover[0], least["spare_days"]) <= 0
        ):
            return None  # below the minimum, spare_days falls on while the others stay at 0
        raising, capping = max(least, key=least.__getitem__), min(most, key=most.__getitem__)
        if least[raising] > most[capping]:
            return f"The test of {raising} needs more stock and orders than {capping} allows."
        return None


def _calendar_obstacle(ranges: dict[str, Range]) -> str | None:
    weeks, months = ranges["week"], ranges["month"]
    if any(weeks[0] <= w <= weeks[1] and months[0] <= m <= months[1] for w, m in _dates()):
        return None
    return "The tests of week and month have no day in common."


@cache
def _dates() -> set[tuple[int, int]]:
    """Every pair of week and month."""
    return {(day.isocalendar().week, day.month) for day in days_from(*_SAMPLE_YEARS)}


def _values_within(test: Condition) -> Range:
    """The lowest and highest value that the feature can take inside the condition."""
    steps = 1 if test.feature in _WHOLE else 100

    def floored(bound: float) -> int:
        return math.floor(Decimal(repr(float(bound))) * steps)  # 0.29 * 100 is below 29

    return (
        -math.inf if test.above is None else (floored(test.above) + 1) / steps,
        math.inf if test.at_most is None else floored(test.at_most) / steps,
    )


def _text(test: Condition) -> str:
    bounds = {"above": test.above, "at most": test.at_most}
    return " and ".join(f"{side} {at:.15g}" for side, at in bounds.items() if at is not None)
