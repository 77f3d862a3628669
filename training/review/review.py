"""The review of each material."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.former_rule import FormerRule
from policies.terms.material import Material
from training.review.adherence import Adherence, adherence
from training.review.benchmarks import TunedBenchmarks
from training.review.costs import Compared, CostComparison, compare_costs
from training.review.estimates.variation import Variation
from training.review.happened.account import Account
from training.review.lead_times import LeadTimes, lead_times
from training.review.loads import account_of
from training.review.past import InsufficientData, Past
from training.review.replays import PastRiver
from training.review.terms import daily_terms, dated_case


@dataclass(frozen=True, kw_only=True, eq=False)
class MaterialReview:
    material: Material  # as today's settings have it
    policy: Policy | None  # of the period's last morning
    account: Account | InsufficientData
    costs: CostComparison | InsufficientData
    lead_times: LeadTimes | InsufficientData
    variation: Variation | InsufficientData
    adherence: Adherence | InsufficientData

    @property
    def adds_up(self) -> bool:
        return not (isinstance(self.account, Account) and self.account.discrepancies)


@dataclass(frozen=True, eq=False)
class MaterialPast:
    """What the review of one material starts from."""

    material: Material
    past: Past
    in_force: Policy | None = None
    former: FormerRule | None = None


def review_group(
    group: Sequence[MaterialPast],
    river: PastRiver,
    tuned: TunedBenchmarks | None = None,
    *,
    with_references: bool = False,
) -> list[MaterialReview]:
    """Of materials that share limits, or of one alone."""
    accounts = [_account(each, river) for each in group]
    compared, variations = [], list[Variation | InsufficientData]()
    for each, account in zip(group, accounts, strict=True):
        if isinstance(account, InsufficientData):
            variations.append(account)
            continue
        case, stated = account.case, each.material.case
        variation = Variation.of(account, case)
        variations.append(variation if case == stated else Variation.of(account, stated))
        compared.append(
            Compared(
                number=each.material.number,
                past=each.past,
                account=account,
                delayed_as=variation.with_real_delays(case),
                in_force=each.in_force,
                former=each.former,
            )
        )
    costs = compare_costs(compared, river, tuned, with_references=with_references)
    reviews = []
    for each, account, its_variation in zip(group, accounts, variations, strict=True):
        last = next(reversed(each.past.advised_mornings.values()), None)
        lacking = account if isinstance(account, InsufficientData) else None
        reviews.append(
            MaterialReview(
                material=each.material,
                policy=last.policy if last else each.in_force,
                adherence=adherence(each.past),
                account=account,
                lead_times=lead_times(account) if isinstance(account, Account) else account,
                variation=its_variation,
                costs=lacking or costs[each.material.number],
            )
        )
    return reviews


def _account(each: MaterialPast, river: PastRiver) -> Account | InsufficientData:
    """Each day has the prices and the plan of its own morning, since they may have changed."""
    past = each.past
    mornings = {day: morning.case for day, morning in past.advised_mornings.items()}
    terms = daily_terms(mornings or {past.period.first: each.material.case}, past.period)
    account = account_of(past, dated_case(terms), river.bridged)
    if isinstance(account, Account) and len(set(map(id, terms.values()))) > 1:
        return replace(account, terms=terms)
    return account


def was_trained_on(policy: Policy | None, period: Period) -> bool:
    """Whether it has seen some of those days, and so is flattered by them."""
    if policy is None:
        return False
    return policy.training.first_day <= period.last and period.first <= policy.training.last_day
