"""The year on one page: a chart, a calendar of its mails, and links to the other documents."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

import numpy as np
from matplotlib.dates import DateFormatter, MonthLocator

from policies.briefing.advice import AdvisedOrder
from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.render import render_page
from reports.quarter.charts import day_numbers, mark_stop_level
from reports.quarter.report import ReviewReport
from reports.quarter.wording import counted, period_text, ways_of_ordering
from reports.wording.language import words_in
from reports.wording.orders import loads_text
from training.review.adherence import Adherence
from training.review.costs import CostComparison

_DROUGHT_MONTH = 7


@dataclass(frozen=True, kw_only=True)
class PlayedMorning:
    day: date
    level_cm: float
    advised: tuple[AdvisedOrder, ...]
    has_late_order: bool
    mail: Path


@dataclass(frozen=True, kw_only=True)
class DemoYear:
    folder: Path  # holds the page and all that it links to
    material: Material
    period: Period
    mornings: tuple[PlayedMorning, ...]  # one for each day
    report: ReviewReport  # of the year
    retraining: ReviewReport
    review_day: date
    simulated_years: int
    rules: Path
    audit: Path
    outlook: Path

    @property
    def review(self) -> Path:
        return self.report.page

    @property
    def adherence(self) -> Adherence | None:
        found = self.report.review.materials[0].adherence
        return found if isinstance(found, Adherence) else None


@dataclass(frozen=True, kw_only=True)
class _Cell:
    day: date
    link: str
    mode: str  # of the advised orders, or ""
    departed: bool  # the planner decided otherwise
    late: bool
    text: str


def index_html(year: DemoYear) -> str:
    def link(path: Path) -> str:
        return quote(path.relative_to(year.folder).as_posix())

    cells = [_cell(year, morning, link(morning.mail)) for morning in year.mornings]
    costs = year.report.review.materials[0].costs
    return render_page(
        "reports.demo",
        "index.html",
        year=year,
        ways=ways_of_ordering(costs) if isinstance(costs, CostComparison) else {},
        months=[list(days) for _, days in groupby(cells, key=lambda cell: cell.day.month)],
        highlights=_highlights(cells),
        chart=_year_chart(year, cells),
        link=link,
        counted=counted,
        period_text=period_text,
        words=words_in("en"),
    )


def _cell(year: DemoYear, morning: PlayedMorning, link: str) -> _Cell:
    words, material = words_in("en"), year.material
    departures = year.adherence.departures if year.adherence else ()
    departure = next((item for item in departures if item.day == morning.day), None)
    advice = "nothing to order"
    if morning.advised:
        advice = f"order {loads_text(words, morning.advised, material)}"
    text = f"{words.day(morning.day)}, {words.centimetres(morning.level_cm)}: {advice}."
    if departure:
        text += f" Overridden: {departure.reasons[0]}" if departure.reasons else " Ignored."
    if morning.has_late_order:
        text += " A load is overdue."
    modes = [material.case.order_type(order.order_type).mode for order in morning.advised]
    return _Cell(
        day=morning.day,
        link=link,
        mode=modes[-1] if modes else "",
        departed=departure is not None,
        late=morning.has_late_order,
        text=text,
    )


def _highlights(cells: list[_Cell]) -> list[_Cell]:
    """One mail of each kind, for a reader who will not open three hundred."""
    kinds = (
        [cell for cell in cells if cell.mode == "barge"][:1],
        [cell for cell in cells if cell.mode == "rail" and cell.day.month == _DROUGHT_MONTH][:1],
        [cell for cell in cells if cell.departed][:2],
        [cell for cell in cells if cell.late][:1],
    )
    return sorted({cell for kind in kinds for cell in kind}, key=lambda cell: cell.day)


def _year_chart(year: DemoYear, cells: list[_Cell]) -> str:
    days, tariff = day_numbers(year.period), year.material.case.tariff
    levels_cm = np.array([morning.level_cm for morning in year.mornings])
    with chart(8.4, 3.4) as figure:
        axes = figure.subplots()
        axes.plot(days, levels_cm, color=palette.GREY, lw=1.3)
        for mode, colour, marker in (("barge", palette.BLUE, "o"), ("rail", palette.ORANGE, "s")):
            on = np.array([cell.mode == mode for cell in cells])
            label = f"{mode} advised"
            axes.plot(days[on], levels_cm[on], marker, color=colour, ms=4.5, label=label, zorder=3)
        mark_stop_level(axes, tariff)
        axes.set(ylabel=f"{tariff.gauge} level, cm", xlim=(days[0] - 2, days[-1] + 2))
        axes.xaxis.set_major_locator(MonthLocator())  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(DateFormatter("%b"))  # type: ignore[no-untyped-call]
        figure.legend(loc="outside upper left", ncols=2)
        return data_uri(figure)
