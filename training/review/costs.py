"""The cost as it happened, beside that of following the advice and of the rule without advice.

All are priced at tariff rates, pay for what arrives by the last day, and are credited their
closing stock. So they differ only in the orders placed in the period.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from policies.day.opening import Load
from policies.day.step import served
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.rules.policy import Policy
from policies.terms.calendar import Period, days_from
from policies.terms.case import Case
from policies.terms.former_rule import FormerRule
from policies.terms.prices import PriceBasis
from training.perfect.milp import MilpLimits
from training.perfect.solve import solve_perfect
from training.review.benchmarks import Benchmark, TunedBenchmarks, joint_rule
from training.review.happened.account import Account
from training.review.past import InsufficientData, Past
from training.review.replays import JointReplays, PastRiver, Replayed, Replays, by_rule, by_sq
from training.simulation.accounting import Outcome
from training.simulation.window import PlacedOrder, Window, complete_levels

_SOLVER_LIMITS = MilpLimits(seconds=20)


@dataclass(frozen=True, kw_only=True)
class StockCheck:
    """The last stock figure, beside what the deliveries and the planned demand give."""

    day: date
    counted_teu: float
    calculated_teu: float
    agrees: bool  # usage can explain every change of the stock


@dataclass(frozen=True, kw_only=True, eq=False)
class References:
    """The dissertation's two yardsticks. They take longer, so only a retraining asks for them."""

    sq: Outcome
    perfect: Outcome
    perfect_is_proven: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class CostComparison:
    period: Period  # from the first morning with advice
    played_with: tuple[str, ...]  # the materials with which it competed for slots
    opening_teu: float
    inherited_teu: float  # ordered before the period, delivered in it
    inherited_eur: float  # their freight, which is part of every outcome
    as_ordered: Outcome
    as_promised: Outcome  # the period's own orders, had each come on its promised day
    following: Replayed | None  # None: no policy has trees for these terms
    rivals: dict[Benchmark, Replayed]  # the saving is against the first
    references: References | None
    approximate_loads: int  # deliveries whose day is estimated
    recomputed_days: int  # order days without recorded advice
    terms_changed: bool  # within the period; those of its last morning price all
    stock_check: StockCheck | None

    @property
    def case(self) -> Case:
        return self.as_ordered.window.case

    @property
    def benchmark(self) -> Benchmark:
        return next(iter(self.rivals))

    @property
    def without_advice(self) -> Replayed:
        return self.rivals[self.benchmark]

    @property
    def saving_eur(self) -> float:
        return self.saving_against(self.without_advice.outcome.costs.total_eur)

    def saving_against(self, total_eur: float) -> float:
        return round(total_eur - self.as_ordered.costs.total_eur, 2)


@dataclass(frozen=True, kw_only=True, eq=False)
class Compared:
    """One material's part in a comparison."""

    number: str
    past: Past
    account: Account
    delayed_as: Case  # with the real delays
    in_force: Policy | None  # serves where no morning was recorded
    former: FormerRule | None

    @property
    def first_advised(self) -> date:
        days = self.account.period
        return next((day for day in self.past.advised_mornings if day in days), days.first)


def compare_costs(
    group: Sequence[Compared],
    river: PastRiver,
    tuned: TunedBenchmarks | None = None,
    *,
    with_references: bool = False,
) -> dict[str, CostComparison | InsufficientData]:
    """By number, for materials that share limits. Those that can be are played together."""
    found: dict[str, CostComparison | InsufficientData] = {
        each.number: InsufficientData(reason=obstacle)
        for each in group
        if (obstacle := _obstacle(each.account.since(each.first_advised), river))
    }
    if not (group := [each for each in group if each.number not in found]):
        return found
    first = max(each.first_advised for each in group)
    last = min(each.account.period.last for each in group)
    numbers = [each.number for each in group]
    if (last - first).days + 1 < max(_needed_days(each.account.case) for each in group):
        reason = f"The books of {first_few(numbers)}, which share slots, overlap too little."
        return found | dict.fromkeys(numbers, InsufficientData(reason=reason))
    group = [replace(each, account=each.account.since(first).until(last)) for each in group]
    return found | dict(zip(numbers, _compare(group, river, tuned, with_references), strict=True))


def _compare(
    group: Sequence[Compared], river: PastRiver, tuned: TunedBenchmarks | None, references: bool
) -> Iterator[CostComparison | InsufficientData]:
    period, cases = group[0].account.period, [each.account.case for each in group]
    lead_days = max(kind.lead_days for case in cases for kind in case.order_types)
    replays = [Replays(each.account, each.delayed_as, lead_days) for each in group]
    together = JointReplays(replays)
    policies = [list(_policies_by_day(each.past, period, each.in_force)) for each in group]
    following: Sequence[Replayed | None] = [None] * len(group)
    if all(
        len(own) == period.days and all(k.name in it.trees for it in own for k in case.order_types)
        for own, case in zip(policies, cases, strict=True)
    ):
        following = together.play(river.following(policies))

    levels_cm = river.bridged.between(period.first, period.last).levels_cm
    rivals: list[dict[Benchmark, Replayed]] = [{} for _ in group]
    for each, own, played in zip(group, replays, rivals, strict=True):
        if former := Benchmark.former(each.account.case, each.former):
            alone = JointReplays([own]) if group[1:] else together
            (played[former],) = alone.play(by_rule(joint_rule([former]), levels_cm))
    if good := tuned.of(cases, [own[-1] if own else None for own in policies]) if tuned else []:
        outcomes = together.play(by_rule(joint_rule(good), levels_cm))
        for played, benchmark, outcome in zip(rivals, good, outcomes, strict=True):
            played[benchmark] = outcome

    numbers = tuple(each.number for each in group)
    references &= len(group) == 1 and cases[0].cut is None  # the solver knows neither
    for parts in zip(group, replays, following, rivals, strict=True):
        yield _comparison(*parts, numbers, references)


