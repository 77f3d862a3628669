"""A backtest for the terminal, for scripts and as a list of orders."""

import codecs
from collections.abc import Iterator

from policies.terms.material import Material
from reports.assumptions import days_text, quantity_text, stop_text
from reports.spreadsheet import Sheet, csv_bytes
from training.backtest.names import RIVALS
from training.backtest.run import Backtest
from training.simulation.accounting import Costs


def backtest_json(
    policy: str, result: Backtest, material: Material, *, simulated: bool, actuals: str
) -> dict[str, object]:
    outcome, costs = result.outcome, result.outcome.costs
    value: dict[str, object] = {
        "policy": policy,
        "from": outcome.window.first_day,
        "to": outcome.window.last_day,
        "unit": material.unit,
        **costs_json(costs),
        "orders": outcome.order_counts(),
    }
    for name in ("sq", *RIVALS):
        other = result.others.get(name)
        value[f"{name}_total_eur"] = other and other.costs.total_eur
        value[f"{name}_shortage_days"] = other and other.costs.shortage_days
        value[f"share_of_{name}"] = result.share_of(name)
    return value | {
        "stop_days": result.stop_days,
        "stop_eur_per_teu": outcome.window.case.tariff.stop_eur_per_teu,
        "trained": result.trained,
        "optimal": result.optimal,
        "only_a_bound": result.orders_total_eur is not None,
        "orders_total_eur": result.orders_total_eur or costs.total_eur,
        "simulated_history": simulated,
        "actuals": actuals or None,
        "remark": result.remark,
        "warnings": result.warnings,
    }


def backtest_text(
    policy: str, result: Backtest, material: Material, *, simulated: bool, actuals: str
) -> str:
    window = result.outcome.window
    counts = ", ".join(f"{count} {name}" for name, count in result.outcome.order_counts().items())
    about = [
        f"{policy}, {window.first_day} to {window.last_day} ({window.days:,} days)",
        "The levels are SIMULATED, wholly or in part." if simulated else "",
        actuals,
        f"Trained on {result.trained.first} to {result.trained.last}." if result.trained else "",
        result.remark,
    ]
    return "\n".join(
        [
            *filter(None, about),
            "",
            *(
                f"{label:<14}{eur:>16,.2f} EUR  {extra}".rstrip()
                for label, eur, extra in _amounts(result, material)
            ),
            "",
            *_against_rivals(policy, result),
            f"Orders: {counts}.",
            f"Stop days: {result.stop_days:,}. A barge due on one {stop_text(material)}.",
        ]
    )


def orders_csv(result: Backtest) -> bytes:
    """One row for each load and each cut."""
    rows = [(order.day, order.order_type) for order in result.outcome.orders]
    return plain_csv(Sheet(title="Orders", columns=("date", "order_type"), rows=rows))


def plain_csv(table: Sheet) -> bytes:
    """For scripts, so without the byte order mark of spreadsheets."""
    return csv_bytes(table).removeprefix(codecs.BOM_UTF8)


def costs_json(costs: Costs) -> dict[str, float]:
    return {
        "total_eur": costs.total_eur,
        **{name: round(value, 2) for name, value in vars(costs).items()},
        "fill_rate": round(costs.fill_rate, 5),
    }


def _amounts(result: Backtest, material: Material) -> Iterator[tuple[str, float, str]]:
    outcome, costs = result.outcome, result.outcome.costs
    yield "Freight", costs.freight_eur, ""
    yield "Holding", costs.holding_eur, ""
    if not outcome.window.keeps_to_plan:
        yield "Waiting", costs.waiting_eur, ""
    lost = f"{quantity_text(costs.shortage_teu, material)} lost"
    if costs.shortage_days:
        lost += f" on {days_text(costs.shortage_days)}, a fill rate of {costs.fill_rate:.3%}"
    yield "Shortage", costs.shortage_eur, lost
    if outcome.window.case.restart_eur:
        yield "Restarts", costs.restart_eur, ""
    if outcome.window.case.cut:
        yield "Cuts", costs.cut_eur, f"on {days_text(costs.cut_days)}"
    closing_teu = float(outcome.stock_teu[-1] + outcome.outside_teu[-1])
    yield "Closing stock", 0 - costs.closing_credit_eur, quantity_text(closing_teu, material)
    baseline = "reorder" if "reorder" in result.others else "sq"
    share = result.share_of(baseline)
    label = "Total" if result.orders_total_eur is None else "Lower bound"
    yield label, costs.total_eur, "" if share is None else f"{share:.3f} of {baseline}"


def _against_rivals(policy: str, result: Backtest) -> Iterator[str]:
    for name in RIVALS:
        if name != policy and (share := result.share_of(name)) is not None:
            costs = result.others[name].costs
            saving = "could save at most" if result.orders_total_eur is not None else "saves"
            verb = f"{saving} {1 - share:.1%}" if share <= 1 else f"costs {share - 1:.1%} more"
            yield (
                f"Against {name} ({costs.total_eur:,.0f} EUR, short on "
                f"{days_text(costs.shortage_days)}) it {verb}."
            )
