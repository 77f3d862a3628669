"""The mail's one chart: the river over the tariff bands, and below it the projected stock.

It is drawn for a phone, where it is about 340 points wide. Margins are fixed and labels are
placed by rule, since a layout pass would cost more than the drawing.
"""

from datetime import timedelta
from itertools import pairwise

import numpy as np

from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.day.costs import barge_tariff
from policies.day.state import HORIZON_DAYS
from policies.river.expectation import RiverExpectation
from policies.river.levels import LevelHistory
from policies.terms.tariff import Tariff
from reports.mail.chart_panel import CHARACTER_WIDTH, LINE_HEIGHT, PAST_DAYS, RIGHT, WIDTH, Panel
from reports.mail.drawing import Drawing, Pen, as_svg
from reports.mail.stock_chart import draw_stock
from reports.page.palette import AMBER, BLUE, INK, MUTED, PALE_RED, RED, WASH
from reports.wording.language import Words

_ABOVE, _BELOW = 0.66, 0.36  # in inches
_RIVER_HEIGHT, _STOCK_HEIGHT = 2.0, 1.75
_LEAST_DAYS_AHEAD = 35


def chart_png(words: Words, briefing: MorningBriefing, item: MaterialBriefing) -> bytes:
    from reports.mail.drawing_png import as_png  # matplotlib takes half a second to import

    return as_png(_chart(words, briefing, item))


def chart_svg(words: Words, briefing: MorningBriefing, item: MaterialBriefing) -> str:
    return as_svg(_chart(words, briefing, item))


def _chart(words: Words, briefing: MorningBriefing, item: MaterialBriefing) -> Drawing:
    """`item` has a river, a stock or both; each gets a panel."""
    heights = [_RIVER_HEIGHT] * bool(item.river) + [_STOCK_HEIGHT] * bool(item.stock)
    drawing = Drawing(WIDTH, sum(heights) + len(heights) * (_ABOVE + _BELOW))
    capacity = words.number(item.material.case.capacity_teu * item.material.units_per_teu, 0)
    left = 0.15 + CHARACTER_WIDTH * max(len(capacity), 4)
    panels, bottom = [], drawing.height
    for height in heights:
        bottom -= _ABOVE + height
        panels.append(Panel(drawing, left, bottom, height, words, briefing.day, _days_ahead(item)))
        bottom -= _BELOW
    if item.river and briefing.levels:
        _draw_river(panels[0], briefing.gauge_name, briefing.levels, item.river, item)
    if item.stock:
        draw_stock(panels[-1], item.stock, item)
    return drawing


def _days_ahead(item: MaterialBriefing) -> int:
    case = item.material.case
    longest_lead = max(kind.lead_days for kind in case.order_types)
    return min(max(_LEAST_DAYS_AHEAD, longest_lead + 14), HORIZON_DAYS)


def _draw_river(
    panel: Panel, gauge: str, levels: LevelHistory, river: RiverExpectation, item: MaterialBriefing
) -> None:
    words, today = panel.words, panel.today
    past = levels.between(today - timedelta(PAST_DAYS), today).levels_cm
    low, median, high = (river.quantile_cm(p, panel.days_ahead) for p in (0.1, 0.5, 0.9))
    lowest, highest = min(np.nanmin(past), low.min()), max(np.nanmax(past), high.max())
    # Some of the tariff stays in view however far the river is from it.
    case = item.material.case.on(today)
    first_band_cm = case.tariff.bands[0].from_cm if case.barge.on_river else lowest
    lowest, highest = min(lowest, max(first_band_cm, lowest - 100)), max(highest, first_band_cm)
    margin = max(highest - lowest, 40) * 0.1
    panel.frame(
        words.say("{gauge} level, cm", gauge=gauge), lowest - margin, highest + 1.4 * margin
    )
    if case.barge.on_river:
        _draw_tariff(panel, barge_tariff(case), item)

    official, modelled = Pen(BLUE, 2), Pen(BLUE, 1.8, dashes=(2, 1.4))
    spread = Pen(BLUE, 9, opacity=0.17)
    official_days = (river.official_until - today).days if river.official_until else 0
    panel.fill(low, high, spread.colour, spread.opacity)
    panel.curve(-PAST_DAYS, past, Pen(INK, 2))
    panel.curve(0, median[: official_days + 1], official)
    panel.curve(official_days, median[official_days:], modelled)
    panel.dot(0, past[-1], INK, 6)
    keys = [(words.say("BfG"), official)] * bool(official_days)
    panel.legend([*keys, (words.say("river model"), modelled), (words.say("80% range"), spread)])

    due = (item.barge.due - today).days if item.barge else None
    top, is_due_first = panel.height - 0.12, due is not None and due <= official_days
    # Each label stands on the side of its line that faces away from the other line.
    if 0 < official_days <= panel.days_ahead:
        panel.mark_day(official_days, Pen(MUTED, 0.8, dashes=(1, 2)))
        _label_beside(panel, official_days, top, words.say("BfG ends"), MUTED, is_due_first)
    if due is not None and due <= panel.days_ahead:
        panel.mark_day(due, Pen(INK, 0.9))
        panel.dot(due, median[due], BLUE, 7, is_ringed=True)
        fits_right = not is_due_first and panel.width - panel.x(due) > 1
        y = top if fits_right or is_due_first else top - LINE_HEIGHT
        _label_beside(panel, due, y, words.say("barge due"), INK, fits_right)


def _label_beside(panel: Panel, day: int, y: float, text: str, colour: str, is_right: bool) -> None:
    x = panel.x(day) + (0.05 if is_right else -0.05)
    panel.label(x, y, text, colour, side="left" if is_right else "right")


def _draw_tariff(panel: Panel, tariff: Tariff, item: MaterialBriefing) -> None:
    """The dearer a band, the darker. Where labels would collide, the wider band keeps its own."""
    words = panel.words
    low, high = panel.low, panel.high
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
            _blend(PALE_RED, RED, 0.14)
            if rate is None
            else _blend(WASH, AMBER, 0.6 * max(share, 0) ** 0.7)
        )
        panel.band(bottom, top, colour)
        y = panel.y((bottom + top) / 2)
        if all(abs(y - other) >= LINE_HEIGHT for other in labelled):
            labelled.append(y)
            name = words.say("stop") if rate is None else words.euros(round(rate / units, decimals))
            panel.label(panel.width + 0.06, y, name, RED if rate is None else MUTED)
    per_unit = words.say("per {unit}", unit=item.material.unit)
    panel.label(panel.width + RIGHT - 0.02, panel.height + 0.2, per_unit, side="right")


def _blend(first: str, second: str, share: float) -> str:
    """Of colours such as #14569e."""
    ends = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return "#" + bytes(round(start + (end - start) * share) for start, end in ends).hex()
