"""The mail's one chart: the river over the tariff bands, and below it the projected stock.

It is drawn for a phone, where it is about 340 points wide. Margins are fixed and labels are
placed by rule, since a layout pass would cost more than the drawing.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from policies.briefing.briefing import MaterialBriefing, MorningBriefing, StockOutlook
from policies.decision.projection import HORIZON_DAYS
from policies.river.levels import LevelHistory
from policies.river.outlook import RiverOutlook
from reports.wording.language import Words

_WIDTH, _DPI = 5.2, 180  # lengths are in inches
_RIGHT, _ABOVE, _BELOW = 0.68, 0.66, 0.36
_RIVER_HEIGHT, _STOCK_HEIGHT = 2.15, 1.3
_POINTS, _LINE_HEIGHT, _CHARACTER_WIDTH = 11, 0.17, 0.087
_COLOURS = 40
_PAST_DAYS, _LEAST_DAYS_AHEAD = 14, 35

_INK, _MUTED, _RULE = "#1b2733", "#5b6876", "#c9d1d9"
_BLUE, _ALARM = "#14569e", "#b3261e"
_CHEAPEST, _DEAREST, _STOP = "#f3f5f7", "#fbdfae", "#f6cfca"


def chart_png(words: Words, briefing: MorningBriefing, item: MaterialBriefing) -> bytes:
    """`item` has a river outlook, a stock outlook or both; each gets a panel."""
    heights = [_RIVER_HEIGHT] * bool(item.river) + [_STOCK_HEIGHT] * bool(item.stock)
    total = sum(heights) + len(heights) * (_ABOVE + _BELOW)
    figure = Figure(figsize=(_WIDTH, total), dpi=_DPI, facecolor="white")
    capacity = words.number(item.material.case.capacity_teu * item.material.units_per_teu, 0)
    left = 0.15 + _CHARACTER_WIDTH * max(len(capacity), 4)
    panels, top = [], total
    for height in heights:
        top -= _ABOVE + height
        box = (left / _WIDTH, top / total, 1 - (left + _RIGHT) / _WIDTH, height / total)
        panels.append(
            _Panel(figure.add_axes(box), left, height, words, briefing.day, _days_ahead(item))
        )
        top -= _BELOW
    if item.river and briefing.levels:
        _draw_river(panels[0], briefing.gauge_name, briefing.levels, item.river, item)
    if item.stock:
        _draw_stock(panels[-1], item.stock, item)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    return _small_png(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))


def _small_png(picture: Image.Image) -> bytes:
    """A palette makes it a third of the size. Averaging greys the white, so that is put back."""
    indexed = picture.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    palette = np.array(indexed.getpalette()).reshape(-1, 3)
    palette[palette.min(axis=1) >= 250] = 255
    indexed.putpalette(palette.ravel().tolist())
    png = io.BytesIO()
    indexed.save(png, "PNG")
    return png.getvalue()


@dataclass(frozen=True)
class _Panel:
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
        axes.set(xlim=(-_PAST_DAYS, self.days_ahead), ylim=(low, high))
        self.label(0.02 - self.left, self.height + 0.47, title, color=_INK, weight="bold", size=12)
        for tick in MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high):
            if low <= tick <= high:
                self.label(-0.06, self.y(tick), self.words.number(tick), ha="right")
        step = 14 * (1 + self.days_ahead // 50)
        for day in range(0, self.days_ahead + 1, step):
            name = self.words.short_day(self.today + timedelta(day))
            self.label(self.x(day), -0.15, name if day else self.words.say("today"), ha="center")
            axes.axvline(day, 0, -0.04 / self.height, color=_MUTED, lw=0.8, clip_on=False)
        axes.axhline(low, color=_MUTED, lw=0.8, clip_on=False)
        axes.axvline(0, color=_RULE, lw=0.8, zorder=1.5)

    def x(self, day: float) -> float:
        return (day + _PAST_DAYS) / (self.days_ahead + _PAST_DAYS) * self.width

    def y(self, value: float) -> float:
        low, high = self.axes.get_ylim()
        return (value - low) / (high - low) * self.height

    @property
    def width(self) -> float:
        return _WIDTH - self.left - _RIGHT

    def label(self, x: float, y: float, text: str, **style: Any) -> None:
        """At so many inches from the panel's lower left corner."""
        style = {"color": _MUTED, "size": _POINTS, "va": "center_baseline", **style}
        where = x / self.width, y / self.height
        self.axes.text(*where, text, transform=self.axes.transAxes, parse_math=False, **style)

    def legend(self, keys: Sequence[tuple[str, dict[str, Any]]]) -> None:
        x, y = 0.04 - self.left, self.height + 0.2
        for name, style in keys:
            ends = np.array([x, x + 0.24]) / self.width
            at = [y / self.height] * 2
            self.axes.plot(ends, at, transform=self.axes.transAxes, clip_on=False, **style)
            self.label(x + 0.3, y, name)
            x += 0.44 + _CHARACTER_WIDTH * len(name)


