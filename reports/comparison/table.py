"""One row for each policy, seed and year, for an analyst's own sums."""

from reports.spreadsheet import Sheet, Value
from training.comparison.compare import Comparison

_COSTS = ("freight_eur", "holding_eur", "shortage_eur", "closing_credit_eur", "shortage_teu")


def comparison_table(comparison: Comparison, *, simulated: bool) -> Sheet:
    rows: list[list[Value]] = [
        [
            standing.policy,
            seed.walk.seed,
            year.period.first.year,
            year.period.first,
            year.period.last,
            year.costs.total_eur,
            None if year.share is None else round(year.share, 4),
            *(round(getattr(year.costs, name), 2) for name in _COSTS),
            *year.orders.values(),
            year.trained.first if year.trained else None,
            year.trained.last if year.trained else None,
            "simulated" if simulated else "measured",
        ]
        for standing in comparison.standings
        for seed in standing.seeds
        for year in seed.years
    ]
    columns = [
        *("policy", "seed", "year", "from", "to", "total_eur", "share_of_sq", *_COSTS),
        *(f"orders_{kind.name}" for kind in comparison.window.case.order_types),
        *("trained_from", "trained_to", "levels"),
    ]
    return Sheet(title="Comparison", columns=columns, rows=rows)
