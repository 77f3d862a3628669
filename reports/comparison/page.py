"""The comparison as one self-contained page."""

from markupsafe import Markup

from reports.comparison import charts, summary
from reports.page.numbers import number, percent
from reports.page.render import render_page
from reports.rules.drawing import trees_html
from training.backtest.names import DESCRIPTIONS
from training.backtest.planners import TreePlanner
from training.comparison.compare import Comparison
from training.comparison.sensitivity import Sensitivity
from training.comparison.standings import CONFIDENCE
from training.simulation.accounting import Costs

Grid = tuple[list[str], list[list[str]]]  # headings and rows


def comparison_html(comparison: Comparison, *, material: str, simulated: bool) -> str:
    featured, ranked = comparison.featured, summary.cheapest_first(comparison)
    hardest = comparison.standing("sq").dearest_year.period
    several_years = len(featured.typical.years) > 1
    last_planner = featured.typical.walk.planners[-1]
    trees = Markup()
    if isinstance(last_planner, TreePlanner):
        trees = trees_html(last_planner.trees, comparison.window.case)
    return render_page(
        "reports.comparison",
        "comparison.html",
        comparison=comparison,
        material=material,
        simulated=summary.SIMULATED if simulated else "",
        summary=summary,
        descriptions=DESCRIPTIONS,
        confidence=CONFIDENCE,
        ranked=ranked,
        featured=featured,
        marked=[ranked.index(featured)],
        last_planner=last_planner,
        trees=trees,
        hardest=hardest,
        split=_split(comparison),
        years=_years(comparison),
        worst=_worst_years(comparison),
        details=[(each.policy, _years_of(comparison, each.policy)) for each in ranked],
        f1=_f1(comparison),
        rates=[_rates(study) for study in comparison.sensitivities],
        ranking_chart=charts.ranking_chart(comparison),
        years_chart=charts.years_chart(comparison),
        course_chart=charts.course_chart(comparison, comparison.window.period),
        hardest_chart=several_years and charts.course_chart(comparison, hardest),
        rates_chart=comparison.sensitivities and charts.sensitivity_chart(comparison),
    )


def _cost_headings(comparison: Comparison) -> list[str]:
    orders = [f"{kind.name} orders" for kind in comparison.window.case.order_types]
    return ["Freight", "Holding", "Shortage", "Stock credit", "Total", *orders]


def _cost_cells(costs: Costs, orders: dict[str, int]) -> list[str]:
    parts = (costs.freight_eur, costs.holding_eur, costs.shortage_eur, -costs.closing_credit_eur)
    return list(map(number, (*parts, costs.total_eur, *orders.values())))


def _split(comparison: Comparison) -> Grid:
    rows = []
    for each in summary.cheapest_first(comparison):
        outcome = each.typical.walk.outcome
        rows.append([each.policy, *_cost_cells(outcome.costs, outcome.order_counts())])
    return ["Policy", *_cost_headings(comparison)], rows


def _years_of(comparison: Comparison, policy: str) -> Grid:
    return ["Year", *_cost_headings(comparison)], [
        [summary.year_label(year.period), *_cost_cells(year.costs, year.orders)]
        for year in comparison.standing(policy).typical.years
    ]


def _years(comparison: Comparison) -> Grid:
    others = [each for each in summary.cheapest_first(comparison) if each.policy != "sq"]
    return ["Year", "sq, EUR", *(each.policy for each in others)], [
        [
            summary.year_label(year.period),
            number(year.costs.total_eur),
            *(number(each.typical.years[index].share, 2) for each in others),
        ]
        for index, year in enumerate(comparison.standing("sq").typical.years)
    ]


def _worst_years(comparison: Comparison) -> Grid:
    return ["Policy", "Worst year beside sq", "Share of sq", "Dearest year", "Its cost, EUR"], [
        [
            each.policy,
            "–" if each.policy == "sq" else summary.year_label(each.worst_year.period),
            number(None if each.policy == "sq" else each.worst_year.share, 3),
            summary.year_label(each.dearest_year.period),
            number(each.dearest_year.costs.total_eur),
        ]
        for each in summary.cheapest_first(comparison)
    ]


def _f1(comparison: Comparison) -> Grid:
    names = [kind.name for kind in comparison.window.case.order_types]
    return ["Policy", "Share of sq", *(f"F1, {name}" for name in names)], [
        [each.policy, number(each.share, 3), *(number(scores.get(name), 2) for name in names)]
        for each in summary.cheapest_first(comparison)
        if (scores := comparison.f1.get(each.policy))
    ]


def _rates(study: Sensitivity) -> Grid:
    name = "Stop-day" if study.rate == "stop" else "Rail"
    return [f"{name} rate, EUR/TEU", *map(number, study.rates_eur)], [
        [policy, *(percent(saving, 1) for saving in savings)]
        for policy, savings in study.savings.items()
    ]
