"""One row for each policy, seed and year: for an analyst's own sums, and for the page's."""

import pandas as pd

from policies.terms.material import Material
from reports.spreadsheet import Sheet, Value
from training.backtest.names import PERFECT
from training.comparison.compare import Comparison
from training.comparison.standings import SeedResult

_COSTS = ("freight_eur", "holding_eur", "shortage_eur", "closing_credit_eur")


def comparison_table(comparison: Comparison, material: Material, *, simulated: bool) -> Sheet:
    rows = [
        row
        for standing in comparison.standings
        for seed in standing.seeds
        for row in _rows(comparison, seed, material, simulated)
    ]
    return Sheet(
        title="Comparison", columns=list(rows[0]), rows=[list(row.values()) for row in rows]
    )


def typical_years(comparison: Comparison, material: Material) -> pd.DataFrame:
    """The rows of each policy's median seed."""
    seeds = (standing.typical for standing in comparison.standings)
    return pd.DataFrame([row for seed in seeds for row in _rows(comparison, seed, material)])


def _rows(
    comparison: Comparison, seed: SeedResult, material: Material, simulated: bool = False
) -> list[dict[str, Value]]:
    rows = []
    for index, year in enumerate(seed.years):
        row: dict[str, Value] = {
            "policy": seed.walk.policy,
            "seed": seed.walk.seed,
            "year": year.period.first.year,
            "from": year.period.first,
            "to": year.period.last,
            "total_eur": year.costs.total_eur,
        }
        for name in dict.fromkeys(["sq", comparison.baseline.policy]):
            their_eur = comparison.standing(name).typical.years[index].costs.total_eur
            share = round(year.costs.total_eur / their_eur, 4) if their_eur > 0 else None
            row[f"share_of_{name}"] = share
        row |= {name: round(getattr(year.costs, name), 2) for name in _COSTS}
        row["shortage_teu"] = round(year.costs.shortage_teu, 2)
        row |= {f"orders_{name}": loads for name, loads in year.orders.items()}
        row["trained_from"] = year.trained.first if year.trained else None
        row["trained_to"] = year.trained.last if year.trained else None
        row["levels"] = "simulated" if simulated else "measured"
        row["waiting_eur"] = round(year.costs.waiting_eur, 2)
        row["shortage_days"] = year.costs.shortage_days
        if material.unit == "t":
            row["shortage_t"] = round(year.costs.shortage_teu * material.units_per_teu, 2)
        if not material.has_teu:
            del row["shortage_teu"]
        if comparison.bound_remark:
            row["only_a_bound"] = "yes" if seed.walk.policy == PERFECT else "no"
        rows.append(row)
    return rows
