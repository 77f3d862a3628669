"""What another policy would have changed: in cost, and on the recorded mornings."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.sets import Submission
from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.site.history import History
from advisor.site.site import Site
from policies.briefing.advice import Advice
from policies.briefing.inputs import MorningInputs, PolicyStamp
from policies.briefing.morning_brief import brief_morning
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.terms.calendar import DAY, Period
from policies.terms.material import Material
from reports.rules.comparison import (
    ComparedMornings,
    DifferingMorning,
    PolicyComparison,
)
from reports.rules.side_by_side import rule_pairs
from training.review.candidate.contest_result import Contest, Entrant
from training.review.candidate.recommendation import jointly, recommend
from training.review.candidate.spans import unbroken_spans
from training.review.past import InsufficientData

Policies = Mapping[str, Policy]  # by material: one alone, or all that share limits with it


def contenders(
    site: Site, number: str, in_force: PoliciesInForce, offered: Submission
) -> tuple[Policies, Policies]:
    """Those in force, and the same with what is offered."""
    old = {each: in_force.policy(each) for each in site.with_sharers([number])}
    new = {each: offered.members.get(each, policy) for each, policy in old.items()}
    return old, new | {number: offered.policy_of(number)}


def compare_policies(
    site: Site,
    material: Material,
    old: tuple[str, Policies],
    new: tuple[str, Policies],
    history: Callable[[], History],
    first: date | None = None,
    last: date | None = None,
    *,
    must_backtest: bool = False,
) -> PolicyComparison:
    """Each side comes with its name. A site with too few levels still gets the rest."""
    entrants = {
        number: Entrant(site.materials[number].case, candidate, old[1][number])
        for number, candidate in new[1].items()
    }
    before, after = old[1][material.number], new[1][material.number]
    for entrant in entrants.values():
        entrant.candidate.require_trees_for(entrant.case)
    backtest, no_backtest, simulated = None, None, False
    try:
        backtest = _backtest(entrants, known := history(), first, last)
        simulated = known.is_simulated_from(backtest.periods[0].first)
    except InputError as error:
        if must_backtest:
            raise
        no_backtest = str(error)
    mornings = ComparedMornings(compared=0, differing=[])
    if site.ledger_path.exists():
        with site.ledger() as ledger:
            mornings = differing_mornings(ledger, old[1], new[1])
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
        simulated=simulated,
        recommendation=jointly(
            recommend(*entrant, None if simulated else backtest) for entrant in entrants.values()
        ),
        sharers_rules={
            number: rule_pairs(it.incumbent, it.candidate, site.materials[number].material)
            for number, it in entrants.items()
            if number != material.number
        },
        mornings=mornings,
    )


def differing_mornings(ledger: Ledger, old: Policies, new: Policies) -> ComparedMornings:
    """Each morning is taken as it was last recorded, so one difference does not cause the next."""
    recorded: dict[date, MorningInputs] = {}
    for record in ledger.records.between("decision"):
        inputs = DecisionContent.from_json(record.content).inputs
        if own := tuple(item for item in inputs.materials if item.material.number in old):
            recorded[record.day] = replace(inputs, materials=own)
    compared, differing = 0, []
    for day, inputs in sorted(recorded.items()):
        before, after = _advice(inputs, old), _advice(inputs, new)
        advised = [number for number in before if number in after]
        compared += bool(advised)
        differing += [
            DifferingMorning(day=day, material=number, old=before[number], new=after[number])
            for number in advised
            if before[number].orders != after[number].orders
        ]
    return ComparedMornings(compared=compared, differing=differing)


def _backtest(
    entrants: Mapping[str, Entrant], history: History, first: date | None, last: date | None
) -> Contest:
    """By default that of a retraining or, if neither has enough unseen days, on the longest run."""
    from training.review.candidate.contest import FEWEST_DAYS, contest, unseen_periods

    levels = history.levels
    last = last or levels.last_day
    if first is not None and last < first:
        raise InputError(f"--from is {first}, after the last day, {last}.")
    policies = [policy for it in entrants.values() for policy in (it.candidate, it.incumbent)]
    measured_from = (history.simulated_until or levels.first_day - DAY) + DAY
    unseen = unseen_periods(levels.between(measured_from, last), policies)
    spans = unbroken_spans(levels.between(levels.first_day, last))
    if first is not None:
        periods = [Period(first, last)]
    elif not isinstance(unseen, InsufficientData):
        periods = unseen
    elif long_enough := [span for span in spans if span.days >= FEWEST_DAYS]:
        periods = [max(long_enough, key=lambda span: span.days)]
    else:
        raise InputError(
            "The history has no three months in a row. Add years with "
            "`advisor history download`, or name a file of levels with --history."
        )
    found = contest(entrants, levels, history.issues, periods)
    if isinstance(found, InsufficientData):
        raise InputError(found.reason)
    return found


def _advice(inputs: MorningInputs, policies: Policies) -> dict[str, Advice]:
    materials = tuple(
        replace(item, policy=PolicyStamp(checksum=item.material.number, in_force_since=inputs.day))
        for item in inputs.materials
    )
    briefing = brief_morning(replace(inputs, materials=materials), policies)
    return {item.material.number: item.advice for item in briefing.materials if item.advice}
