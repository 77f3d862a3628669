"""The year on one page: a chart, a calendar of its mails, and links to the other documents."""

from dataclasses import dataclass
from datetime import date
from functools import reduce
from itertools import groupby
from operator import add
from pathlib import Path
from urllib.parse import quote

import numpy as np
from matplotlib.dates import DateFormatter, MonthLocator

from policies.briefing.advice import AdvisedOrder
from policies.terms.calendar import Period
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.render import render_page
from reports.review.charts import day_numbers, mark_stop_level
from reports.review.report import ReviewReport
from reports.review.wording import counted, period_text, ways_of_ordering
from reports.wording.language import words_in
from reports.wording.orders import loads_text, material_name
from training.review.adherence import Adherence
from training.review.costs import CostComparison

_DROUGHT_MONTH = 7
_MARKS = {  # the most drastic last
    "barge": (palette.BLUE, "o"),
    "rail": (palette.ORANGE, "s"),
    "truck": (palette.GREEN, "^"),
    CUT: (palette.PURPLE, "D"),
}


@dataclass(frozen=True, kw_only=True)
class PlayedMorning:
    day: date
    level_cm: float
    advised: dict[str, tuple[AdvisedOrder, ...]]  # by material, if it got any
    has_late_order: bool
    mail: Path


@dataclass(frozen=True, kw_only=True)
class DemoYear:
    folder: Path  # holds the page and all that it links to
    materials: dict[str, Material]
    period: Period
    mornings: tuple[PlayedMorning, ...]  # one for each day
    report: ReviewReport  # of the year
    retraining: ReviewReport
    review_day: date
    simulated_years: int
    rules: dict[str, Path]  # by material
    audit: Path
    outlook: Path

    @property
    def review(self) -> Path:
        return self.report.page

    @property
    def adherences(self) -> list[Adherence]:
        found = (review.adherence for review in self.report.review.materials)
        return [each for each in found if isinstance(each, Adherence)]


@dataclass(frozen=True, kw_only=True)
class _Cell:
    day: date
    link: str
    mode: str  # the most drastic that was advised, or ""
    departed: bool  # the planner decided otherwise
    late: bool
    text: str


def index_html(year: DemoYear) -> str:
    def link(path: Path) -> str:
        return quote(path.relative_to(year.folder).as_posix())

    cells = [_cell(year, morning, link(morning.mail)) for morning in year.mornings]
    costs = (review.costs for review in year.report.review.materials)
    ways = [ways_of_ordering(each) for each in costs if isinstance(each, CostComparison)]
    return render_page(
        "reports.demo",
        "index.html",
        year=year,
        ways={
            name: reduce(add, (each[name].costs for each in ways))
            for name in (ways[0] if len(ways) == len(year.materials) else ())
            if all(name in each for each in ways)
        },
        tallies=[adherence.total for adherence in year.adherences],
        modes=[mode for mode in _MARKS if any(cell.mode == mode for cell in cells)],
        months=[list(days) for _, days in groupby(cells, key=lambda cell: cell.day.month)],
        highlights=_highlights(cells),
        chart=_year_chart(year, cells),
        link=link,
        counted=counted,
        period_text=period_text,
        words=words_in("en"),
    )


def _cell(year: DemoYear, morning: PlayedMorning, link: str) -> _Cell:
    words, modes, parts = words_in("en"), set(), []
    departures = (item for adherence in year.adherences for item in adherence.departures)
    departure = next((item for item in departures if item.day == morning.day), None)
    for number, orders in morning.advised.items():
        material = year.materials[number]
        whose = f" for {material_name(material)}" * (len(year.materials) > 1)
        parts.append(loads_text(words, orders, material) + whose)
        names = (order.order_type for order in orders)
        modes |= {name if name == CUT else material.case.order_type(name).mode for name in names}
    advice = "; ".join(parts) or "nothing to order"
    text = f"{words.day(morning.day)}, {words.centimetres(morning.level_cm)}: {advice}."
    if departure:
        text += f" Overridden: {departure.reasons[0]}" if departure.reasons else " Ignored."
    if morning.has_late_order:
        text += " A load is overdue."
    return _Cell(
        day=morning.day,
        link=link,
        mode=max(modes, key=list(_MARKS).index, default=""),
        departed=departure is not None,
        late=morning.has_late_order,
        text=text,
    )


def _highlights(cells: list[_Cell]) -> list[_Cell]:
    """One mail of each kind, for a reader who will not open three hundred."""
    kinds = (
        [cell for cell in cells if cell.mode == "barge"][:1],
        [cell for cell in cells if cell.mode == "rail" and cell.day.month == _DROUGHT_MONTH][:1],
        [cell for cell in cells if cell.mode == CUT][:1],
        [cell for cell in cells if cell.departed][:2],
        [cell for cell in cells if cell.late][:1],
    )
    return sorted({cell for kind in kinds for cell in kind}, key=lambda cell: cell.day)


def _year_chart(year: DemoYear, cells: list[_Cell]) -> str:
    days, tariff = day_numbers(year.period), next(iter(year.materials.values())).case.tariff
    levels_cm = np.array([morning.level_cm for morning in year.mornings])
    with chart(8.4, 3.4) as figure:
        axes = figure.subplots()
        axes.plot(days, levels_cm, color=palette.GREY, lw=1.3)
        for mode, (colour, marker) in _MARKS.items():
            on = np.array([cell.mode == mode for cell in cells])
            label = f"{mode} advised" if on.any() else None
            axes.plot(days[on], levels_cm[on], marker, color=colour, ms=4.5, label=label, zorder=3)
        mark_stop_level(axes, tariff)
        axes.set(ylabel=f"{tariff.gauge} level, cm", xlim=(days[0] - 2, days[-1] + 2))
        axes.xaxis.set_major_locator(MonthLocator())  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(DateFormatter("%b"))  # type: ignore[no-untyped-call]
        figure.legend(loc="outside upper left", ncols=len(_MARKS))
        return data_uri(figure)
