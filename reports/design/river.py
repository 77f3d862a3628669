"""The river's disruptions as a page, as a few lines of text and as JSON."""

import math
from datetime import date, timedelta

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from reports.design import shared
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.numbers import eur, number
from reports.page.render import render_page
from resilience.disruptions.days import stop_day_eur_per_teu
from resilience.disruptions.periods import LEAST_YEARS_FOR_A_TREND
from resilience.disruptions.study import RiverStudy

_COSTLIEST_SHOWN = 10


def day_text(day: date) -> str:
    return f"{day.day} {shared.MONTHS[day.month - 1]} {day.year}"


def standing_text(study: RiverStudy) -> str:
    standing, so_far = study.standing, study.standing.so_far
    text = (
        f"Up to {day_text(standing.last_day)}, the year had "
        f"{shared.counted(so_far.disrupted_days, 'disrupted day')}, {so_far.stop_days} of them "
        f"without barges, at an extra cost of {eur(so_far.extra_eur)}."
    )
    if standing.earlier:
        dearer = standing.rank - 1
        earlier = shared.counted(len(standing.earlier), "earlier year")
        text += (
            f" Over the same days, {dearer or 'none'} of {earlier} cost more; "
            f"their median is {eur(standing.median_eur)}."
        )
    if episode := study.ongoing:
        text += (
            f" The {episode.water} water that began on {day_text(episode.start)} had not ended "
            f"after {shared.counted(episode.days, 'day')}."
        )
    if standing.missing_days:
        text += f" The year lacks the level of {shared.counted(standing.missing_days, 'day')}."
    return text


def trend_text(study: RiverStudy) -> str:
    if (trend := study.trend) is None:
        return (
            f"A trend needs at least {LEAST_YEARS_FOR_A_TREND} full years; "
            f"this history has {len(study.years)}."
        )
    slope, low, high = (
        number(days, signed=True) for days in (trend.days_per_decade, trend.at_least, trend.at_most)
    )
    verdict = "Chance alone would rarely do that." if trend.is_clear else "That could be chance."
    return (
        f"A year's disrupted days change by {slope} a decade (95% interval {low} to {high}). "
        f"{verdict}"
    )


def river_text(study: RiverStudy) -> str:
    history, gauge = study.river.history, study.material.case.tariff.gauge
    lines = [
        f"{gauge}, {day_text(history.first_day)} to {day_text(history.last_day)}: "
        f"{shared.counted(len(study.episodes), 'episode')} of disruption",
        "",
    ]
    lines += [
        f"{kind.severity.capitalize()} {kind.water} water: {kind.episodes}, typically "
        f"{shared.counted(round(kind.days), 'day')} and {eur(kind.extra_eur)}"
        for kind in study.kinds
    ]
    return "\n".join([*lines, "", trend_text(study), standing_text(study)])


def river_json(study: RiverStudy) -> dict[str, object]:
    return {
        "unit": study.material.unit,
        "first_day": study.river.history.first_day,
        "last_day": study.river.history.last_day,
        "missing_days": study.missing_days,
        "episodes": study.episodes,
        "kinds": study.kinds,
        "months": study.months,
        "years": study.years,
        "decades": study.decades,
        "trend": study.trend,
        "this_year": study.standing,
    }


def river_page(study: RiverStudy, *, simulated: bool = False) -> str:
    by_cost = sorted(study.episodes, key=lambda episode: -episode.extra_eur)
    low_cm, high_cm = study.river.calm_cm
    material, case = study.material, study.material.case
    per_day = case.demand.teu_per_day * material.units_per_teu

    def price(eur_per_teu: float) -> str:
        amount = round(eur_per_teu / material.units_per_teu, 2)
        return f"{eur(amount, 2 if amount % 1 else 0)} per {material.unit}"

    return render_page(
        "reports.design",
        "river.html",
        study=study,
        simulated=simulated,
        words=shared,
        day=day_text,
        tariff=case.tariff,
        usage=f"{shared.quantity(per_day)} {material.unit}",
        lowest_rate=price(case.tariff.base_eur_per_teu),
        stop_day_rate=price(stop_day_eur_per_teu(case)),
        calm_levels=f"from {low_cm:g} cm" + (f" to below {high_cm:g} cm" * math.isfinite(high_cm)),
        standing=standing_text(study),
        trend=trend_text(study),
        costliest=by_cost[:_COSTLIEST_SHOWN],
        standing_chart=_standing_chart(study),
        episodes_chart=_episodes_chart(study),
        months_chart=_months_chart(study),
        years_chart=_years_chart(study) if study.years else None,
    )


