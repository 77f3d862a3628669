"""The part of the morning of materials that share limits, or of one alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import zip_longest

from policies.briefing.advice import SCOPES, Advice
from policies.briefing.briefing import (
    AdvisedCut,
    BargeExpectation,
    FixedRate,
    MaterialBriefing,
    SharedSite,
    SlotUse,
    StockProjection,
)
from policies.briefing.deciding import Morning, Situation
from policies.briefing.inputs import MaterialInputs, MorningInputs, MorningRules, OpenOrder
from policies.briefing.notices import Notice
from policies.briefing.stock_account import StockAccount
from policies.briefing.stock_table import StockTable
from policies.day.state import EXPECTED, NOW
from policies.day.views import new_inflow
from policies.river.expectation import RiverExpectation
from policies.rules.features import OWN_FEATURES
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, days_from
from policies.terms.case import Case
from policies.terms.cut import CUT
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True)
class Member:
    inputs: MaterialInputs
    river: RiverExpectation | None  # by the policy's river model; None without a usable level
    policy: Policy | None

    @property
    def lacks_level(self) -> bool:
        """What never travels by river needs none, unless its trees look at the river."""
        if self.river or self.policy is None:
            return self.river is None
        tested = {test.feature for rule in self.policy.rules() for test in rule.conditions}
        return self.inputs.material.case.barge.on_river or not tested <= OWN_FEATURES.keys()


def brief_group(members: Sequence[Member], morning: MorningInputs) -> list[MaterialBriefing]:
    """A material that gets no advice still holds the slots of its orders."""
    hindrances = [_hindrance(member, morning) for member in members]
    accounts, decided = _advise_once_a_day(members, hindrances, morning)
    items = [
        _briefing(member, hindrance, StockTable(account, decided, place, morning.rules))
        for place, (member, hindrance, account) in enumerate(
            zip(members, hindrances, accounts, strict=True)
        )
    ]
    if not members[0].inputs.material.case.limits:
        return items
    site = SharedSite(materials=tuple(items), slots=tuple(_slot_uses(decided)))
    return [replace(item, site=site) for item in items]


def _slot_uses(decided: Morning) -> Iterator[SlotUse]:
    layout = decided.layout
    for resource, claim in {claim.resource: claim for claim in layout.plan.claims}.items():
        if limit := layout.limits[resource]:
            yield SlotUse(
                limit=limit.name,
                scope=SCOPES[claim.scope],
                slots=claim.most,
                taken=tuple(claim.most - left for left in decided.state.allowance[resource]),
            )


def _hindrance(member: Member, morning: MorningInputs) -> Notice | None:
    inputs = member.inputs
    if inputs.fault:
        return Notice("material_fault", detail=inputs.fault)
    if inputs.stopped_by:
        return inputs.stopped_by
    if inputs.stock is None:
        return Notice("no_stock")
    if not _knows_stock(inputs, morning):
        age_days = (morning.day - inputs.stock.day).days
        return Notice("stock_too_old", day=inputs.stock.day, amount=age_days)
    if member.lacks_level or member.policy is None:
        return Notice("no_level", day=morning.level.day if morning.level else None)
    return None


def _knows_stock(inputs: MaterialInputs, morning: MorningInputs) -> bool:
    most_days = morning.rules.max_stock_age_days
    return inputs.stock is not None and (morning.day - inputs.stock.day).days <= most_days


def _advise_once_a_day(
    members: Sequence[Member], hindrances: list[Notice | None], morning: MorningInputs
) -> tuple[list[StockAccount], Morning]:
    """Recording the advised orders must not change the advice on a rerun.

    So today's orders are first set aside. Only if the planner ordered something that is not
    advised do they count as open orders, and the advice is what to order beside them.
    """
    accounts = [
        StockAccount(member.inputs, morning.day, sets_today_aside=hindrance is None)
        for member, hindrance in zip(members, hindrances, strict=True)
    ]
    while True:
        situations = [
            Situation(
                case=account.case,
                opening=account.opening,
                river=member.river,
                policy=None if hindrance else member.policy,
                number=member.inputs.material.number,
                name=member.inputs.material.name,
                knows_stock=_knows_stock(member.inputs, morning),
            )
            for member, hindrance, account in zip(members, hindrances, accounts, strict=True)
        ]
        decided = Morning(situations, morning.day)
        strayed = [at for at, account in enumerate(accounts) if _strays(account, decided, at)]
        if not strayed:
            return accounts, decided
        for place in strayed:
            accounts[place] = replace(accounts[place], sets_today_aside=False)


def _strays(account: StockAccount, decided: Morning, place: int) -> bool:
    """Whether something that was set aside is not advised."""
    if not account.sets_today_aside or not (account.placed_today or account.cut_today):
        return False
    orders = decided.advice(place).orders
    advised = Counter((order.order_type, round(order.quantity_teu, 3)) for order in orders)
    placed = Counter((o.order_type or "", round(o.quantity_teu, 3)) for o in account.placed_today)
    cut_advised = any(order.order_type == CUT for order in orders)
    return not placed <= advised or bool(account.cut_today and not cut_advised)


def _briefing(member: Member, hindrance: Notice | None, table: StockTable) -> MaterialBriefing:
    inputs, account, decided, place = member.inputs, table.account, table.morning, table.material
    advice = None if hindrance else decided.advice(place)
    stock, notices = None, inputs.notices
    if decided.situations[place].knows_stock:
        stock = table.projection(advice.orders if advice else ())
        notices += tuple(_stock_notices(account, stock, table.rules))
    if advice and member.policy:
        notices += tuple(_policy_notices(member.policy, decided.layout.cases[place], advice))
    return MaterialBriefing(
        material=inputs.material,
        advice=advice,
        no_advice=hindrance,
        recorded_today=account.placed_today if account.sets_today_aside else (),
        cut=_advised_cut(account, advice) if advice else None,
        cuts=tuple(
            (order, cut)
            for order, cut in zip_longest(inputs.cut_ids, inputs.cuts)
            if cut.last >= account.today
        ),
        stock=stock,
        orders_exported=inputs.orders_exported,
        barge=_barge_expectation(decided, place, member.river) if member.river else None,
        river=member.river,
        policy=inputs.policy,
        training=member.policy.training if member.policy else None,
        notices=notices,
    )


def _advised_cut(account: StockAccount, advice: Advice) -> AdvisedCut | None:
    order = next((order for order in advice.orders if order.order_type == CUT), None)
    if order is None or account.case.cut is None:
        return None
    recorded = account.sets_today_aside and account.cut_today is not None
    return AdvisedCut.of(account.case, order.due, order.quantity_teu, recorded=recorded)


def _barge_expectation(
    decided: Morning, place: int, river: RiverExpectation
) -> BargeExpectation | None:
    """What cannot be had has no price."""
    case, numbers = decided.layout.cases[place], decided.layout.kinds(place)
    rates_eur = {name: decided.river.rates[number][0][NOW] for name, number in numbers.items()}
    on_offer = [kind for kind in case.order_types if rates_eur[kind.name] < float("inf")]
    barge = next((kind for kind in on_offer if kind.on_river), None)
    if barge is None:
        return None
    tariff, due = barge.tariff or case.tariff, case.arrival_day(barge, river.day)
    fixed = (
        FixedRate(mode=k.mode, eur_per_teu=rates_eur[k.name], due=case.arrival_day(k, river.day))
        for k in on_offer
        if not k.on_river
    )
    _, teu = new_inflow(decided.layout.plan, decided.river, numbers[barge.name], 0, 0, EXPECTED)
    return BargeExpectation(
        due=due,
        priced=tariff.pricing_day(due),
        expected_eur_per_teu=rates_eur[barge.name],
        stop_chance=river.stop_chance(tariff, tariff.pricing_day(due)),
        expected_load=teu / barge.quantity_teu if tariff.has_part_loads and teu else None,
        stops_count=case.counting.uncounted_stop_chance is None,
        alternatives=tuple(sorted(dict.fromkeys(fixed), key=lambda rate: rate.eur_per_teu)),
    )


def _stock_notices(
    account: StockAccount, stock: StockProjection, rules: MorningRules
) -> Iterator[Notice]:
    inputs, figure, today = account.inputs, stock.position.figure, account.today
    if figure.day < today:
        yield Notice("stock_rolled_forward", day=figure.day, amount=(today - figure.day).days)
    if inputs.orders_exported not in (None, figure.day):
        yield Notice("export_days_differ", day=figure.day, other_day=inputs.orders_exported)
    for past, loads in Counter(inputs.unanswered).items():
        yield Notice(
            "advice_not_followed",
            day=past.day,
            detail=past.order.order_type,
            amount=loads * past.order.quantity_teu,
            key=past.key,
        )
    unmatched = defaultdict(list)  # a day's trucks are asked about together
    for order in inputs.orders if inputs.orders_exported else ():
        if _is_unmatched(order, account.case, today, rules):
            unmatched[order.placed, order.mode, order.due].append(order)
    for (placed, *_), alike in unmatched.items():
        ids, teu = " ".join(str(order.id) for order in alike), sum(o.quantity_teu for o in alike)
        yield Notice("order_not_in_erp", day=placed, detail=ids, amount=teu)
    if stock.expiring_teu > TEU_TOLERANCE:
        yield Notice("batch_expires", day=min(inputs.batches).last_day, amount=stock.expiring_teu)
    overfull = (stock.projected_teu > account.case.capacity_teu + TEU_TOLERANCE).nonzero()[0]
    if len(overfull) and inputs.orders:  # stock alone above the capacity has a notice of its own
        ahead = int(overfull[0])
        yield Notice("overfull", day=today + ahead * DAY, amount=stock.expected.stock_teu[ahead])


def _is_unmatched(order: OpenOrder, case: Case, today: date, rules: MorningRules) -> bool:
    if order.source == "erp" or order.placed is None:
        return False
    order_days = sum(map(case.calendar.is_order_day, days_from(order.placed + DAY, today)))
    return order_days >= rules.unmatched_order_days


def _policy_notices(policy: Policy, case: Case, advice: Advice) -> Iterator[Notice]:
    def is_untrained(feature: str) -> bool:
        value = advice.features[feature]
        lowest, highest = policy.training.feature_ranges.get(feature, (value, value))
        return not lowest <= value <= highest

    if differences := case.differences(policy.case):
        yield Notice("other_terms", detail=" ".join(differences))
    if case.barge.on_river and is_untrained("level_cm"):
        yield Notice("level_untrained", amount=advice.features["level_cm"])
    if is_untrained("position_days") or is_untrained("stock_days"):
        yield Notice("stock_untrained", amount=advice.features["position_days"])
