"""A network's design as a page, as a few lines of text, as JSON and as a list of orders."""

from itertools import compress

import numpy as np

from reports.design import shared
from reports.design.sweep import Outline
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.numbers import percent
from reports.page.render import render_page
from resilience.network.study import NetworkStudy

_MOST_NAMED = 5
_SMALLEST_SHARE_NAMED = 0.005


def decision(study: NetworkStudy) -> list[str]:
    network, design = study.network, study.result.optimised
    plan = design.plan
    chosen = _qualified(study)
    others = [supplier.name for supplier in network.suppliers if supplier.name not in chosen]
    storage = shared.storage_text(
        plan.increments, network.increments.size, network.capacity_with(plan.increments)
    )
    routes = list(zip(_route_names(study), *design.route_shares, strict=True))
    planned = [
        f"{percent(share)} {name}" for name, share, _ in routes if share >= _SMALLEST_SHARE_NAMED
    ]
    if len(others) > _MOST_NAMED:
        others = [f"the other {len(others)}"]
    rerouting = "Re-routing plays next to no part."
    if design.rerouted_share >= _SMALLEST_SHARE_NAMED:
        rerouting = (
            f"In a disruption, re-route: {percent(design.rerouted_share)} of the plan "
            "moves to another day or route in an average year."
        )
    return [
        f"Buy from {shared.listed(chosen)}."
        + (f" Do not qualify {shared.listed(others)}." if others else ""),
        f"{storage.capitalize()}.",
        f"Plan {shared.listed(planned)}.",
        rerouting,
        *shared.shortage_text(design.years.unmet_shares, study.scenarios, "shortage_cost_per_unit"),
        *shared.objective_text(study.result.proof),
    ]


def network_text(study: NetworkStudy) -> str:
    result, scenarios = study.result, study.scenarios
    money = shared.money_like(result.optimised.cost)
    lines = [f"{study.network.name}, over {shared.scenarios_text(scenarios)}", ""]
    lines += [*decision(study), "", f"Undisturbed:       {money(result.disruption_free.cost)}"]
    for label, design in (
        ("Taking the risk", result.risk_taking),
        ("This design", result.optimised),
    ):
        costs = design.years.costs
        worst = shared.scenario_text(scenarios, costs.worst_scenario)
        lines.append(
            f"{label + ':':18} {money(costs.expected)} expected "
            f"({result.multiple(design):.2f} times), {money(costs.worst)} at worst ({worst})"
        )
    lines += [shared.proof_text(result.proof), *_scope_of_proof(study)]
    if len(study.links) > 1:
        lines += ["", "The links whose disruptions cost most:"]
        lines += [
            f"  {link.supplier} by {link.route}: {money(link.risk_taking)} taking the risk"
            + ("" if link.with_design is None else f", {money(link.with_design)} with this design")
            for link in study.links[:_MOST_NAMED]
        ]
    return "\n".join(lines)


def network_warnings(study: NetworkStudy) -> list[str]:
    warnings = [
        f"No scenario disrupts {link.supplier} by {link.route}, so it is taken as safe. "
        "Raise --scenarios if its disruptions are rare."
        for link in study.never_drawn
    ]
    if study.unfinished:
        comparisons = shared.counted(len(study.unfinished), "comparison")
        warnings.append(f"No time was left for {comparisons}. Raise --time-limit.")
    return warnings


def _scope_of_proof(study: NetworkStudy) -> list[str]:
    if not study.result.proven_for_own_days:
        return []
    return [
        "Only disruptions of the suppliers in the plan allow re-routing. The gap holds among the "
        "designs that re-route on those days."
    ]


def network_outline(study: NetworkStudy) -> Outline:
    design, names = study.result.optimised, _qualified(study)
    return Outline(
        case=study.network.name,
        scenarios=study.scenarios,
        design={
            "Suppliers": ", ".join(names),
            "Increments": str(design.plan.increments),
            "Re-routed": percent(design.rerouted_share),
            **shared.shortage_column(design.years.unmet_shares),
        },
        suppliers=len(names),
        increments=design.plan.increments,
        costs=design.years.costs,
        undisturbed=study.result.disruption_free.cost,
        proof=study.result.proof,
    )


