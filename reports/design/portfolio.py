"""A portfolio's design as a page, as a few lines of text, as JSON and as a list of orders."""

from statistics import fmean

from reports.design import shared
from reports.design.sweep import Outline
from reports.page.charts import chart, data_uri
from reports.page.numbers import percent
from reports.page.render import render_page
from resilience.portfolio.design import PortfolioResult
from resilience.portfolio.study import PortfolioStudy

_MOST_NAMED = 4


def decision(study: PortfolioStudy) -> list[str]:
    portfolio, design = study.portfolio, study.joint.optimised
    by_suppliers: dict[tuple[str, ...], list[str]] = {}
    for supply in design.supply():
        by_suppliers.setdefault(supply.suppliers, []).append(supply.product)
    sentences = []
    for names, products in by_suppliers.items():
        are_all_of_many = len(products) == len(portfolio.products) > _MOST_NAMED
        which = f"all {len(products)} products" if are_all_of_many else shared.listed(products)
        suppliers = shared.listed([f"“{name}”" for name in names])
        sentences.append(f"For {which}, qualify {suppliers}{' only' * (len(names) == 1)}.")
    for site, increments, steps, capacity in zip(
        ("port", "plant"),
        (design.plan.port_increments, design.plan.plant_increments),
        (portfolio.port_increments, portfolio.plant_increments),
        design.capacities,
        strict=True,
    ):
        sentences.append(f"At the {site}, {shared.storage_text(increments, steps.size, capacity)}.")
    unmet = design.years.unmet_shares
    sentences += shared.shortage_text(unmet, study.scenarios, "shortage_cost_per_good")
    return sentences + shared.objective_text(study.joint.proof)


def comparison(study: PortfolioStudy) -> str | None:
    if study.saving is None:
        return None
    money = shared.money_like(study.joint.optimised.cost)
    text = f"Planned alone, the products cost {money(study.alone_cost)} in all"
    text += ", each in its worst year. " if study.joint.proof.objective == "worst" else ". "
    if study.saving <= 1e-4 * study.joint.optimised.cost:
        return text + "The joint plan saves nothing on that."
    text += f"The joint plan saves {money(study.saving)}"
    if study.saving_share is None:
        return text + "."
    return f"{text}, which is {percent(study.saving_share, 1)} of what disruptions add."


def portfolio_text(study: PortfolioStudy) -> str:
    joint, scenarios = study.joint, study.scenarios
    costs, money = joint.optimised.years.costs, shared.money_like(joint.optimised.cost)
    lines = [
        f"{study.portfolio.name}, over {shared.scenarios_text(scenarios)}",
        "",
        *decision(study),
        "",
        f"Undisturbed river: {money(joint.disruption_free)}",
        f"This design:       {money(costs.expected)} expected, {money(costs.worst)} at worst "
        f"({shared.scenario_text(scenarios, costs.worst_scenario)})",
        shared.proof_text(joint.proof),
        comparison(study),
    ]
    return "\n".join(line for line in lines if line is not None)


def portfolio_json(study: PortfolioStudy) -> dict[str, object]:
    together = study.joint.side_by_side
    return {
        **_result_json(study.joint),
        "scenarios": len(study.scenarios),
        "alone": study.alone_cost,
        "side_by_side": None
        if together is None
        else together.years.costs.by(study.joint.proof.objective),
        "saving": study.saving,
        "alone_plans": [_result_json(result) for result in study.alone],
    }


def _result_json(result: PortfolioResult) -> dict[str, object]:
    design = result.optimised
    return {
        "disruption_free": result.disruption_free,
        "optimised": design.cost,
        **shared.proof_json(result.proof),
        "worst_year_cost": design.years.costs.worst,
        "costs": design.years.costs.expected_by_kind,
        **shared.shortage_json(design.years.unmet_shares),
        "port_increments": design.plan.port_increments,
        "plant_increments": design.plan.plant_increments,
        "products": design.supply(),
    }


def portfolio_outline(study: PortfolioStudy) -> Outline:
    design = study.joint.optimised
    plan, supplies = design.plan, design.supply()
    several = sum(len(supply.suppliers) > 1 for supply in supplies)
    columns = {
        "Several suppliers for": f"{several} of {len(supplies)}",
        "By barge": percent(fmean(supply.global_share for supply in supplies)),
        "Increments, port + plant": f"{plan.port_increments} + {plan.plant_increments}",
        **shared.shortage_column(design.years.unmet_shares),
    }
    if study.alone:
        columns["Joint plan saves"] = percent(study.saving_share, 1)
    return Outline(
        case=study.portfolio.name,
        scenarios=study.scenarios,
        design=columns,
        suppliers=int(plan.qualified.sum()),
        increments=plan.port_increments + plan.plant_increments,
        costs=design.years.costs,
        undisturbed=study.joint.disruption_free,
        proof=study.joint.proof,
    )


def portfolio_plan_csv(study: PortfolioStudy) -> bytes:
    products = study.portfolio.products
    labels = [(products[index].name, source.name) for index, source in study.portfolio.sources]
    return shared.plan_csv(("product", "supplier"), labels, study.joint.optimised.plan.planned)


def portfolio_page(study: PortfolioStudy, *, simulated: bool = False) -> str:
    joint = study.joint
    plans = [("Joint plan", joint.optimised.years.costs)]
    if joint.side_by_side:
        plans.insert(0, ("Single plans, side by side", joint.side_by_side.years.costs))
    return render_page(
        "reports.design",
        "portfolio.html",
        study=study,
        simulated=simulated,
        words=shared,
        money=shared.money_like(joint.optimised.cost),
        decision=decision(study),
        comparison=comparison(study),
        plans=plans,
        years_chart=shared.years_chart(study.scenarios, plans, joint.disruption_free),
        stock_chart=_stock_chart(study),
    )


def _stock_chart(study: PortfolioStudy) -> str:
    design = study.joint.optimised
    spaces = (design.years.port_space, design.years.plant_space)
    with chart(8.4, 4.6) as figure:
        both = figure.subplots(2, 1)
        for axes, site, space, capacity in zip(
            both, ("port", "plant"), spaces, design.capacities, strict=True
        ):
            shared.draw_stock(axes, space, capacity)
            axes.set_ylabel(f"Space in use at the {site}")
        figure.legend(*both[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
        return data_uri(figure)
