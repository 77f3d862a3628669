"""Wording, chart parts and tables that the design reports have in common."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta

import numpy as np
from matplotlib.axes import Axes

from reports.page import palette
from reports.page.charts import chart, data_uri
from reports.page.numbers import number, percent
from reports.spreadsheet import Sheet, csv_bytes
from resilience.costs import YearCosts
from resilience.scenarios import MONTH_OF_DAY, Scenarios
from resilience.solving.linear import Floats
from resilience.solving.solve import Proof

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
OBJECTIVES = {"expected": "expected cost", "worst": "cost of the worst year"}
_LEAST_UNMET_SHARE = 0.0005  # less would read as 0.0%
_MONTH_STARTS = np.searchsorted(MONTH_OF_DAY, range(12))


def money_like(cost: float) -> Callable[..., str]:
    """A format that gives `cost` four digits. The file chooses the unit of money."""
    return lambda value, signed=False: number(value, _decimals(cost), signed=signed)


def _decimals(size: float) -> int:
    return min(max(3 - math.floor(math.log10(size or 1)), 0), 6)


def quantity(value: float) -> str:
    return number(value, 0 if value >= 100 or round(value, 2) == round(value) else 2)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def scenarios_text(scenarios: Scenarios) -> str:
    years = scenarios.real_years
    text = f"{len(years)} years from {years[0]} to {years[-1]}" if years[1:] else f"year {years[0]}"
    if mixed := len(scenarios) - len(years):
        text += f" and {counted(mixed, 'recombination')} of their quarters"
    return f"the {text}"


def scenario_text(scenarios: Scenarios, index: int) -> str:
    name = scenarios.names[index]
    return name if index < len(scenarios.real_years) else f"quarters of {name.replace('/', ', ')}"


def gap_text(proof: Proof) -> str:
    """Rounded up, since it is a guarantee."""
    return percent(math.ceil(round(proof.gap * 1e4, 6)) / 1e4, 2)


def proof_text(proof: Proof) -> str:
    lower = money_like(proof.upper)(proof.lower)
    claim = (
        f"No plan can cost less than {lower}{' in its worst year' * (proof.objective == 'worst')}, "
        f"so this one is within {gap_text(proof)} of the best."
    )
    return {
        "gap reached": claim,
        "time limit": f"The time limit ended the search. {claim}",
        "precision limit": f"Rounding ended the search short of the gap asked for. {claim}",
    }[proof.stop_reason]


def proof_json(proof: Proof) -> dict[str, object]:
    return {
        "objective": proof.objective,
        "objective_cost": proof.upper,
        "gap": proof.gap,
        "lower_bound": proof.lower,
        "stop_reason": proof.stop_reason,
    }


def objective_text(proof: Proof) -> list[str]:
    if proof.objective == "expected":
        return []
    return ["This makes the worst year as cheap as it can be. Savings are in that year's cost."]


def shortage_text(unmet_shares: Floats, scenarios: Scenarios, cost_key: str) -> list[str]:
    """The cheapest design may well stop the plant. Nobody should sign that unawares."""
    worst = int(unmet_shares.argmax())
    if unmet_shares[worst] < _LEAST_UNMET_SHARE:
        return []
    return [
        f"This lets the plant run dry: {percent(unmet_shares.mean(), 1)} of demand goes unmet in "
        f"an average year, and {percent(unmet_shares[worst], 1)} at worst "
        f"({scenario_text(scenarios, worst)}). If that is too much, raise {cost_key}."
    ]


def shortage_column(unmet_shares: Floats) -> dict[str, str]:
    return {"Demand unmet": percent(unmet_shares.mean(), 1)}


def shortage_json(unmet_shares: Floats) -> dict[str, object]:
    return {"unmet_share": {"mean": float(unmet_shares.mean()), "most": float(unmet_shares.max())}}


def storage_text(increments: int, size: float, capacity: float) -> str:
    if not increments:
        return f"keep the storage at {quantity(capacity)}"
    steps = counted(increments, "increment")
    return f"add {steps} of {quantity(size)}, for a capacity of {quantity(capacity)}"


def months_along(axes: Axes) -> None:
    axes.set_xticks(_MONTH_STARTS, [""] * 12)
    axes.set_xticks(_MONTH_STARTS + 15, MONTHS, minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.set_xlim(0, len(MONTH_OF_DAY))


def draw_stock(axes: Axes, stock: Floats, capacity: float) -> None:
    """`stock` is by scenario and day."""
    days = np.arange(stock.shape[1])
    low, high = stock.min(axis=0), stock.max(axis=0)
    axes.fill_between(
        days, low, high, color=palette.SKY, alpha=0.35, lw=0, label="Range of the years"
    )
    axes.plot(days, stock.mean(axis=0), color=palette.BLUE, label="Mean")
    axes.axhline(capacity, color=palette.MUTED, ls="--", lw=1, label="Capacity")
    axes.set_ylim(0, 1.08 * capacity or 1)
    months_along(axes)


def years_chart(scenarios: Scenarios, series: Sequence[tuple[str, YearCosts]], calm: float) -> str:
    """The cost of each real year under one or two plans; the last is the one recommended."""
    years = scenarios.real_years
    width = 0.8 / len(series)
    with chart(8.4, 2.9) as figure:
        axes = figure.subplots()
        for index, (label, costs) in enumerate(series):
            places = np.array(years) + (index + 0.5) * width - 0.4
            colour = palette.BLUE if index == len(series) - 1 else palette.GREY
            axes.bar(places, costs.totals[: len(years)], width, color=colour, label=label)
        axes.axhline(calm, color=palette.INK, ls="--", lw=1, label="Undisturbed")
        axes.set_xticks(years[:: math.ceil(len(years) / 14)])
        axes.set_ylabel("Cost of the year")
        figure.legend(loc="outside upper left", ncols=3)
        return data_uri(figure)


def plan_csv(headings: Sequence[str], labels: Sequence[Sequence[str]], planned: Floats) -> bytes:
    """A row for each order. `labels` say, under `headings`, what each row of `planned` is."""
    decimals = _decimals(planned.sum() / planned.size * 10)

    def rows() -> Iterator[list[str | int | float]]:
        for day, amounts in enumerate(planned.T.round(decimals).tolist()):
            when = date(2001, 1, 1) + timedelta(day)  # any year of 365 days
            for label, amount in zip(labels, amounts, strict=True):
                if amount > 0:
                    yield [when.month, when.day, *label, amount]

    columns = ["order_month", "order_day", *headings, "quantity"]
    return csv_bytes(Sheet(title="Plan", columns=columns, rows=list(rows())))
