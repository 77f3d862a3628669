"""The report's two charts."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter, date2num

from policies.river.fan import Floats
from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from policies.terms.material import Material
from policies.terms.tariff import Tariff
from reports.page import palette
from reports.page.charts import chart, data_uri
from training.review.candidate.drift import Seasons
from training.simulation.accounting import Outcome

_COLOURS = (palette.INK, palette.BLUE, palette.PURPLE, palette.GREEN, palette.SKY)


def stock_chart(ways: Mapping[str, Outcome], material: Material) -> str:
    """One strip for each way of ordering: its stock and its shortages."""
    period = next(iter(ways.values())).window.period
    days, units = day_numbers(period), material.units_per_teu
    with chart(8.4, 0.7 + 1.25 * len(ways)) as figure:
        strips = figure.subplots(len(ways), sharex=True, sharey=True, squeeze=False)[:, 0]
        for axes, (name, outcome), colour in zip(strips, ways.items(), _COLOURS, strict=False):
            stock = outcome.stock_teu * units
            axes.fill_between(days, stock, color=colour, alpha=0.14, lw=0)
            axes.plot(days, stock, color=colour, lw=1.3)
            short = outcome.lost_teu > 0
            if short.any():  # an empty line that is not clipped would upset the layout
                axes.plot(days[short], stock[short], "o", color=palette.RED, ms=4, clip_on=False)
            axes.set(title=name, ylabel=material.unit, xlim=(days[0], days[-1]))
            axes.yaxis.set_major_formatter("{x:,g}")
        strips[0].set_ylim(bottom=0)
        label_days(strips[-1])
        return data_uri(figure)


def level_chart(levels: LevelHistory, tariff: Tariff, seasons: Seasons | None = None) -> str:
    days = day_numbers(Period(levels.first_day, levels.last_day))
    with chart(8.4, 3.2 if seasons else 2.5) as figure:
        axes = figure.subplots()
        if seasons:
            label = f"range of {seasons.years} training years"
            lowest, highest = seasons.lowest_cm, seasons.highest_cm
            axes.fill_between(
                days, lowest, highest, color=palette.SKY, alpha=0.3, lw=0, label=label
            )
            axes.plot(days, seasons.median_cm, color=palette.SKY, label="their median")
        axes.plot(days, levels.levels_cm, color=palette.INK, label="measured")
        mark_stop_level(axes, tariff)
        axes.set(ylabel=f"{tariff.gauge} level, cm", xlim=(days[0], days[-1]))
        figure.legend(loc="outside upper left", ncols=2)
        label_days(axes)
        return data_uri(figure)


def day_numbers(period: Period) -> Floats:
    first: float = date2num(period.first)  # type: ignore[no-untyped-call]
    return first + np.arange(period.days, dtype=np.float64)


def label_days(axes: Axes) -> None:
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=6))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(DateFormatter("%d %b"))  # type: ignore[no-untyped-call]


def mark_stop_level(axes: Axes, tariff: Tariff) -> None:
    lowest_cm = next(band.from_cm for band in tariff.bands if band.eur_per_teu is not None)
    label = f"barges stop below {lowest_cm:g} cm"
    axes.axhline(lowest_cm, color=palette.RED, lw=0.9, dashes=(4, 3), label=label)
