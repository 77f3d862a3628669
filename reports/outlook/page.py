"""The outlook as one self-contained page."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reports.outlook import charts, wording
from reports.page.numbers import number
from reports.page.render import render_page
from reports.wording.language import capitalised
from reports.wording.orders import material_text
from training.outlook.options import Option, cheapest_minimum
from training.outlook.site import MaterialOutlook, SiteOutlook
from training.outlook.summary import Month, Range, Summary

Rows = list[list[str]]


@dataclass(frozen=True, kw_only=True)
class _Detail:
    item: MaterialOutlook
    name: str
    stock_chart: str
    safety_stock_chart: str
    safety_stock_rows: Rows
    cheapest_row: int
    room_rows: Rows  # more storage, and more slots


def outlook_page(outlook: SiteOutlook, site_name: str = "", banner: str = "") -> str:
    return render_page(
        "reports.outlook",
        "outlook.html",
        outlook=outlook,
        site_name=site_name,
        banner=banner,
        say=wording,
        material_text=material_text,
        month_rows=_month_rows,
        week_table=_week_table,
        freight_chart=charts.freight_chart(outlook.total),
        river_chart=charts.river_chart(outlook),
        details=[_detail(item, outlook) for item in outlook.materials if item.options],
    )


def _month_rows(summary: Summary) -> Iterator[list[str]]:
    """The last row is the whole period."""
    parts: list[Month | Summary] = [*summary.months, summary]
    for part in parts:
        name = wording.month_name(part.period) if isinstance(part, Month) else "In all"
        freight_eur = part.freight_eur
        ranged = [wording.about(freight_eur.p50), wording.between(freight_eur)]
        yield [name, *ranged, wording.chance(part.shortage_chance)]


def _week_table(summary: Summary, *, due: bool) -> tuple[list[str], Rows]:
    def cells(loads: Mapping[str, Range]) -> list[str]:
        return [
            f"{number(each.mean, 1)} ({number(each.p90)})" if each.p90 or each.mean >= 0.05 else "–"
            for each in loads.values()
        ]

    return ["Week from", *map(capitalised, summary.weeks[0].due)], [
        [wording.short_day(week.period.first), *cells(week.due if due else week.to_order)]
        for week in summary.weeks
    ]


def _detail(item: MaterialOutlook, outlook: SiteOutlook) -> _Detail:
    def row(option: Option) -> list[str]:
        return [
            wording.change_name(option, item.material),
            number(option.shortage_days, 2),
            wording.chance(option.shortage_chance),
            wording.saving(option),
        ]

    curve = [option for option in item.options if option.change.lever == "minimum_stock_days"]
    return _Detail(
        item=item,
        name=material_text(item.material),
        stock_chart=charts.stock_chart(item, outlook.period),
        safety_stock_chart=charts.safety_stock_chart(curve),
        safety_stock_rows=list(map(row, curve)),
        cheapest_row=curve.index(cheapest_minimum(item.options)),
        room_rows=[row(option) for option in item.options if option not in curve],
    )