def _days_ahead(item: MaterialBriefing) -> int:
    case = item.material.case
    longest_lead = max(kind.lead_days for kind in case.order_types)
    return min(max(_LEAST_DAYS_AHEAD, longest_lead + 14), HORIZON_DAYS)


def _draw_river(
    panel: _Panel, gauge: str, levels: LevelHistory, river: RiverOutlook, item: MaterialBriefing
) -> None:
    axes, words, today = panel.axes, panel.words, panel.today
    past = levels.between(today - timedelta(_PAST_DAYS), today).levels_cm
    low, median, high = (river.quantile_cm(p, panel.days_ahead) for p in (0.1, 0.5, 0.9))
    lowest, highest = min(np.nanmin(past), low.min()), max(np.nanmax(past), high.max())
    # Some of the tariff stays in view however far the river is from it.
    first_band_cm = item.material.case.tariff.bands[0].from_cm
    lowest, highest = min(lowest, max(first_band_cm, lowest - 100)), max(highest, first_band_cm)
    margin = max(highest - lowest, 40) * 0.1
    panel.frame(
        words.say("{gauge} level, cm", gauge=gauge), lowest - margin, highest + 1.4 * margin
    )
    _draw_tariff(panel, item)

    measured: dict[str, Any] = {"color": _INK, "lw": 2}
    official: dict[str, Any] = {"color": _BLUE, "lw": 2}
    modelled: dict[str, Any] = {"color": _BLUE, "lw": 1.8, "dashes": (2, 1.4)}
    spread: dict[str, Any] = {"color": _BLUE, "alpha": 0.17}
    ahead = np.arange(panel.days_ahead + 1)
    official_days = (river.official_until - today).days if river.official_until else 0
    axes.fill_between(ahead, low, high, lw=0, **spread)
    axes.plot(np.arange(-_PAST_DAYS, 1), past, **measured)
    axes.plot(ahead[: official_days + 1], median[: official_days + 1], **official)
    axes.plot(ahead[official_days:], median[official_days:], **modelled)
    axes.plot(0, past[-1], "o", color=_INK, ms=6, zorder=4)
    keys = [(words.say("BfG"), official)] * bool(official_days)
    keys += [(words.say("river model"), modelled)]
    keys += [(words.say("80% range"), spread | {"lw": 9, "solid_capstyle": "butt"})]
    panel.legend(keys)

    top = panel.height - 0.12
    if official_days:
        axes.axvline(official_days, color=_MUTED, lw=0.8, dashes=(1, 2))
        panel.label(panel.x(official_days) - 0.05, top, words.say("BfG ends"), ha="right")
    if item.barge and (due := (item.barge.due - today).days) <= panel.days_ahead:
        axes.axvline(due, color=_INK, lw=0.9)
        axes.plot(due, median[due], "o", color=_BLUE, mec="white", ms=7, zorder=4)
        if due > official_days and panel.width - panel.x(due) > 1:
            panel.label(panel.x(due) + 0.05, top, words.say("barge due"), color=_INK)
        else:
            below = top - _LINE_HEIGHT * bool(official_days)
            panel.label(panel.x(due) - 0.05, below, words.say("barge due"), color=_INK, ha="right")


