"""One panel of the mail's chart. Lengths are in inches."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from reports.page.palette import INK, MUTED, RULE
from reports.wording.language import Words

WIDTH, RIGHT = 5.2, 0.68
LINE_HEIGHT, CHARACTER_WIDTH = 0.17, 0.087
PAST_DAYS = 14
_POINTS = 11


@dataclass(frozen=True)
class Panel:
    """Its x axis counts days from today."""

    axes: Axes
    left: float
    height: float
    words: Words
    today: date
    days_ahead: int

    def frame(self, title: str, low: float, high: float) -> None:
        # Plain text in place of matplotlib's ticks, which take longer than all the rest.
        axes = self.axes
        axes.set_axis_off()
        axes.set(xlim=(-PAST_DAYS, self.days_ahead), ylim=(low, high))
        self.label(0.02 - self.left, self.height + 0.47, title, color=INK, weight="bold", size=12)
        for tick in MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high):
            if low <= tick <= high:
                self.label(-0.06, self.y(tick), self.words.number(tick), ha="right")
        step = 14 * (1 + self.days_ahead // 50)
        for day in range(0, self.days_ahead + 1, step):
            name = self.words.short_day(self.today + timedelta(day))
            is_today = not (day or self.words.is_other_day)
            self.label(
                self.x(day), -0.15, self.words.say("today") if is_today else name, ha="center"
            )
            axes.axvline(day, 0, -0.04 / self.height, color=MUTED, lw=0.8, clip_on=False)
        axes.axhline(low, color=MUTED, lw=0.8, clip_on=False)
        axes.axvline(0, color=RULE, lw=0.8, zorder=1.5)

    def x(self, day: float) -> float:
        return (day + PAST_DAYS) / (self.days_ahead + PAST_DAYS) * self.width

    def y(self, value: float) -> float:
        low, high = self.axes.get_ylim()
        return (value - low) / (high - low) * self.height

    @property
    def width(self) -> float:
        return WIDTH - self.left - RIGHT

    def label(self, x: float, y: float, text: str, **style: Any) -> None:
        """At so many inches from the panel's lower left corner."""
        style = {"color": MUTED, "size": _POINTS, "va": "center_baseline", **style}
        where = x / self.width, y / self.height
        self.axes.text(*where, text, transform=self.axes.transAxes, parse_math=False, **style)

    def legend(self, keys: Sequence[tuple[str, dict[str, Any]]]) -> None:
        x, y = 0.04 - self.left, self.height + 0.2
        for name, style in keys:
            ends = np.array([x, x + 0.24]) / self.width
            at = [y / self.height] * 2
            self.axes.plot(ends, at, transform=self.axes.transAxes, clip_on=False, **style)
            self.label(x + 0.3, y, name)
            x += 0.44 + CHARACTER_WIDTH * len(name)
