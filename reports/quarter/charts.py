"""The report's two charts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter, date2num

from policies.river.fan import Floats
from policies.terms.calendar import Period
from policies.terms.material import Material
from policies.terms.tariff import Tariff
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.quarter.report import PLANS
from training.review.costs import QuarterCosts
from training.review.drift import Drift, Seasons

_COLOURS = {
    "as_ordered": palette.INK,
    "following": palette.BLUE,
    "sq": palette.PURPLE,
    "perfect": palette.GREEN,
}


def stock_chart(costs: QuarterCosts, material: Material) -> str:
    """One strip for each way of ordering: its stock, its arrivals and its shortages."""
    days, units = day_numbers(costs.period), material.units_per_teu
    with chart(8.4, 5.2) as figure:
        strips = figure.subplots(len(PLANS), sharex=True, sharey=True)
        for axes, (plan, outcome) in zip(strips, costs.outcomes.items(), strict=True):
            stock = outcome.stock_teu * units
            axes.fill_between(days, stock, color=_COLOURS[plan], alpha=0.14, lw=0)
            axes.plot(days, stock, color=_COLOURS[plan], lw=1.3)
            short = outcome.lost_teu > 0
            if short.any():  # an empty line that is not clipped would upset the layout
                axes.plot(days[short], stock[short], "o", color=palette.RED, ms=4, clip_on=False)
            axes.set(title=PLANS[plan], ylabel=material.unit, xlim=(days[0], days[-1]))
        strips[0].set_ylim(bottom=0)
        label_days(strips[-1])
        return data_uri(figure)


def season_chart(drift: Drift, period: Period, tariff: Tariff) -> str:
    days = day_numbers(period)
    with chart(8.4, 3.2) as figure:
        axes = figure.subplots()
        if isinstance(seasons := drift.seasons, Seasons):
            label = f"range of {seasons.years} training years"
            lowest, highest = seasons.lowest_cm, seasons.highest_cm
            axes.fill_between(
                days, lowest, highest, color=palette.SKY, alpha=0.3, lw=0, label=label
            )
            axes.plot(days, seasons.median_cm, color=palette.SKY, label="their median")
        axes.plot(days, drift.levels.levels_cm, color=palette.INK, label="this quarter")
        mark_stop_level(axes, tariff)
        axes.set(ylabel=f"{tariff.gauge} level, cm", xlim=(days[0], days[-1]))
        figure.legend(loc="outside upper left", ncols=4)
        label_days(axes)
        return data_uri(figure)


def day_numbers(period: Period) -> Floats:
    first: float = date2num(period.first)  # type: ignore[no-untyped-call]
    return first + np.arange(period.days, dtype=np.float64)


def label_days(axes: Axes) -> None:
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=4))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(DateFormatter("%d %b"))  # type: ignore[no-untyped-call]


def mark_stop_level(axes: Axes, tariff: Tariff) -> None:
    lowest_cm = next(band.from_cm for band in tariff.bands if band.eur_per_teu is not None)
    label = f"barges stop below {lowest_cm:g} cm"
    axes.axhline(lowest_cm, color=palette.RED, lw=0.9, dashes=(4, 3), label=label)