def _draw_tariff(panel: _Panel, item: MaterialBriefing) -> None:
    """The dearer a band, the darker. Where labels would collide, the wider band keeps its own."""
    words, tariff = panel.words, item.material.case.tariff
    low, high = panel.axes.get_ylim()
    edges = np.clip([low, *(band.from_cm for band in tariff.bands), high], low, high)
    rates = [None, *(band.eur_per_teu for band in tariff.bands)]
    dearest = max(rate for rate in rates if rate is not None)
    bands = [
        (top - bottom, bottom, top, rate)
        for (bottom, top), rate in zip(pairwise(edges), rates, strict=True)
    ]
    units = item.material.units_per_teu
    decimals = 0 if tariff.base_eur_per_teu / units >= 5 else 2
    labelled: list[float] = []
    for size, bottom, top, rate in sorted(bands, key=lambda band: -band[0]):
        if size <= 0:
            break
        share = ((rate or 0) - tariff.base_eur_per_teu) / ((dearest - tariff.base_eur_per_teu) or 1)
        colour = to_rgb(_STOP) if rate is None else _blend(_CHEAPEST, _DEAREST, share**0.7)
        panel.axes.axhspan(bottom, top, facecolor=colour, edgecolor="white", lw=0.6, zorder=0)
        y = panel.y((bottom + top) / 2)
        if all(abs(y - other) >= _LINE_HEIGHT for other in labelled):
            labelled.append(y)
            name = words.say("stop") if rate is None else words.euros(round(rate / units, decimals))
            panel.label(panel.width + 0.06, y, name, color=_ALARM if rate is None else _MUTED)
    per_unit = words.say("per {unit}", unit=item.material.unit)
    panel.label(panel.width + _RIGHT - 0.02, panel.height + 0.2, per_unit, ha="right")


def _draw_stock(panel: _Panel, stock: StockOutlook, item: MaterialBriefing) -> None:
    axes, words, material = panel.axes, panel.words, item.material
    ahead = np.arange(panel.days_ahead + 1)
    without, advised = (
        projected[: len(ahead)] * material.units_per_teu
        for projected in (stock.projected_teu, stock.projected_with_advice_teu)
    )
    capacity = material.case.capacity_teu * material.units_per_teu
    title = words.say("Projected stock, {unit}", unit=material.unit)
    panel.frame(title, 0, max(capacity, advised.max()) * 1.05)
    axes.axhline(capacity, color=_MUTED, lw=0.8, dashes=(5, 3))
    panel.label(0.04, panel.y(capacity) - 0.12, words.say("capacity"))

    plain: dict[str, Any] = {"color": _MUTED, "lw": 1.8}
    keys = [(words.say("open orders only"), plain)]
    if item.orders:
        ordered: dict[str, Any] = {"color": _BLUE, "lw": 2}
        axes.fill_between(ahead, without, advised, color=_BLUE, alpha=0.17, lw=0)
        axes.plot(ahead, advised, clip_on=False, **ordered)
        keys.append((words.say("with today's advice"), ordered))
    axes.fill_between(ahead, without, color=_MUTED, alpha=0.12, lw=0)
    axes.plot(ahead, without, clip_on=False, **plain)
    axes.plot(0, without[0], "o", color=_INK, ms=6, zorder=4, clip_on=False)
    panel.legend(keys)
    if stock.unavoidable and (day := (stock.unavoidable.first_day - panel.today).days) < len(ahead):
        axes.plot(day, 0, "o", color=_ALARM, mec="white", ms=8, zorder=5, clip_on=False)
        axes.axvline(day, color=_ALARM, lw=0.9)
        panel.label(
            panel.x(day) + 0.05, panel.y(capacity) - 0.12, words.say("shortage"), color=_ALARM
        )


def _blend(first: str, second: str, share: float) -> tuple[float, float, float]:
    red, green, blue = (
        start + (end - start) * share
        for start, end in zip(to_rgb(first), to_rgb(second), strict=True)
    )
    return red, green, blue