def _comparison(
    compared: Compared,
    replays: Replays,
    following: Replayed | None,
    rivals: dict[Benchmark, Replayed],
    group: tuple[str, ...],
    with_references: bool,
) -> CostComparison | InsufficientData:
    past, account = compared.past, compared.account
    case, period = account.case, account.period
    if not rivals:
        return InsufficientData(
            reason="There is no rule to measure against. Put a policy in force, or set "
            "former_reorder_point and former_order_type."
        )
    try:
        references = _references(replays) if with_references else None
    except (InputError, NotDoneError) as error:
        return InsufficientData(reason=f"The period cannot be priced. {error}")
    advised = {day: item for day, item in past.advised_mornings.items() if day in period}
    order_days = filter(case.calendar.is_order_day, days_from(period.first, period.last))
    cases = {id(morning.case): morning.case for morning in advised.values()}
    return CostComparison(
        period=period,
        played_with=tuple(number for number in group if number != compared.number),
        opening_teu=account.opening_teu,
        inherited_teu=sum(item.quantity_teu for item in replays.inherited),
        inherited_eur=sum(account.freight_eur(item) or 0.0 for item in replays.inherited),
        as_ordered=account.outcome,
        as_promised=replays.punctual(_as_promised(account), _spot_loads(account)),
        following=following,
        rivals=rivals,
        references=references,
        approximate_loads=sum(not item.day_is_exact for item in account.arrivals),
        recomputed_days=sum(day not in advised for day in order_days),
        terms_changed=any(case.differences(it, exactly=True) for it in cases.values()),
        stock_check=_stock_check(past, account),
    )


def _needed_days(case: Case) -> int:
    return max(kind.lead_days for kind in case.order_types) + 7


def _obstacle(account: Account, river: PastRiver) -> str | None:
    case, period = account.case, account.period
    needed_days = _needed_days(case)
    if period.days < needed_days:
        return (
            f"The books cover only {period.days} days from {period.first}. Costs can be compared "
            f"after {needed_days} days, when a week of orders has arrived."
        )
    try:
        complete_levels(river.bridged, period.first, period.last)
    except InputError as error:
        return f"The period cannot be priced. {error}"
    for arrival in account.arrivals:
        if arrival.kind not in case.order_types:
            return f"An order came by {arrival.kind.mode}, for which the terms have no rate."
    return None


def _policies_by_day(past: Past, period: Period, in_force: Policy | None) -> Iterator[Policy]:
    """A day without advice keeps the policy of the morning before."""
    used = {day: item.policy for day, item in past.advised_mornings.items() if item.policy}
    policy = next(iter(used.values()), in_force)
    for day in days_from(period.first, period.last):
        if policy := used.get(day, policy):
            yield policy


def _references(replays: Replays) -> References:
    proven = []

    def solve(window: Window) -> Sequence[PlacedOrder]:
        plan = solve_perfect(window, limits=_SOLVER_LIMITS)
        proven.append(plan.optimal)
        return plan.outcome.orders

    perfect = replays.with_foresight(solve)
    (sq,) = JointReplays([replays]).play(by_sq)
    return References(sq=sq.outcome, perfect=perfect, perfect_is_proven=proven[0])


def _as_promised(account: Account) -> Iterator[PlacedOrder]:
    for order in account.orders:
        came = account.by_order.get(order.id, [])
        is_own = order.placed in account.period and not order.is_extra
        if is_own and (came or account.is_outstanding(order)):
            kind = account.kind_of(order)
            quantity_teu = account.standing_teu(order, came[0].day if came else order.promised)
            if (
                came
                and not account.case.tariff.has_part_loads
                and not account.is_outstanding(order)
            ):
                quantity_teu = sum(item.quantity_teu for item in came)
            if kind in account.case.order_types:
                yield PlacedOrder(
                    day=order.placed,
                    order_type=kind.name,
                    quantity_teu=quantity_teu,
                    due=account.case.calendar.unloading_day(order.promised),
                )


def _spot_loads(account: Account) -> Iterator[Load]:
    """With what they brought, at their own prices."""
    for item in account.arrivals:
        if item.order.is_extra and item.order.placed in account.period:
            day = min(item.order.promised, item.day)
            basis = PriceBasis(eur_per_teu=(account.freight_eur(item) or 0.0) / item.quantity_teu)
            yield Load(day, item.quantity_teu, basis=basis)


def _stock_check(past: Past, account: Account) -> StockCheck | None:
    counted = [day for day in past.figures_teu if 0 < account.index(day) <= account.period.days]
    if not counted:
        return None
    stock_teu, days = account.opening_teu, account.index(counted[-1])
    received_teu = account.outcome.received_teu[:days]
    for came_teu, planned_teu in zip(received_teu, account.planned_teu, strict=False):
        stock_teu, _ = served(stock_teu + float(came_teu), float(planned_teu))
    return StockCheck(
        day=counted[-1],
        counted_teu=past.figures_teu[counted[-1]],
        calculated_teu=stock_teu,
        agrees=not account.discrepancies,
    )
