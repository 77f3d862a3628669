"""A network's design as a page, as a few lines of text, as JSON and as a list of orders."""

import numpy as np

from reports.design import shared
from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.numbers import percent
from reports.page.render import render_page
from resilience.network.study import NetworkStudy

_SMALLEST_SHARE_NAMED = 0.005


def decision(study: NetworkStudy) -> list[str]:
    network, design = study.network, study.result.optimised
    plan = design.plan
    chosen = [
        s.name for s, qualified in zip(network.suppliers, plan.qualified, strict=True) if qualified
    ]
    others = [supplier.name for supplier in network.suppliers if supplier.name not in chosen]
    storage = shared.storage_text(
        plan.increments, network.increments.size, network.capacity_with(plan.increments)
    )
    routes = list(zip(_route_names(study), *design.route_shares, strict=True))
    planned = [
        f"{percent(share)} {name}" for name, share, _ in routes if share >= _SMALLEST_SHARE_NAMED
    ]
    rerouting = "Re-routing plays next to no part."
    if design.rerouted_share >= _SMALLEST_SHARE_NAMED:
        rerouting = (
            f"When the river is disrupted, re-route: {percent(design.rerouted_share)} of the plan "
            "moves to another day or route in an average year."
        )
    return [
        f"Buy from {shared.listed(chosen)}."
        + (f" Do not qualify {shared.listed(others)}." if others else ""),
        f"{storage.capitalize()}.",
        f"Plan {shared.listed(planned)}.",
        rerouting,
    ]


def network_text(study: NetworkStudy) -> str:
    result, scenarios = study.result, study.scenarios
    money = shared.money_like(result.optimised.cost)
    lines = [f"{study.network.name}, over {shared.scenarios_text(scenarios)}", ""]
    lines += [*decision(study), "", f"Undisturbed river: {money(result.disruption_free.cost)}"]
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
    return "\n".join([*lines, shared.proof_text(result.proof)])


def network_json(study: NetworkStudy) -> dict[str, object]:
    network, result = study.network, study.result
    plan, costs = result.optimised.plan, result.optimised.years.costs
    routes = zip(_route_labels(study), *result.optimised.route_shares, strict=True)
    return {
        "disruption_free": result.disruption_free.cost,
        "risk_taking": result.risk_taking.cost,
        "optimised": costs.expected,
        "gap": result.proof.gap,
        "lower_bound": result.proof.lower,
        "stop_reason": result.proof.stop_reason,
        "worst_year": {
            "scenario": study.scenarios.names[costs.worst_scenario],
            "cost": costs.worst,
        },
        "costs": costs.expected_by_kind,
        "suppliers": [
            s.name for s, chosen in zip(network.suppliers, plan.qualified, strict=True) if chosen
        ],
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
        "strategies": study.strategies,
        "information_windows": study.information_windows,
        "reroute_limits": study.reroute_limits,
        "unfinished": study.unfinished,
    }


def network_plan_csv(study: NetworkStudy) -> bytes:
    planned = study.result.optimised.plan.planned
    return shared.plan_csv(("supplier", "route"), _route_labels(study), planned)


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
        routes=list(zip(_route_labels(study), *result.optimised.route_shares, strict=True)),
        strategies_chart=_strategies_chart(study) if study.strategies else None,
        years_chart=shared.years_chart(study.scenarios, plans, result.disruption_free.cost),
        stock_chart=_stock_chart(study),
    )


def _route_labels(study: NetworkStudy) -> list[tuple[str, str]]:
    return [(study.network.suppliers[i].name, route.name) for i, route in study.network.routes]


def _route_names(study: NetworkStudy) -> list[str]:
    return [f"from {supplier} by {route}" for supplier, route in _route_labels(study)]


def _strategies_chart(study: NetworkStudy) -> str:
    steps, calm = study.strategies, study.result.disruption_free.cost
    money = shared.money_like(study.result.optimised.cost)
    names, costs = [step.name for step in steps], [step.expected for step in steps]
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
        ends = [max(step.expected + step.saving, step.expected) for step in steps]
        for name, cost, end in zip(names, costs, ends, strict=True):
            axes.annotate(money(cost), (end, name), (4, 0), textcoords="offset points", va="center")
        axes.axvline(calm, color=palette.INK, ls="--", lw=1, label="Undisturbed river")
        axes.invert_yaxis()
        axes.set(xlim=(0, 1.1 * max(costs)), xlabel="Expected cost of a year")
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
