"""The outlook's charts. A band holds eight paths in ten, and a line is the median."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter, date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from policies.river.fan import Floats
from policies.terms.calendar import Period
from reports.outlook.wording import month_name
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.numbers import number
from training.outlook.options import Option
from training.outlook.site import MaterialOutlook, SiteOutlook
from training.outlook.summary import Summary

_MOST_LEVEL_LABELS = 5
_PAST_DAYS = 30


def freight_chart(summary: Summary) -> str:
    ranges = [month.freight_eur for month in summary.months]
    low, middle, high = np.array([(each.p10, each.p50, each.p90) for each in ranges]).T
    names = [month_name(month.period) for month in summary.months]
    with chart(height_in=2.8) as figure:
        axes, places = figure.subplots(), range(len(names))
        axes.bar(places, middle, width=0.55, color=palette.SKY, label="Median")
        axes.errorbar(
            places,
            middle,
            [middle - low, high - middle],
            fmt="none",
            color=palette.INK,
            capsize=5,
            label="Eight in ten",
        )
        slanted = len(names) > _MOST_LEVEL_LABELS
        axes.set_xticks(places, names, rotation=45 * slanted, ha="right" if slanted else "center")
        axes.set_title("Freight, EUR")
        axes.set_ylim(0, max(1.05 * high.max(), 10))
        _whole_numbers(axes)
        figure.legend(loc="outside lower center", ncols=2)
        return data_uri(figure)


def river_chart(outlook: SiteOutlook) -> str:
    days, past_cm = _days(outlook.period), outlook.river.state.levels.levels_cm[-_PAST_DAYS - 1 :]
    with chart(height_in=2.8) as figure:
        axes = figure.subplots()
        past = days[0] + np.arange(1 - len(past_cm), 1)
        axes.plot(past, past_cm, color=palette.INK, label="Measured")
        _fan(axes, days, outlook.levels_cm)
        axes.set_title("Level, cm")
        _dates(axes)
        figure.legend(loc="outside lower center", ncols=3)
        return data_uri(figure)


def stock_chart(item: MaterialOutlook, period: Period) -> str:
    material, days = item.material, _days(period)
    chances = np.array(item.summary.shortage_chance_by_day)
    with chart(height_in=4.2) as figure:
        stock, dry = figure.subplots(2, sharex=True, height_ratios=(5, 2))
        _fan(stock, days, item.stock_teu * material.units_per_teu)
        capacity = material.case.capacity_teu * material.units_per_teu
        stock.axhline(capacity, color=palette.GREY, linestyle="--", linewidth=1, label="Capacity")
        stock.set_ylim(bottom=0)
        stock.set_title(f"Stock at the end of the day, {material.unit}")
        _whole_numbers(stock)
        dry.fill_between(days, chances, step="post", color=palette.RED, alpha=0.15, linewidth=0)
        dry.step(days, chances, where="post", color=palette.RED)
        dry.set_ylim(0, max(1.1 * chances[-1], 0.04))
        dry.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        dry.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        dry.set_title("Chance of having run dry by then")
        _dates(dry)
        figure.legend(loc="outside lower center", ncols=3)
        return data_uri(figure)


def safety_stock_chart(curve: list[Option]) -> str:
    """Cost and days short share the axis of the setting, since their own points often coincide."""
    days = [option.change.value for option in curve]
    present = next(option.change.value for option in curve if option.is_present)
    with chart(height_in=4.2) as figure:
        cost, short = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        paid_eur = np.array([option.cost_eur for option in curve])
        with_shortage_eur = paid_eur + [option.shortage_eur for option in curve]
        cost.plot(days, with_shortage_eur, "o-", color=palette.INK, label="With shortages")
        cost.plot(days, paid_eur, "o-", color=palette.BLUE, markersize=4, label="Without")
        cost.set_title("Mean cost, EUR")
        _whole_numbers(cost)
        short.plot(days, [option.shortage_days for option in curve], "o-", color=palette.RED)
        short.set_ylim(0, max(short.get_ylim()[1], 0.1))
        short.set_title("Mean days short")
        short.set_xticks(days, [f"{each:g}" for each in days])
        short.set_xlabel("Safety stock, days of demand")
        for axes, label in ((cost, "Now"), (short, None)):
            axes.axvline(present, color=palette.GREY, linestyle=":", label=label)
        figure.legend(loc="outside lower center", ncols=3)
        return data_uri(figure)


def _days(period: Period) -> Floats:
    first: float = date2num(period.first)  # type: ignore[no-untyped-call]
    return first + np.arange(period.days, dtype=np.float64)


def _fan(axes: Axes, days: Floats, quantiles: Floats) -> None:
    low, middle, high = quantiles
    axes.plot(days, middle, color=palette.BLUE, label="Median")
    axes.fill_between(days, low, high, color=palette.SKY, alpha=0.4, lw=0, label="Eight in ten")


def _dates(axes: Axes) -> None:
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=7))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(DateFormatter("%d %b"))  # type: ignore[no-untyped-call]
    axes.margins(x=0)


def _whole_numbers(axes: Axes) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
