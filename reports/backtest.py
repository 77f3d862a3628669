"""A backtest for the terminal, for scripts and as a list of orders."""

import codecs

from reports.spreadsheet import Sheet, csv_bytes
from training.backtest.run import Backtest


def backtest_json(policy: str, result: Backtest, *, simulated: bool) -> dict[str, object]:
    outcome, costs = result.outcome, result.outcome.costs
    return {
        "policy": policy,
        "from": outcome.window.first_day,
        "to": outcome.window.last_day,
        "total_eur": costs.total_eur,
        **{name: round(value, 2) for name, value in vars(costs).items()},
        "orders": outcome.order_counts(),
        "sq_total_eur": result.sq_total_eur,
        "share_of_sq": result.share_of_sq,
        "stop_days": result.stop_days,
        "stop_eur_per_teu": outcome.window.case.tariff.stop_eur_per_teu,
        "trained": result.trained,
        "optimal": result.optimal,
        "simulated_history": simulated,
        "remark": result.remark,
        "warnings": result.warnings,
    }


def backtest_text(policy: str, result: Backtest, *, simulated: bool) -> str:
    window, costs = result.outcome.window, result.outcome.costs
    share = "" if result.share_of_sq is None else f"{result.share_of_sq:.3f} of sq"
    amounts = [
        ("Freight", costs.freight_eur, ""),
        ("Holding", costs.holding_eur, ""),
        ("Shortage", costs.shortage_eur, f"{costs.shortage_teu:,g} TEU lost"),
        ("Closing stock", 0 - costs.closing_credit_eur, f"{result.outcome.stock_teu[-1]:,g} TEU"),
        ("Total", costs.total_eur, share),
    ]
    counts = ", ".join(f"{count} {name}" for name, count in result.outcome.order_counts().items())
    about = [
        f"{policy}, {window.first_day} to {window.last_day} ({window.days:,} days)",
        "The levels are SIMULATED, wholly or in part." if simulated else "",
        f"Trained on {result.trained.first} to {result.trained.last}." if result.trained else "",
        result.remark,
    ]
    return "\n".join(
        [
            *filter(None, about),
            "",
            *(f"{label:<14}{eur:>16,.2f} EUR  {extra}".rstrip() for label, eur, extra in amounts),
            "",
            f"Orders: {counts}.",
            f"Stop days: {result.stop_days:,}. A barge due on one is assumed to arrive by "
            f"emergency transport at {window.case.tariff.stop_eur_per_teu:,g} EUR/TEU.",
        ]
    )


def orders_csv(result: Backtest) -> bytes:
    """For scripts, so without the byte order mark that spreadsheets like."""
    rows = [(order.day, order.order_type) for order in result.outcome.orders]
    table = Sheet(title="Orders", columns=("date", "order_type"), rows=rows)
    return csv_bytes(table).removeprefix(codecs.BOM_UTF8)
