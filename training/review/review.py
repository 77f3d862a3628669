"""The review of one material."""

from dataclasses import dataclass

from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.former_rule import FormerRule
from policies.terms.material import Material
from training.review.adherence import Adherence, adherence
from training.review.benchmarks import TunedBenchmarks
from training.review.costs import CostComparison, compare_costs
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


def review_material(
    material: Material,
    past: Past,
    river: PastRiver,
    *,
    in_force: Policy | None = None,
    former: FormerRule | None = None,
    tuned: TunedBenchmarks | None = None,
    with_references: bool = False,
) -> MaterialReview:
    """Each day has the prices and the plan of its own morning, since they may have changed."""
    last = next(reversed(past.advised_mornings.values()), None)
    mornings = {day: morning.case for day, morning in past.advised_mornings.items()}
    case = dated_case(daily_terms(mornings or {past.period.first: material.case}, past.period))
    policy, account = last.policy if last else in_force, account_of(past, case, river.bridged)
    if isinstance(account, InsufficientData):
        return MaterialReview(
            material=material,
            policy=policy,
            account=account,
            costs=account,
            lead_times=account,
            variation=account,
            adherence=adherence(past),
        )
    variation = Variation.of(account, case)
    return MaterialReview(
        material=material,
        policy=policy,
        adherence=adherence(past),
        account=account,
        lead_times=lead_times(account),
        variation=variation if case == material.case else Variation.of(account, material.case),
        costs=compare_costs(
            past,
            account,
            river,
            in_force=in_force,
            former=former,
            tuned=tuned,
            delayed_as=variation.with_real_delays(case),
            with_references=with_references,
        ),
    )


def was_trained_on(policy: Policy | None, period: Period) -> bool:
    """Whether it has seen some of those days, and so is flattered by them."""
    if policy is None:
        return False
    return policy.training.first_day <= period.last and period.first <= policy.training.last_day