def _mild(study: RiverStudy) -> str:
    return "Surcharge or part load" if study.material.case.tariff.has_part_loads else "Surcharge"


def _standing_chart(study: RiverStudy) -> str:
    this_year = study.standing.so_far.year
    earlier = [year for year in study.years if year.year < this_year]
    named = sorted(earlier, key=lambda year: -year.extra_eur)[:2]
    with chart(8.4, 3.2) as figure:
        axes = figure.subplots()
        axes.plot(
            study.running_eur(this_year), color=palette.BLUE, lw=2.6, zorder=3, label=str(this_year)
        )
        for year, colour in zip(named, (palette.RED, palette.PURPLE), strict=False):
            axes.plot(study.running_eur(year.year), color=colour, lw=1.2, label=str(year.year))
        for index, year in enumerate(year for year in earlier if year not in named):
            label = None if index else "Other years"
            axes.plot(
                study.running_eur(year.year),
                color=palette.GREY,
                lw=0.7,
                alpha=0.6,
                zorder=1,
                label=label,
            )
        shared.months_along(axes)
        axes.set_ylim(0, max(axes.get_ylim()[1], 10))
        axes.set_ylabel("Extra cost since 1 January, EUR")
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.legend(loc="upper left")
        return data_uri(figure)


def _episodes_chart(study: RiverStudy) -> str:
    """A row for each year, with its days coloured."""
    river = study.river
    first, last = river.history.first_day.year, river.history.last_day.year
    rows = last - first + 1
    kinds = (
        ("No level", ~river.known, palette.RULE),
        (_mild(study), river.disrupted & ~river.stopped, palette.SKY),
        ("Barges stop", river.stopped, palette.RED),
    )
    with chart(8.4, min(1.1 + 0.15 * rows, 9)) as figure:
        axes = figure.subplots()
        for label, days, colour in kinds:
            runs = []
            for year in range(first, last + 1):
                in_year = np.flatnonzero(river.year == year)
                offset = (river.history.day(in_year[0]) - date(year, 1, 1)) // timedelta(1)
                edges = np.flatnonzero(np.diff(days[in_year], prepend=False, append=False))
                runs += [
                    (year, stop - start, start + offset) for start, stop in edges.reshape(-1, 2)
                ]
            if runs:
                years, lengths, starts = zip(*runs, strict=True)
                axes.barh(years, lengths, 0.72, left=starts, color=colour, label=label)
        shared.months_along(axes)
        axes.set_yticks(range(first, last + 1, math.ceil(rows / 50)))
        axes.set_ylim(last + 0.6, first - 0.6)
        axes.tick_params(axis="y", length=0, labelsize=8)
        if axes.containers:
            figure.legend(loc="outside upper left", ncols=3)
        return data_uri(figure)


def _months_chart(study: RiverStudy) -> str:
    names = [shared.MONTHS[month.month - 1] for month in study.months]
    with chart(8.4, 2.6) as figure:
        axes = figure.subplots()
        axes.bar(
            names, [m.day_disrupted for m in study.months], color=palette.SKY, label=_mild(study)
        )
        axes.bar(
            names, [m.day_stopped for m in study.months], color=palette.RED, label="Barges stop"
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.set(ylabel="Share of days", ylim=(0, max(axes.get_ylim()[1], 0.1)))
        figure.legend(loc="outside upper left", ncols=2)
        return data_uri(figure)


def _years_chart(study: RiverStudy) -> str:
    years = [year.year for year in study.years]
    with chart(8.4, 2.8) as figure:
        axes = figure.subplots()
        axes.bar(
            years, [y.disrupted_days for y in study.years], color=palette.SKY, label=_mild(study)
        )
        axes.bar(years, [y.stop_days for y in study.years], color=palette.RED, label="Barges stop")
        axes.hlines(
            [decade.disrupted_days for decade in study.decades],
            [max(decade.decade, years[0]) - 0.4 for decade in study.decades],
            [min(decade.decade + 9, years[-1]) + 0.4 for decade in study.decades],
            color=palette.INK,
            label="Mean of the decade",
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axes.set(ylabel="Days a year", ylim=(0, max(axes.get_ylim()[1], 10)))
        figure.legend(loc="outside upper left", ncols=3)
        return data_uri(figure)
