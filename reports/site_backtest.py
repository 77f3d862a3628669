"""The backtest of a whole site, for the terminal, for scripts and as a list of orders."""

from collections.abc import Iterator, Sequence

from policies.terms.material import Material
from reports.assumptions import days_text
from reports.backtest import costs_json, plain_csv
from reports.spreadsheet import Sheet
from training.backtest.site import SiteBacktest


def site_json(
    policy: str, result: SiteBacktest, materials: Sequence[Material], simulated: bool, actuals: str
) -> dict[str, object]:
    value: dict[str, object] = {
        "policy": policy,
        "from": result.period.first,
        "to": result.period.last,
        **costs_json(result.costs()),
        "materials": {
            it.number: {
                "unit": it.unit,
                **costs_json(result.outcomes[it.number].costs),
                "orders": result.outcomes[it.number].order_counts(),
            }
            for it in materials
        },
    }
    for name in result.rivals:
        value[f"{name}_total_eur"] = result.costs(name).total_eur
        value[f"{name}_shortage_days"] = result.costs(name).shortage_days
        value[f"share_of_{name}"] = result.share_of(name)
    return value | {
        "rivals_tuned": result.tuned,
        "simulated_history": simulated,
        "actuals": actuals or None,
        "warnings": result.warnings,
    }


def site_text(
    policy: str, result: SiteBacktest, materials: Sequence[Material], simulated: bool, actuals: str
) -> str:
    days, costs = result.period, result.costs()
    about = [
        f"{policy}, {days.first} to {days.last} ({days.days:,} days), the whole site",
        "The levels are SIMULATED, wholly or in part." if simulated else "",
        actuals,
    ]
    amounts = [
        ("Freight", costs.freight_eur, ""),
        ("Holding", costs.holding_eur, ""),
        ("Waiting", costs.waiting_eur, ""),
        ("Shortage", costs.shortage_eur, f"on {days_text(costs.shortage_days)}"),
        ("Restarts", costs.restart_eur, ""),
        ("Cuts", costs.cut_eur, f"on {days_text(costs.cut_days)}"),
        ("Closing stock", 0 - costs.closing_credit_eur, ""),
        ("Total", costs.total_eur, ""),
    ]
    return "\n".join(
        [
            *filter(None, about),
            "",
            *(f"{label:<14}{eur:>16,.2f} EUR  {extra}".rstrip() for label, eur, extra in amounts),
            "",
            *(_material_line(it, result) for it in materials),
            "",
            *_against_rivals(policy, result),
            f"Both rules were tuned on {result.tuned.first} to {result.tuned.last}.",
        ]
    )


def site_orders_csv(result: SiteBacktest) -> bytes:
    """One row for each load and each cut, by day."""
    rows = [
        (order.day, number, order.order_type)
        for number, outcome in result.outcomes.items()
        for order in outcome.orders
    ]
    rows.sort(key=lambda row: row[0])
    return plain_csv(Sheet(title="Orders", columns=("date", "material", "order_type"), rows=rows))


def _material_line(material: Material, result: SiteBacktest) -> str:
    outcome = result.outcomes[material.number]
    counts = ", ".join(f"{count:,} {name}" for name, count in outcome.order_counts().items())
    return (
        f"{material.number} {material.name}".strip()
        + f": {outcome.costs.total_eur:,.0f} EUR, short "
        f"on {days_text(outcome.costs.shortage_days)}. Orders: {counts}."
    )


def _against_rivals(policy: str, result: SiteBacktest) -> Iterator[str]:
    for name in result.rivals:
        if name != policy and (share := result.share_of(name)) is not None:
            costs = result.costs(name)
            verb = f"saves {1 - share:.1%}" if share <= 1 else f"costs {share - 1:.1%} more"
            yield (
                f"Against {name} ({costs.total_eur:,.0f} EUR, short on "
                f"{days_text(costs.shortage_days)}) it {verb}."
            )
