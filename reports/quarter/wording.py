"""The review's plain names, and its quantities in each material's own unit."""

from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.page.numbers import number, percent
from reports.wording.language import capitalised, words_in
from training.review.costs import BenchmarkName, CostComparison
from training.simulation.accounting import Outcome

BENCHMARKS: dict[BenchmarkName, str] = {
    "former": "the site's former rule",
    "reorder": "a tuned reorder point",
    "sq": "a reorder point without safety stock",
}
AS_ORDERED, FOLLOWING, PERFECT = "What happened", "Always following the advice", "With hindsight"


def period_text(period: Period) -> str:
    words = words_in("en")
    if period.days == 1:
        return words.full_day(period.last)
    first = words.short_day if period.first.year == period.last.year else words.full_day
    return f"{first(period.first)} to {words.full_day(period.last)}"


def amount(value: float, unit: str) -> str:
    """An estimate has no more digits than it deserves."""
    return f"{number(value, 0 if abs(value) >= 100 else 1).removesuffix('.0')}\u00a0{unit}"


def quantity(teu: float, material: Material) -> str:
    return amount(teu * material.units_per_teu, material.unit)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def ways_of_ordering(costs: CostComparison) -> dict[str, Outcome]:
    """By their plain names, what happened first."""
    ways = {AS_ORDERED: costs.as_ordered}
    if costs.following:
        ways[FOLLOWING] = costs.following.outcome
    ways[capitalised(BENCHMARKS[costs.benchmark.name])] = costs.without_advice.outcome
    if costs.references:
        ways[PERFECT] = costs.references.perfect
    return ways


def fill_rate(share: float | None) -> str:
    """Never rounded up to 100%."""
    return "100%" if share == 1 else percent(share and min(share, 0.999), 1)
