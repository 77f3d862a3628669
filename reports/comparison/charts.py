"""The comparison's pictures. A policy has the same colour in all of them."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.comparison.summary import cheapest_first, label, year_label
from reports.page import palette
from reports.page.charts import chart, data_uri
from training.comparison.compare import Comparison

_COLOURS = {
    "search": palette.BLUE,
    "cddt": palette.PURPLE,
    "ml-dt": palette.SKY,
    "ml-nn": palette.GOLD,
    "ml-lr": palette.RED,
    "stochastic": palette.MUTED,
    "dual": palette.BROWN,
    "reorder": palette.AMBER,
    "threshold": palette.GREEN,
    "sq": palette.INK,
    "rail": palette.ORANGE,
    "perfect": palette.GREY,
}
_BARGE_COLOURS = (palette.PURPLE, palette.BLUE, palette.GREEN, palette.SKY)
_FIXED_RATE_COLOURS = (palette.ORANGE, palette.GOLD, palette.RED)


def ranking_chart(comparison: Comparison) -> str:
    ranked = cheapest_first(comparison)
    with chart(8.4, 0.9 + 0.36 * len(ranked)) as figure:
        axes = figure.subplots()
        axes.axvline(1, color=palette.GREY, linewidth=1, linestyle="--")
        for row, each in enumerate(ranked):
            colour = _COLOURS[each.policy]
            if each.interval:
                axes.plot(each.interval, [row, row], color=colour, linewidth=7, alpha=0.22)
            shares = [seed.share for seed in each.seeds]
            axes.plot(shares, [row] * len(shares), "|", color=colour, markersize=13)
            axes.plot(each.share, row, "o", color=colour)
        axes.set_yticks(range(len(ranked)), [label(comparison, each.policy) for each in ranked])
        axes.set_ylim(len(ranked) - 0.4, -0.6)
        axes.set_xlabel(f"Cost as a share of {comparison.baseline.policy}")
        return data_uri(figure)


def years_chart(comparison: Comparison) -> str:
    baseline = comparison.baseline.policy
    rival = "threshold" if baseline == "sq" else "dual"
    shown = {comparison.featured.policy, rival, baseline, "perfect"}
    standings = [each for each in comparison.standings if each.policy in shown]
    labels = [year_label(year.period) for year in standings[0].typical.years]
    with chart(8.4, 3.1) as figure:
        axes, width = figure.subplots(), 0.8 / len(standings)
        for place, each in enumerate(standings):
            axes.bar(
                np.arange(len(labels)) + (place + 0.5) * width - 0.4,
                [year.costs.total_eur / 1000 for year in each.typical.years],
                width,
                color=_COLOURS[each.policy],
                label=label(comparison, each.policy),
            )
        axes.set_xticks(range(len(labels)), labels, rotation=90 if len(labels) > 8 else 0)
        axes.set_ylabel("Thousand EUR")
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        figure.legend(loc="outside upper left", ncols=len(standings))
        return data_uri(figure)


def course_chart(comparison: Comparison, material: Material, period: Period) -> str:
    """The featured policy's orders and stock under the river, with stop days shaded."""
    outcome, window = comparison.featured.typical.walk.outcome, comparison.window
    shown = slice(window.index(period.first), window.index(period.last) + 1)
    days = np.datetime64(period.first) + np.arange(period.days)
    levels_cm = comparison.levels.levels_cm[shown]
    with chart(8.4, 4.9) as figure:
        river, orders, stock = figure.subplots(3, sharex=True, height_ratios=(3, 1.1, 2.2))
        river.plot(days, levels_cm, color=palette.BLUE, linewidth=1)
        river.set_ylabel("Level, cm")
        _draw_orders(orders, comparison, period)
        stored = outcome.stock_teu[shown] * material.units_per_teu
        capacity = window.case.capacity_teu * material.units_per_teu
        stock.fill_between(days, stored, color=palette.GREY, linewidth=0)
        stock.axhline(capacity, color=palette.GREY, linewidth=1, linestyle="--")
        short = outcome.lost_teu[shown] > 0
        if short.any():
            stock.plot(days[short], np.zeros(short.sum()), "x", color=palette.RED, clip_on=False)
        stock.set_ylim(bottom=0)
        stock.set_ylabel(f"Stock, {material.unit}")
        stops = window.case.tariff.stops(levels_cm)
        for axes in (river, orders, stock):
            axes.fill_between(
                days,
                0,
                stops,
                step="mid",
                transform=axes.get_xaxis_transform(),
                color=palette.RED,
                alpha=0.13,
                linewidth=0,
            )
            axes.margins(x=0)
        locator = AutoDateLocator()  # type: ignore[no-untyped-call]
        formatter = ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
        stock.xaxis.set(major_locator=locator, major_formatter=formatter)
        return data_uri(figure)


def sensitivity_chart(comparison: Comparison, material: Material) -> str:
    studies = comparison.sensitivities
    with chart(8.4, 3.3) as figure:
        panels = figure.subplots(1, len(studies), sharey=True, squeeze=False)[0]
        for axes, study in zip(panels, studies, strict=True):
            axes.axhline(0, color=palette.INK, linewidth=0.8)
            rates = np.array(study.rates_eur) / material.units_per_teu
            actual = study.actual_eur / material.units_per_teu
            axes.axvline(actual, color=palette.GREY, linewidth=1, linestyle="--")
            for policy, savings in study.savings.items():
                if policy == "rail" and len(study.savings) > 1:
                    continue  # it swings so far that it would flatten the rest
                name = policy if axes is panels[0] else None
                axes.plot(rates, savings, ".-", color=_COLOURS[policy], label=name)
            axes.set_xlabel(f"{study.rate.capitalize()} rate, EUR/{material.unit}")
        panels[0].set_ylabel(f"Saving against {comparison.baseline.policy}")
        panels[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        figure.legend(loc="outside upper left", ncols=4)
        return data_uri(figure)


def _draw_orders(axes: Axes, comparison: Comparison, period: Period) -> None:
    kinds = comparison.window.case.order_types
    orders = [o for o in comparison.featured.typical.walk.outcome.orders if o.due in period]
    colours = {True: cycle(_BARGE_COLOURS), False: cycle(_FIXED_RATE_COLOURS)}
    for row, kind in enumerate(kinds):
        due = np.array([o.due for o in orders if o.order_type == kind.name], "datetime64[D]")
        width = 1.4 if period.days < 800 else 0.6
        axes.vlines(due, row - 0.36, row + 0.36, next(colours[kind.on_river]), linewidth=width)
    axes.set_yticks(range(len(kinds)), [kind.name for kind in kinds])
    axes.set_ylim(len(kinds) - 0.5, -0.5)
    axes.grid(False)