def network_json(study: NetworkStudy) -> dict[str, object]:
    network, result = study.network, study.result
    plan, costs = result.optimised.plan, result.optimised.years.costs
    routes = zip(study.network.links, *result.optimised.route_shares, strict=True)
    return {
        "disruption_free": result.disruption_free.cost,
        "risk_taking": result.risk_taking.cost,
        "optimised": costs.expected,
        **shared.proof_json(result.proof),
        "proven_for_own_days": result.proven_for_own_days,
        "worst_year": {
            "scenario": study.scenarios.names[costs.worst_scenario],
            "cost": costs.worst,
        },
        "costs": costs.expected_by_kind,
        **shared.shortage_json(result.optimised.years.unmet_shares),
        "suppliers": _qualified(study),
        "increments": plan.increments,
        "capacity": network.capacity_with(plan.increments),
        "routes": [
            {
                "supplier": supplier,
                "route": route,
                "planned": float(share),
                "shipped": float(actual),
            }
            for (supplier, route), share, actual in routes
        ],
        "scenarios": len(study.scenarios),
        "links": study.links,
        "strategies": study.strategies,
        "information_windows": study.information_windows,
        "reroute_limits": study.reroute_limits,
        "unfinished": study.unfinished,
    }


def network_plan_csv(study: NetworkStudy) -> bytes:
    planned = study.result.optimised.plan.planned
    return shared.plan_csv(("supplier", "route"), study.network.links, planned)


def network_page(study: NetworkStudy, *, simulated: bool = False) -> str:
    result = study.result
    plans = [
        ("Taking the risk", result.risk_taking.years.costs),
        ("This design", result.optimised.years.costs),
    ]
    return render_page(
        "reports.design",
        "network.html",
        study=study,
        simulated=simulated,
        words=shared,
        money=shared.money_like(result.optimised.cost),
        decision=decision(study),
        scope_of_proof=_scope_of_proof(study),
        qualified=_qualified(study),
        routes=list(zip(study.network.links, *result.optimised.route_shares, strict=True)),
        strategies_chart=_strategies_chart(study) if study.strategies else None,
        years_chart=shared.years_chart(study.scenarios, plans, result.disruption_free.cost),
        stock_chart=_stock_chart(study),
    )


def _qualified(study: NetworkStudy) -> list[str]:
    names = (supplier.name for supplier in study.network.suppliers)
    return list(compress(names, study.result.optimised.plan.qualified))


def _route_names(study: NetworkStudy) -> list[str]:
    return [f"from {supplier} by {route}" for supplier, route in study.network.links]


def _strategies_chart(study: NetworkStudy) -> str:
    steps, calm = study.strategies, study.result.disruption_free.cost
    money = shared.money_like(study.result.optimised.cost)
    objective = study.result.proof.objective
    names = [step.name for step in steps]
    costs = [step.worst_year if objective == "worst" else step.expected for step in steps]
    with chart(8.4, 0.9 + 0.36 * len(steps)) as figure:
        axes = figure.subplots()
        axes.barh(names, costs, 0.62, color=[palette.GREY] * (len(steps) - 1) + [palette.BLUE])
        savings = [step.saving for step in steps]
        axes.barh(
            names,
            savings,
            0.62,
            left=costs,
            color=palette.GREEN,
            alpha=0.25,
            label="Saved by this step",
        )
        ends = np.add(costs, np.maximum(savings, 0))
        for name, cost, end in zip(names, costs, ends, strict=True):
            axes.annotate(money(cost), (end, name), (4, 0), textcoords="offset points", va="center")
        axes.axvline(calm, color=palette.INK, ls="--", lw=1, label="Undisturbed")
        axes.invert_yaxis()
        axes.set(xlim=(0, 1.1 * max(costs)), xlabel=shared.OBJECTIVES[objective].capitalize())
        axes.grid(visible=False)
        axes.tick_params(axis="y", length=0, labelcolor=palette.INK)
        figure.legend(loc="outside upper right", ncols=2)
        return data_uri(figure)


def _stock_chart(study: NetworkStudy) -> str:
    design = study.result.optimised
    plan = design.plan
    with chart(8.4, 5.2) as figure:
        grid = figure.add_gridspec(2, 1)
        upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        stock, orders = upper.subplots(), lower.subplots()
        shared.draw_stock(stock, design.years.stock, study.network.capacity_with(plan.increments))
        stock.set_ylabel("Stock at night")
        upper.legend(loc="outside upper left", ncols=3)

        weeks = np.arange(0, study.scenarios.days - 1, 7)
        weekly = np.add.reduceat(plan.planned, weeks, axis=1)
        below, bars, names = np.zeros(len(weeks)), [], []
        for name, amounts, share in zip(
            _route_names(study), weekly, design.route_shares[0], strict=True
        ):
            if share >= _SMALLEST_SHARE_NAMED / 10:
                bars.append(orders.bar(weeks + 3.5, amounts, 6, bottom=below)[0])
                names.append(name[0].upper() + name[1:60])
                below += amounts
        shared.months_along(orders)
        orders.set(ylabel="Planned orders a week", ylim=(0, 1.05 * below.max()))
        lower.legend(bars, names, loc="outside upper left", ncols=2)
        return data_uri(figure)
