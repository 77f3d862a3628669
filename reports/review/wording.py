"""The review's plain names, and its quantities in each material's own unit."""

import math
from collections.abc import Mapping

from policies.terms.calendar import Period
from policies.terms.case import Case
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.page.numbers import number, percent
from reports.wording.language import capitalised, words_in
from reports.wording.orders import decision_text, order_type_text
from training.baselines.simple_rules import regular_barge
from training.baselines.site_rules import MaterialRule
from training.review.benchmarks import Benchmark
from training.review.costs import CostComparison
from training.simulation.accounting import Outcome

BENCHMARKS = {
    "former": "the site's former rule",
    "dual": "a good planner's rule",
    "together": "a good planner's rule for the site",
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
    for benchmark, played in costs.rivals.items():
        ways[capitalised(BENCHMARKS[benchmark.name])] = played.outcome
    if costs.references:
        ways[PERFECT] = costs.references.perfect
    return ways


def rule_text(benchmark: Benchmark, case: Case, material: Material) -> str:
    """All that the rule does, so that a reader could follow it by hand."""
    words, rule = words_in("en"), benchmark.rule

    def way(name: str) -> str:
        return order_type_text(words, case.order_type(name))

    if isinstance(rule, MaterialRule):
        return f"{_joint_rule_text(rule, case)} {_tuning_text(benchmark)}"
    point = quantity(rule.position_days * case.demand.teu_per_day, material)
    text = (
        f"{capitalised(BENCHMARKS[benchmark.name])} orders by {way(rule.ordered_type(case))} when "
        f"stock and open orders fall to {point}, "
    )
    if rule.no_barge_below_cm > -math.inf:
        text += f"but not below {words.centimetres(rule.no_barge_below_cm)}."
    else:
        text += "whatever the river does."
    if others := [
        f"by {way(name)} when they cover {words.days(max(days, 0))} or less"
        for name, days in rule.cover_days.items()
    ]:
        text += f" It orders {words.listing(others)}."
        if rule.barges_count_from_cm > -math.inf:
            level = words.centimetres(rule.barges_count_from_cm)
            text += f" Below {level}, it counts on no barge for that cover."
    elif len(case.order_types) > 1:
        text += " It orders in no other way."
    return text if benchmark.name == "former" else f"{text} {_tuning_text(benchmark)}"


def _joint_rule_text(rule: MaterialRule, case: Case) -> str:
    words = words_in("en")

    def at(days: Mapping[str, float]) -> str:
        return words.listing(
            [
                f"{'a' if name == CUT else 'by'} {decision_text(words, name, case)} at "
                f"{words.days(own)}"
                for name, own in days.items()
                if own
            ]
        )

    barge = {regular_barge(case).name: rule.position_days}
    parts = {
        "It orders {} of stock and open orders.": barge,
        f"Below {words.centimetres(rule.low_water_cm)} it orders {{}}.": rule.low_water_days,
        "By the days of cover left, it orders {}.": rule.cover_days,
    }
    sentences = [
        f"{capitalised(BENCHMARKS['together'])} lets the material with the least cover go first.",
        *(text.format(at(days)) for text, days in parts.items() if any(days.values())),
        f"It orders no barge below {words.centimetres(rule.no_barge_below_cm)}.",
    ]
    return " ".join(sentences)


def _tuning_text(benchmark: Benchmark) -> str:
    days = benchmark.tuned_on
    years = f"the levels of {days.first.year} to {days.last.year}" if days else "simulated years"
    return f"Its figures are those that cost least on {years}."


def fill_rate(share: float | None) -> str:
    """Never rounded up to 100%."""
    return "100%" if share == 1 else percent(share and min(share, 0.999), 1)
