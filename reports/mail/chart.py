"""The mail's one chart: the river over the tariff bands, and below it the projected stock.

It is drawn for a phone, where it is about 340 points wide. Margins are fixed and labels are
placed by rule, since a layout pass would cost more than the drawing.
"""

import io
from datetime import timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.decision.projection import HORIZON_DAYS
from policies.river.levels import LevelHistory
from policies.river.outlook import RiverOutlook
from reports.mail.chart_panel import CHARACTER_WIDTH, LINE_HEIGHT, PAST_DAYS, RIGHT, WIDTH, Panel
from reports.mail.stock_chart import draw_stock
from reports.page.palette import AMBER, BLUE, INK, MUTED, PALE_RED, RED, WASH
from reports.wording.language import Words

_DPI = 180
_ABOVE, _BELOW = 0.66, 0.36  # in inches
_RIVER_HEIGHT, _STOCK_HEIGHT = 2.0, 1.75
_COLOURS = 40
_LEAST_DAYS_AHEAD = 35


def chart_png(words: Words, briefing: MorningBriefing, item: MaterialBriefing) -> bytes:
    """`item` has a river outlook, a stock outlook or both; each gets a panel."""
    heights = [_RIVER_HEIGHT] * bool(item.river) + [_STOCK_HEIGHT] * bool(item.stock)
    total = sum(heights) + len(heights) * (_ABOVE + _BELOW)
    figure = Figure(figsize=(WIDTH, total), dpi=_DPI, facecolor="white")
    capacity = words.number(item.material.case.capacity_teu * item.material.units_per_teu, 0)
    left = 0.15 + CHARACTER_WIDTH * max(len(capacity), 4)
    panels, top = [], total
    for height in heights:
        top -= _ABOVE + height
        box = (left / WIDTH, top / total, 1 - (left + RIGHT) / WIDTH, height / total)
        panels.append(
            Panel(figure.add_axes(box), left, height, words, briefing.day, _days_ahead(item))
        )
        top -= _BELOW
    if item.river and briefing.levels:
        _draw_river(panels[0], briefing.gauge_name, briefing.levels, item.river, item)
    if item.stock:
        draw_stock(panels[-1], item.stock, item)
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


def _days_ahead(item: MaterialBriefing) -> int:
    case = item.material.case
    longest_lead = max(kind.lead_days for kind in case.order_types)
    return min(max(_LEAST_DAYS_AHEAD, longest_lead + 14), HORIZON_DAYS)


def _draw_river(
    panel: Panel, gauge: str, levels: LevelHistory, river: RiverOutlook, item: MaterialBriefing
) -> None:
    axes, words, today = panel.axes, panel.words, panel.today
    past = levels.between(today - timedelta(PAST_DAYS), today).levels_cm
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

    measured: dict[str, Any] = {"color": INK, "lw": 2}
    official: dict[str, Any] = {"color": BLUE, "lw": 2}
    modelled: dict[str, Any] = {"color": BLUE, "lw": 1.8, "dashes": (2, 1.4)}
    spread: dict[str, Any] = {"color": BLUE, "alpha": 0.17}
    ahead = np.arange(panel.days_ahead + 1)
    official_days = (river.official_until - today).days if river.official_until else 0
    axes.fill_between(ahead, low, high, lw=0, **spread)
    axes.plot(np.arange(-PAST_DAYS, 1), past, **measured)
    axes.plot(ahead[: official_days + 1], median[: official_days + 1], **official)
    axes.plot(ahead[official_days:], median[official_days:], **modelled)
    axes.plot(0, past[-1], "o", color=INK, ms=6, zorder=4)
    keys = [(words.say("BfG"), official)] * bool(official_days)
    keys += [(words.say("river model"), modelled)]
    keys += [(words.say("80% range"), spread | {"lw": 9, "solid_capstyle": "butt"})]
    panel.legend(keys)

    due = (item.barge.due - today).days if item.barge else None
    top, is_due_first = panel.height - 0.12, due is not None and due <= official_days
    # Each label stands on the side of its line that faces away from the other line.
    if official_days:
        axes.axvline(official_days, color=MUTED, lw=0.8, dashes=(1, 2))
        x, side = (0.05, "left") if is_due_first else (-0.05, "right")
        panel.label(panel.x(official_days) + x, top, words.say("BfG ends"), ha=side)
    if due is not None and due <= panel.days_ahead:
        axes.axvline(due, color=INK, lw=0.9)
        axes.plot(due, median[due], "o", color=BLUE, mec="white", ms=7, zorder=4)
        fits_right = not is_due_first and panel.width - panel.x(due) > 1
        x, side = (0.05, "left") if fits_right else (-0.05, "right")
        y = top if fits_right or is_due_first else top - LINE_HEIGHT
        panel.label(panel.x(due) + x, y, words.say("barge due"), color=INK, ha=side)


def _draw_tariff(panel: Panel, item: MaterialBriefing) -> None:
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
        colour = (
            _blend(PALE_RED, RED, 0.14) if rate is None else _blend(WASH, AMBER, 0.6 * share**0.7)
        )
        panel.axes.axhspan(bottom, top, facecolor=colour, edgecolor="white", lw=0.6, zorder=0)
        y = panel.y((bottom + top) / 2)
        if all(abs(y - other) >= LINE_HEIGHT for other in labelled):
            labelled.append(y)
            name = words.say("stop") if rate is None else words.euros(round(rate / units, decimals))
            panel.label(panel.width + 0.06, y, name, color=RED if rate is None else MUTED)
    per_unit = words.say("per {unit}", unit=item.material.unit)
    panel.label(panel.width + RIGHT - 0.02, panel.height + 0.2, per_unit, ha="right")


def _blend(first: str, second: str, share: float) -> tuple[float, float, float]:
    red, green, blue = (
        start + (end - start) * share
        for start, end in zip(to_rgb(first), to_rgb(second), strict=True)
    )
    return red, green, blue
