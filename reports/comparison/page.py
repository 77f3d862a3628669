"""The comparison as one self-contained page."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd
from markupsafe import Markup

from policies.terms.material import Material
from reports.comparison import charts, summary
from reports.comparison.table import typical_years
from reports.page.numbers import number, percent
from reports.page.render import render_page
from reports.rules.drawing import trees_html
from training.backtest.names import DESCRIPTIONS
from training.backtest.planners import RulePlanner, TreePlanner
from training.comparison.agreement import Confusion
from training.comparison.compare import Comparison
from training.comparison.sensitivity import Sensitivity
from training.comparison.standings import CONFIDENCE

Grid = tuple[list[str], list[list[str]]]  # headings and rows


def comparison_html(
    comparison: Comparison, material: Material, *, simulated: bool, actuals: str = ""
) -> str:
    """`actuals` says where usage and delays came from."""
    featured, ranked = comparison.featured, summary.cheapest_first(comparison)
    hardest = comparison.baseline.dearest_year.period
    several_years = len(featured.typical.years) > 1
    last_planner = featured.typical.walk.planners[-1]
    trees = Markup()
    if isinstance(last_planner, TreePlanner):
        trees = trees_html(last_planner.trees, comparison.window.case, material=material)
    years = _labelled(comparison, typical_years(comparison, material))
    frames = _costs(comparison, years), _counts(comparison, years)
    return render_page(
        "reports.comparison",
        "comparison.html",
        comparison=comparison,
        material=material,
        simulated=summary.SIMULATED if simulated else "",
        actuals=actuals,
        summary=summary,
        descriptions=DESCRIPTIONS,
        confidence=CONFIDENCE,
        ranked=ranked,
        featured=featured,
        marked=[ranked.index(featured)],
        last_planner=last_planner,
        trees=trees,
        rules=list(_tuned_rules(comparison)),
        hardest=hardest,
        split=[_grid(frame.groupby("Policy", observed=True).sum()) for frame in frames],
        years=_years(comparison, years),
        worst=_worst_years(comparison),
        details=[
            (policy, [_grid(frame.loc[policy]) for frame in frames])
            for policy in years.index.unique("Policy").sort_values()
        ],
        f1=_scores(comparison, "F1", lambda matrix: number(matrix.f1, 2)),
        accuracy=_scores(comparison, "Accuracy", lambda matrix: percent(matrix.accuracy)),
        matrices=list(_matrices(comparison)),
        rates=[_rates(study, material) for study in comparison.sensitivities],
        ranking_chart=charts.ranking_chart(comparison),
        years_chart=charts.years_chart(comparison),
        course_chart=charts.course_chart(comparison, material, comparison.window.period),
        hardest_chart=several_years and charts.course_chart(comparison, material, hardest),
        rates_chart=comparison.sensitivities and charts.sensitivity_chart(comparison, material),
    )


def _labelled(comparison: Comparison, years: pd.DataFrame) -> pd.DataFrame:
    """Indexed by policy and year as the page names them. The cheapest policy sorts first."""
    ranked = [each.policy for each in summary.cheapest_first(comparison)]
    names = {policy: summary.label(comparison, policy) for policy in ranked}
    periods = (year.period for year in comparison.baseline.typical.years)
    return years.assign(
        Policy=pd.Categorical(years["policy"], ranked).rename_categories(names),
        Year=years["year"].map({each.first.year: summary.year_label(each) for each in periods}),
    ).set_index(["Policy", "Year"])


def _costs(comparison: Comparison, years: pd.DataFrame) -> pd.DataFrame:
    headings = {
        "freight_eur": "Freight",
        "holding_eur": "Holding",
        **({} if comparison.window.keeps_to_plan else {"waiting_eur": "Waiting"}),
        "shortage_eur": "Shortage",
        "closing_credit_eur": "Stock credit",
        "total_eur": "Total",
    }
    signed = years.assign(closing_credit_eur=-years["closing_credit_eur"])
    return signed[list(headings)].rename(columns=headings)


def _counts(comparison: Comparison, years: pd.DataFrame) -> pd.DataFrame:
    orders = {f"orders_{k.name}": f"{k.name} orders" for k in comparison.window.case.order_types}
    headings = {"shortage_days": "Days short", **orders}
    return years[list(headings)].rename(columns=headings)


def _grid(frame: pd.DataFrame, decimals: Sequence[int] | None = None) -> Grid:
    places = decimals or [0] * len(frame.columns)
    rows = [[str(name), *map(number, values, places)] for name, *values in frame.itertuples()]
    return [str(frame.index.name), *map(str, frame.columns)], rows


def _years(comparison: Comparison, years: pd.DataFrame) -> Grid:
    baseline = comparison.baseline.policy
    shares = years.reset_index().pivot(
        index="Year", columns="Policy", values=f"share_of_{baseline}"
    )
    table = shares.drop(columns=baseline).rename(columns=str).astype(float)
    table.insert(0, f"{baseline}, EUR", years.xs(baseline)["total_eur"])
    return _grid(table, [0, *[2] * (len(table.columns) - 1)])


def _worst_years(comparison: Comparison) -> Grid:
    baseline = comparison.baseline
    beside = [f"Worst year beside {baseline.policy}", f"Share of {baseline.policy}"]
    return ["Policy", *beside, "Dearest year", "Its cost, EUR"], [
        [
            summary.label(comparison, each.policy),
            "–" if each is baseline else summary.year_label(each.worst_year.period),
            number(None if each is baseline else each.worst_year.share, 3),
            summary.year_label(each.dearest_year.period),
            number(each.dearest_year.costs.total_eur),
        ]
        for each in summary.cheapest_first(comparison)
    ]


def _scores(comparison: Comparison, score: str, shown: Callable[[Confusion], str]) -> Grid:
    names = [kind.name for kind in comparison.window.case.order_types]
    headings = ["Policy", f"Share of {comparison.baseline.policy}"]
    return [*headings, *(f"{score}, {name}" for name in names)], [
        [
            each.policy,
            number(each.share, 3),
            *(shown(matrices[name]) if name in matrices else "–" for name in names),
        ]
        for each in summary.cheapest_first(comparison)
        if (matrices := comparison.agreement.get(each.policy))
    ]


def _matrices(comparison: Comparison) -> Iterator[tuple[str, Grid]]:
    cells = ["Both wait", "Only the policy orders", "Only hindsight orders", "Both order"]
    for policy, matrices in comparison.agreement.items():
        rows = [[name, *map(number, vars(matrix).values())] for name, matrix in matrices.items()]
        yield policy, (["Order type", *cells], rows)


def _tuned_rules(comparison: Comparison) -> Iterator[tuple[str, str]]:
    for each in comparison.standings:
        for planner in each.typical.walk.planners[-1:]:
            if isinstance(planner, TreePlanner | RulePlanner) and planner.remark:
                yield each.policy, planner.remark


def _rates(study: Sensitivity, material: Material) -> Grid:
    rates = [eur / material.units_per_teu for eur in study.rates_eur]
    decimals = 0 if min(rates) >= 100 else 2
    return ["Rate", *study.savings], [
        [
            f"{study.rate.capitalize()} {number(eur, decimals)} EUR/{material.unit}",
            *(percent(saving, 1) for saving in savings),
        ]
        for eur, *savings in zip(rates, *study.savings.values(), strict=True)
    ]
