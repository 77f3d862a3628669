"""One panel of the mail's chart. Lengths are in inches from the panel's lower left corner."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from reports.mail.drawing import (
    POINTS_PER_INCH,
    Area,
    Dot,
    Drawing,
    Label,
    Pen,
    Point,
    Polyline,
    Side,
)
from reports.page.palette import INK, MUTED, RULE
from reports.wording.language import Words

WIDTH, RIGHT = 5.2, 0.68
LINE_HEIGHT, CHARACTER_WIDTH = 0.17, 0.087
PAST_DAYS = 14
_POINTS = 11
_MIDDLE = 0.38  # of a line of text, above its baseline and in its size
_MOST_STEPS = 5  # between the lowest value and the highest


@dataclass
class Panel:
    """Its x axis counts days from today. `frame` sets the range of its values."""

    drawing: Drawing
    left: float
    bottom: float
    height: float
    words: Words
    today: date
    days_ahead: int
    low: float = 0
    high: float = 1

    def frame(self, title: str, low: float, high: float) -> None:
        self.low, self.high = float(low), float(high)
        self.label(0.02 - self.left, self.height + 0.47, title, INK, size=12, is_bold=True)
        for tick in _round_values(self.low, self.high):
            self.label(-0.06, self.y(tick), self.words.number(tick), side="right")
        step, thin = 14 * (1 + self.days_ahead // 50), Pen(MUTED, 0.8)
        for day in range(0, self.days_ahead + 1, step):
            name = self.words.short_day(self.today + timedelta(day))
            is_today = not (day or self.words.is_other_day)
            x = self.x(day)
            self.label(x, -0.15, self.words.say("today") if is_today else name, side="center")
            self._line([(x, 0), (x, -0.04)], thin)
        self.level(low, thin)
        self.mark_day(0, Pen(RULE, 0.8))

    def x(self, day: float) -> float:
        return (day + PAST_DAYS) / (self.days_ahead + PAST_DAYS) * self.width

    def y(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low) * self.height

    @property
    def width(self) -> float:
        return WIDTH - self.left - RIGHT

    def curve(self, first_day: int, values: ArrayLike, pen: Pen) -> None:
        """A value a day."""
        self._line(self._daily(first_day, values), pen)

    def level(self, value: float, pen: Pen) -> None:
        self._line([(0, self.y(value)), (self.width, self.y(value))], pen)

    def mark_day(self, day: int, pen: Pen) -> None:
        self._line([(self.x(day), 0), (self.x(day), self.height)], pen)

    def fill(self, lower: ArrayLike, upper: ArrayLike, colour: str, opacity: float) -> None:
        """Between two curves that start today."""
        outline = [*self._daily(0, lower), *reversed(self._daily(0, upper))]
        self.drawing.shapes.append(Area(self._placed(outline), colour, opacity))

    def band(self, lower: float, upper: float, colour: str) -> None:
        """It leaves a thin gap to the next."""
        bottom, top = self.y(lower) + 0.004, self.y(upper) - 0.004
        corners = [(0, bottom), (self.width, bottom), (self.width, top), (0, top)]
        self.drawing.shapes.append(Area(self._placed(corners), colour))

    def dot(
        self, day: int, value: float, colour: str, size: float, *, is_ringed: bool = False
    ) -> None:
        if math.isfinite(value):
            (at,) = self._placed([(self.x(day), self.y(value))])
            self.drawing.shapes.append(Dot(at, colour, size, is_ringed))

    def pointer(self, x: float, y: float) -> None:
        """A small triangle that points down."""
        corners = [(x - 0.045, y + 0.04), (x + 0.045, y + 0.04), (x, y - 0.05)]
        self.drawing.shapes.append(Area(self._placed(corners), INK))

    def label(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = MUTED,
        *,
        side: Side = "left",
        size: float = _POINTS,
        is_bold: bool = False,
    ) -> None:
        """`y` is its middle."""
        (at,) = self._placed([(x, y - _MIDDLE * size / POINTS_PER_INCH)])
        self.drawing.shapes.append(Label(at, text, colour, size, side, is_bold))

    def legend(self, keys: Sequence[tuple[str, Pen]]) -> None:
        x, y = 0.04 - self.left, self.height + 0.2
        for name, pen in keys:
            self._line([(x, y), (x + 0.24, y)], pen)
            self.label(x + 0.3, y, name)
            x += 0.44 + CHARACTER_WIDTH * len(name)

    def _daily(self, first_day: int, values: ArrayLike) -> list[Point]:
        by_day = enumerate(np.asarray(values).tolist(), first_day)
        return [(self.x(day), min(max(self.y(value), 0), self.height)) for day, value in by_day]

    def _line(self, points: Iterable[Point], pen: Pen) -> None:
        self.drawing.shapes.append(Polyline(self._placed(points), pen))

    def _placed(self, points: Iterable[Point]) -> list[Point]:
        return [(self.left + x, self.bottom + y) for x, y in points]


def _round_values(low: float, high: float) -> list[float]:
    least = (high - low) / _MOST_STEPS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= least)
    return [step * place for place in range(math.ceil(low / step), math.floor(high / step) + 1)]
