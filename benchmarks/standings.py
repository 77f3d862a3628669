"""Trees of several seeds beside their rivals, and whether they meet a target."""

from dataclasses import dataclass
from statistics import fmean, median

from advisor.commands.context import text_table
from benchmarks.reference import verdict
from policies.terms.calendar import Period
from training.simulation.accounting import Costs

Draws = list[Costs]


@dataclass(frozen=True)
class Target:
    days: Period
    share: float  # of the first rival
    days_short: float
    aimed_share: float
    aimed_days_short: float


def standings(name: str, target: Target, seeds: list[Draws], rivals: dict[str, Draws]) -> str:
    def figures(draws: Draws) -> list[float]:
        pairs = zip(draws, next(iter(rivals.values())), strict=True)
        each = [(it.total_eur, it.total_eur / by.total_eur, it.shortage_days) for it, by in pairs]
        return list(map(fmean, zip(*each, strict=True)))

    rows = {f"trees, seed {seed}": figures(draws) for seed, draws in enumerate(seeds)}
    _, share, days_short = middle = list(map(median, zip(*rows.values(), strict=True)))
    rows |= {"trees, median": middle, **{rival: figures(own) for rival, own in rivals.items()}}
    cells = ([key, f"{eur:,.0f}", f"{of:.3f}", f"{n:.1f}"] for key, (eur, of, n) in rows.items())
    verdicts = (
        verdict("Floor", share, target.share),
        verdict("Days short", days_short, target.days_short),
        verdict("Aim", share, target.aimed_share),
        verdict("Days short", days_short, target.aimed_days_short),
    )
    table = text_table(["Policy", "EUR", "Share", "Days short"], cells)
    return f"{name}, {target.days.first} to {target.days.last}\n{table}\n{' '.join(verdicts)}\n"
