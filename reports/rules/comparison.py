"""An old policy against a new one, as an approver reads it."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from policies.briefing.grounds import guard_grounds, rule_grounds
from policies.decision.advice import Advice
from policies.terms.calendar import Period
from reports.page.numbers import number, percent
from reports.rules.side_by_side import RulePair, side_by_side_text
from reports.rules.text import WIDTH

_MOST_MORNINGS = 40


@dataclass(frozen=True, kw_only=True)
class PolicyCost:
    total_eur: float
    shortage_teu: float
    shortage_days: int
    orders: dict[str, int]  # by order type
    in_sample_days: int  # those of the period that it was trained on


@dataclass(frozen=True, kw_only=True)
class CostComparison:
    period: Period
    old: PolicyCost
    new: PolicyCost
    sq_total_eur: float
    reorder_total_eur: float | None  # where the terms state variation
    simulated: bool
    drawn: bool  # usage and delays are one draw, the same for both


@dataclass(frozen=True, kw_only=True)
class DifferingMorning:
    day: date
    old: Advice
    new: Advice


@dataclass(frozen=True, kw_only=True)
class Mornings:
    compared: int  # recorded mornings on which both policies can advise
    differing: list[DifferingMorning]


@dataclass(frozen=True, kw_only=True)
class PolicyComparison:
    material: str
    unit: str
    units_per_teu: float
    old: str  # name and version
    new: str
    rules: list[RulePair]
    other_changes: list[str]  # parts of the file, apart from the trees
    backtest: CostComparison | None
    no_backtest: str | None  # why there is none
    mornings: Mornings


def comparison_text(comparison: PolicyComparison) -> str:
    changed = sum(pair.changed for pair in comparison.rules)
    summary = [f"Rules that differ, marked *: {changed}." if changed else "The rules are the same."]
    summary += [f"Also changed: {part}." for part in comparison.other_changes]
    costs = _costs(comparison.backtest, comparison) if comparison.backtest else ["BACKTEST"]
    missing = [f"None was run. {comparison.no_backtest}"] if comparison.no_backtest else []
    blocks = [
        [f"Material {comparison.material}. {' '.join(summary)}"],
        side_by_side_text(comparison.rules, comparison.old, comparison.new).splitlines(),
        [*costs, *missing],
        list(_mornings(comparison.mornings)),
    ]
    return "\n\n".join("\n".join(map(_filled, block)) for block in blocks)


def advice_summary(advice: Advice) -> str:
    """Such as "regular (rule 3) + rail (safety net)"."""
    grounds = [
        (it.loads, it.order_type, f"rule {it.traces[0].rule}") for it in rule_grounds(advice)
    ]
    grounds += [(it.loads, it.order_type, "safety net") for it in guard_grounds(advice)]
    orders = (
        f"{loads} × " * (loads > 1) + f"{kind} ({why})" for loads, kind, why in grounds if loads
    )
    return " + ".join(orders) or "no order"


def _costs(costs: CostComparison, about: PolicyComparison) -> Iterator[str]:
    period, old, new = costs.period, costs.old, costs.new
    levels = ", on simulated levels" if costs.simulated else ""
    yield f"BACKTEST {period.first} to {period.last}, with the safety net{levels}"
    if costs.drawn:
        yield "Both meet the same usage and delays, drawn once from the terms."
    rival = "Against sq" if costs.reorder_total_eur is None else "Against reorder"
    yield f"       {'Total EUR':>12}  {rival}  {about.unit + ' short':>9}  Days short  Orders"
    for name, cost in (("Old", old), ("New", new)):
        orders = ", ".join(f"{count:,} {kind}" for kind, count in cost.orders.items())
        total, short = number(cost.total_eur), number(cost.shortage_teu * about.units_per_teu)
        against = _change(cost.total_eur, costs.reorder_total_eur or costs.sq_total_eur)
        figures = f"{total:>12}  {against:>{len(rival)}}  {short:>9}  {cost.shortage_days:>10,}"
        yield f"  {name}  {figures}  {orders}"
    more_eur = new.total_eur - old.total_eur
    yield (
        f"The new policy costs {number(abs(more_eur))} EUR {'more' if more_eur > 0 else 'less'} "
        f"({_change(new.total_eur, old.total_eur)})."
        if more_eur
        else "Both cost the same."
    )
    for name, cost in (("old", old), ("new", new)):
        if cost.in_sample_days:
            yield (
                f"In-sample: the {name} policy was trained on {cost.in_sample_days:,} of these "
                f"{period.days:,} days, which flatters it."
            )
    if not old.in_sample_days and not new.in_sample_days:
        yield "Neither was trained on these days."


def _mornings(mornings: Mornings) -> Iterator[str]:
    yield "RECORDED MORNINGS"
    if not mornings.compared:
        yield "There are none to compare."
        return
    yield (
        f"The advice would have differed on {len(mornings.differing):,} of {mornings.compared:,}, "
        "each taken with the stock and orders that it really had."
    )
    shown = mornings.differing[-_MOST_MORNINGS:]
    width = max((len(advice_summary(morning.old)) for morning in shown), default=0)
    for morning in shown:
        old, new = advice_summary(morning.old), advice_summary(morning.new)
        if len(line := f"  {morning.day}  old: {old:{width}}  new: {new}") <= WIDTH:
            yield line
        else:
            yield from (f"  {morning.day}  old: {old}", f"{'':14}new: {new}")
    if len(shown) < len(mornings.differing):
        yield f"These are the latest {len(shown)}. --json lists them all."


def _change(eur: float, base_eur: float) -> str:
    return percent(eur / base_eur - 1 if base_eur > 0 else None, 1, signed=True)


def _filled(line: str) -> str:
    return line if len(line) <= WIDTH else textwrap.fill(line, WIDTH)
