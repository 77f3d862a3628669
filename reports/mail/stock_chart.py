"""The chart's stock panel: the projection, its range, and what each barge should bring."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from policies.briefing.briefing import MaterialBriefing, StockProjection
from reports.mail.chart_panel import CHARACTER_WIDTH, LINE_HEIGHT, Panel
from reports.mail.drawing import Pen
from reports.page.palette import BLUE, BROWN, INK, MUTED, RED


def draw_stock(panel: Panel, stock: StockProjection, item: MaterialBriefing) -> None:
    words, material, days = panel.words, item.material, panel.days_ahead + 1

    def shown(teu: NDArray[np.float64]) -> NDArray[np.float64]:
        return teu[:days] * material.units_per_teu

    without, advised = shown(stock.projected_teu), shown(stock.projected_with_advice_teu)
    high = shown(stock.range.high_teu) if stock.range else advised
    capacity = material.case.capacity_teu * material.units_per_teu
    title = words.say("Projected stock, {unit}", unit=material.unit)
    panel.frame(title, 0, max(capacity, high.max()) * 1.05)
    panel.level(capacity, Pen(MUTED, 0.8, dashes=(5, 3)))
    panel.label(0.04, panel.y(capacity) - 0.12, words.say("capacity"))
    if (minimum := shown(stock.minimum_teu)).any():
        panel.curve(0, minimum, Pen(BROWN, 1, dashes=(5, 3)))
        where = panel.x(0) - 0.09, max(panel.y(minimum[0]), 0.1)
        panel.label(*where, words.say("minimum"), BROWN, side="right")

    plain, ordered = Pen(MUTED, 1.8), Pen(BLUE, 2)
    keys = [(words.say("open orders"), plain)]
    if item.orders:
        panel.curve(0, advised, ordered)
        keys.append((words.say("with advice"), ordered))
    if stock.range:
        spread = Pen(BLUE if item.orders else MUTED, 9, opacity=0.2)
        panel.fill(shown(stock.range.low_teu), high, spread.colour, spread.opacity)
        keys.append((words.say("range"), spread))
    else:
        panel.fill(without, advised, BLUE, 0.17)
        panel.fill(np.zeros(days), without, MUTED, 0.12)
    panel.curve(0, without, plain)
    panel.dot(0, without[0], INK, 6)
    panel.legend(keys)
    _mark_barges(panel, stock, item, high)
    if stock.unavoidable and (day := (stock.unavoidable.first_day - panel.today).days) < days:
        panel.dot(day, 0, RED, 8, is_ringed=True)
        panel.mark_day(day, Pen(RED, 0.9))
        panel.label(panel.x(day) + 0.05, panel.y(capacity) - 0.12, words.say("shortage"), RED)


def _mark_barges(
    panel: Panel, stock: StockProjection, item: MaterialBriefing, high: NDArray[np.float64]
) -> None:
    """Above the stock on its day. A label that would touch another moves up, or else down."""
    advised = [stock.advised[o.order_type] for o in item.orders if o.order_type in stock.advised]
    by_day: dict[int, list[float]] = {}
    for load in (*stock.arrivals, *advised):
        if load.on_river and (day := (load.day - panel.today).days) <= panel.days_ahead:
            by_day.setdefault(day, []).append(load.quantity_teu * item.material.units_per_teu)
    taken: list[tuple[float, float, float]] = []
    for day, loads in sorted(by_day.items()):
        text = _loads_label(panel, loads)
        x, half = panel.x(day), CHARACTER_WIDTH * len(text) / 2
        y = min(panel.y(high[day]) + 0.1, panel.height - 0.22)
        panel.pointer(x, y)
        for step in (1, 2, 3, -1, -2):
            at = y + 0.9 * step * LINE_HEIGHT
            if 0 < at < panel.height and all(
                abs(at - y2) >= 0.85 * LINE_HEIGHT or abs(x - x2) > half + half2
                for x2, y2, half2 in taken
            ):
                taken.append((x, at, half))
                panel.label(x, at, text, INK, side="center", size=10)
                break


def _loads_label(panel: Panel, loads: list[float]) -> str:
    """Those of one day; more than two sizes are summed."""
    counts = Counter(panel.words.number(load, int(load < 100)) for load in loads)
    if len(counts) > 2:
        return f"{panel.words.number(sum(loads), 0)} ({len(loads)})"
    return "+".join(f"{count}×" * (count > 1) + size for size, count in counts.items())
