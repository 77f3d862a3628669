"""An old policy against a new one, as an approver reads it."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from policies.briefing.advice import Advice
from policies.briefing.grounds import guard_grounds, rule_grounds
from reports.page.numbers import number, percent
from reports.rules.side_by_side import RulePair, side_by_side_text
from reports.rules.text import WIDTH
from training.review.candidate.contest_result import Contest
from training.review.candidate.recommendation import Recommendation

_MOST_MORNINGS = 40


@dataclass(frozen=True, kw_only=True)
class DifferingMorning:
    day: date
    material: str
    old: Advice
    new: Advice


@dataclass(frozen=True, kw_only=True)
class ComparedMornings:
    compared: int  # recorded mornings on which both policies can advise
    differing: list[DifferingMorning]

    @property
    def days(self) -> int:
        return len({morning.day for morning in self.differing})


@dataclass(frozen=True, kw_only=True)
class PolicyComparison:
    material: str
    unit: str
    units_per_teu: float
    old: str  # name and version
    new: str
    rules: list[RulePair]
    other_changes: list[str]  # parts of the file, apart from the trees
    backtest: Contest | None
    no_backtest: str | None  # why there is none
    simulated: bool  # the backtest's levels are
    recommendation: Recommendation  # as a retraining's, but without the quarter's drift
    mornings: ComparedMornings
    sharers_rules: dict[str, list[RulePair]]  # of the materials that share limits with this one


def comparison_text(comparison: PolicyComparison) -> str:
    changed = sum(pair.changed for pair in comparison.rules)
    summary = [f"Rules that differ, marked *: {changed}." if changed else "The rules are the same."]
    summary += [f"Also changed: {part}." for part in comparison.other_changes]
    costs = _costs(comparison.backtest, comparison) if comparison.backtest else ["BACKTEST"]
    missing = [f"None was run. {comparison.no_backtest}"] if comparison.no_backtest else []
    blocks = [
        [f"Material {comparison.material}. {' '.join(summary)}"],
        side_by_side_text(comparison.rules, comparison.old, comparison.new).splitlines(),
        *(
            [
                f"Material {number}, which shares limits with it. Rules that differ: "
                f"{sum(pair.changed for pair in rules)}.",
                *side_by_side_text(rules, "Old", "New").splitlines(),
            ]
            for number, rules in comparison.sharers_rules.items()
        ),
        [*costs, *missing],
        list(_mornings(comparison.mornings, named=bool(comparison.sharers_rules))),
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


def _costs(contest: Contest, about: PolicyComparison) -> Iterator[str]:
    old, new = contest.incumbent, contest.candidate
    days = ", ".join(f"{period.first} to {period.last}" for period in contest.periods)
    yield f"BACKTEST {days}, with the safety net{', on simulated levels' * about.simulated}"
    yield f"Means of {contest.backtests} runs. Both meet the same opening stocks, usage and delays."
    if contest.rival:
        rival = f"Against {contest.rival_name}"
        yield f"       {'Total EUR':>12}  {rival}  {about.unit + ' short':>9}  Days short"
        for name, side in (("Old", old), ("New", new)):
            total, short = number(side.total_eur), number(side.shortage_teu * about.units_per_teu)
            against = f"{_change(side.total_eur, contest.rival.total_eur):>{len(rival)}}"
            yield f"  {name}  {total:>12}  {against}  {short:>9}  {side.shortage_days:>10,.1f}"
    else:
        yield from _joint_costs(contest)
    for name, side in (("old", old), ("new", new)):
        orders = ", ".join(f"{number(count)} {kind}" for kind, count in side.orders.items())
        yield f"The {name} policy orders {orders}."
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
                f"{contest.days:,} days, which flatters it."
            )
    if contest.is_fair:
        yield "Neither was trained on these days."


def _joint_costs(contest: Contest) -> Iterator[str]:
    rows = {**contest.by_material, "Together": (contest.candidate, contest.incumbent)}
    width = max(map(len, rows))
    yield f"  {'':{width}}  {'Old EUR':>12}  {'New EUR':>12}  Days short, old and new"
    for name, (new, old) in rows.items():
        totals = f"{number(old.total_eur):>12}  {number(new.total_eur):>12}"
        yield f"  {name:{width}}  {totals}  {old.shortage_days:>14,.1f} {new.shortage_days:>8,.1f}"


def _mornings(mornings: ComparedMornings, *, named: bool) -> Iterator[str]:
    yield "RECORDED MORNINGS"
    if not mornings.compared:
        yield "There are none to compare."
        return
    yield (
        f"The advice would have differed on {mornings.days:,} of {mornings.compared:,}, "
        "each taken with the stock and orders that it really had."
    )
    shown = mornings.differing[-_MOST_MORNINGS:]
    width = max((len(advice_summary(morning.old)) for morning in shown), default=0)
    for morning in shown:
        old, new = advice_summary(morning.old), advice_summary(morning.new)
        when = f"{morning.day} {morning.material}" if named else str(morning.day)
        if len(line := f"  {when}  old: {old:{width}}  new: {new}") <= WIDTH:
            yield line
        else:
            yield from (f"  {when}  old: {old}", f"  {'':{len(when)}}  new: {new}")
    if len(shown) < len(mornings.differing):
        yield f"These are the latest {len(shown)}. --json lists them all."


def _change(eur: float, base_eur: float) -> str:
    return percent(eur / base_eur - 1 if base_eur > 0 else None, 1, signed=True)


def _filled(line: str) -> str:
    return line if len(line) <= WIDTH else textwrap.fill(line, WIDTH)
