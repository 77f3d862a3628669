"""What another policy would have changed: in cost, and on the recorded mornings."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.site.history import History
from advisor.site.site import Site
from policies.briefing.inputs import MorningInputs, PolicyStamp
from policies.briefing.morning_brief import brief_morning
from policies.decision.advice import Advice
from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from policies.terms.material import Material
from reports.rules.comparison import (
    CostComparison,
    DifferingMorning,
    Mornings,
    PolicyComparison,
    PolicyCost,
)
from reports.rules.side_by_side import rule_pairs

_FEWEST_DAYS = 120  # over fewer, opening stock and lead times decide the result
_FEWEST_UNSEEN_DAYS = 270


def compare_policies(
    site: Site,
    material: Material,
    old: tuple[str, Policy],
    new: tuple[str, Policy],
    history: Callable[[], History],
    first: date | None = None,
    last: date | None = None,
    *,
    must_backtest: bool = False,
) -> PolicyComparison:
    """Each policy comes with its name. A site with too few levels still gets the rest."""
    before, after = old[1], new[1]
    after.require_trees_for(material.case)
    backtest, no_backtest = None, None
    try:
        backtest = compare_costs(material.case, history(), before, after, first, last)
    except InputError as error:
        if must_backtest:
            raise
        no_backtest = str(error)
    mornings = Mornings(compared=0, differing=[])
    if site.ledger_path.exists():
        with site.ledger() as ledger:
            mornings = differing_mornings(ledger, material.number, before, after)
    others = {
        "the river model, and with it the forecasts and expected rates": before.river
        != after.river,
        "the terms that it was trained for": before.case != after.case,
    }
    return PolicyComparison(
        material=material.number,
        unit=material.unit,
        units_per_teu=material.units_per_teu,
        old=f"{old[0]} ({policy_checksum(before)[:12]})",
        new=f"{new[0]} ({policy_checksum(after)[:12]})",
        rules=rule_pairs(before, after, material),
        other_changes=[part for part, changed in others.items() if changed],
        backtest=backtest,
        no_backtest=no_backtest,
        mornings=mornings,
    )


def differing_mornings(ledger: Ledger, material: str, old: Policy, new: Policy) -> Mornings:
    """Each morning is taken as it was last recorded, so one difference does not cause the next."""
    recorded: dict[date, MorningInputs] = {}
    for record in ledger.records.between("decision"):
        inputs = DecisionContent.from_json(record.content).inputs
        own = tuple(item for item in inputs.materials if item.material.number == material)
        recorded[record.day] = replace(inputs, materials=own)
    compared, differing = 0, []
    for day, inputs in sorted(recorded.items()):
        before, after = _advice(inputs, old), _advice(inputs, new)
        if before and after:
            compared += 1
            if before.orders != after.orders:
                differing.append(DifferingMorning(day=day, old=before, new=after))
    return Mornings(compared=compared, differing=differing)


def compare_costs(
    case: Case,
    history: History,
    old: Policy,
    new: Policy,
    first: date | None = None,
    last: date | None = None,
) -> CostComparison:
    """By default on the days after both were trained or, if those are few, on all days.

    Both run with the safety net, as they would each morning.
    """
    from training.backtest.learning import Teaching
    from training.backtest.planners import RiverRecord
    from training.backtest.run import run_backtest
    from training.baselines.reorder import ReorderRule, run_reorder
    from training.simulation.window import Window

    period = _period(history.levels, max(old.training.last_day, new.training.last_day), first, last)
    window = Window.of(case, history.levels, period.first, period.last)
    river = RiverRecord(history.levels, history.issues)
    results = [
        run_backtest(replace(policy, safety_net=True), window, river, teaching=Teaching())
        for policy in (old, new)
    ]
    before, after = (
        PolicyCost(
            total_eur=result.outcome.costs.total_eur,
            shortage_teu=round(result.outcome.costs.shortage_teu, 2),
            shortage_days=result.outcome.costs.shortage_days,
            orders=result.outcome.order_counts(),
            in_sample_days=_trained_days(policy, period),
        )
        for policy, result in zip((old, new), results, strict=True)
    )
    reorder_eur = None
    if case.states_variation and (days := new.training.reorder_days) is not None:
        reorder_eur = run_reorder(window, ReorderRule(position_days=days)).costs.total_eur
    return CostComparison(
        period=period,
        old=before,
        new=after,
        sq_total_eur=results[0].sq_total_eur,
        reorder_total_eur=reorder_eur,
        drawn=case.states_variation,
        simulated=history.is_simulated_from(period.first),
    )


def _advice(inputs: MorningInputs, policy: Policy) -> Advice | None:
    stamp = PolicyStamp(checksum="", in_force_since=inputs.day)
    materials = tuple(replace(item, policy=stamp) for item in inputs.materials)
    briefing = brief_morning(replace(inputs, materials=materials), {stamp.checksum: policy})
    return next((item.advice for item in briefing.materials), None)


def _period(
    levels: LevelHistory, trained_until: date, first: date | None, last: date | None
) -> Period:
    if first is not None:
        if (last or levels.last_day) < first:
            raise InputError(f"--from is {first}, after the last day, {last or levels.last_day}.")
        return Period(first, last or levels.last_day)
    last = last or levels.last_day
    gaps = [gap for gap in levels.interpolated().gaps() if gap.first <= last]
    starts = [levels.first_day, *(gap.last + DAY for gap in gaps)]
    ends = [*(gap.first - DAY for gap in gaps), last]
    stretches = [Period(*pair) for pair in zip(starts, ends, strict=True) if pair[0] <= pair[1]]
    unseen = [
        Period(max(days.first, trained_until + DAY), days.last)
        for days in stretches
        if trained_until < days.last
    ]
    for candidates, fewest in ((unseen, _FEWEST_UNSEEN_DAYS), (stretches, _FEWEST_DAYS)):
        if long_enough := [days for days in candidates if days.days >= fewest]:
            return max(long_enough, key=lambda days: days.days)
    raise InputError(
        f"The history has no {_FEWEST_DAYS} days in a row. Add years with "
        "`advisor history download`, or name a file of levels with --history."
    )


def _trained_days(policy: Policy, period: Period) -> int:
    training = policy.training
    return max(
        (min(training.last_day, period.last) - max(training.first_day, period.first)).days + 1, 0
    )
