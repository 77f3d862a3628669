"""One material's part of the morning: its advice, or the reason why there is none."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from policies.briefing.briefing import BargeOutlook, FixedRate, MaterialBriefing
from policies.briefing.inputs import MaterialInputs, MorningInputs, MorningRules, OpenOrder
from policies.briefing.notices import Notice
from policies.briefing.stock_account import StockAccount
from policies.decision.advice import Advice, Situation, advise
from policies.decision.first_rules import first_loads
from policies.decision.guards import overfill
from policies.decision.supply import Supply
from policies.river.outlook import RiverOutlook
from policies.river.sailings import EXPECTED
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, days_from
from policies.terms.case import Case


def brief_material(
    inputs: MaterialInputs,
    morning: MorningInputs,
    outlook: RiverOutlook | None,
    policy: Policy | None,
    rules_version: int,
) -> MaterialBriefing:
    """`outlook` is that of the policy's river model, or None when there is no usable level."""
    case = inputs.material.case
    if case.counting != morning.rules.counting:  # the first records hold it in the rules alone
        case = replace(case, counting=morning.rules.counting)
    briefing = MaterialBriefing(
        material=inputs.material,
        orders_exported=inputs.orders_exported,
        barge=_barge_outlook(case, outlook) if outlook else None,
        river=outlook,
        policy=inputs.policy,
        training=policy.training if policy else None,
        notices=inputs.notices,
    )
    fault = Notice("material_fault", detail=inputs.fault) if inputs.fault else None
    if inputs.stock is None:
        return replace(briefing, no_advice=fault or Notice("no_stock"))
    age_days = (morning.day - inputs.stock.day).days
    if age_days > morning.rules.max_stock_age_days:
        too_old = Notice("stock_too_old", day=inputs.stock.day, amount=age_days)
        return replace(briefing, no_advice=fault or too_old)

    book = StockAccount.of(inputs, morning, case, outlook)
    briefing = replace(briefing, notices=(*inputs.notices, *_stock_notices(inputs, book)))
    if fault or outlook is None or policy is None:
        no_level = Notice("no_level", day=morning.level.day if morning.level else None)
        return replace(
            briefing, no_advice=fault or no_level, stock=book.outlook((), _this_week(inputs, book))
        )

    advice, book, recorded = _advise_once_a_day(inputs, book, outlook, policy, rules_version)
    return replace(
        briefing,
        advice=advice,
        recorded_today=recorded,
        stock=book.outlook(advice.orders, _this_week(inputs, book)),
        notices=(*briefing.notices, *_policy_notices(policy, book.case, advice)),
    )


def _advise_once_a_day(
    inputs: MaterialInputs,
    book: StockAccount,
    river: RiverOutlook,
    policy: Policy,
    rules_version: int,
) -> tuple[Advice, StockAccount, tuple[OpenOrder, ...]]:
    """Recording the advised orders must not change the advice on a rerun.

    So today's orders are first set aside. Only if the planner ordered something that is not
    advised do they count as open orders, and the advice is what to order beside them.
    """

    def advice_on(book: StockAccount) -> Advice:
        supply = book.supply
        if rules_version == 1:
            loads = first_loads(book.loads(), book.case, river)
            supply = Supply.of(book.case, book.today, book.morning_teu, loads)
        # An order of no usual size takes a slot of the week, and leaves the day's advice open.
        today = Counter(order.order_type for order in _placed_today(book) if order.order_type)
        situation = Situation(
            river=river,
            supply=supply,
            ordered_today=tuple(today.elements()),
            ordered_earlier_this_week=tuple((Counter(_this_week(inputs, book)) - today).elements()),
        )
        return advise(situation, policy, rules_version=rules_version)

    todays = _placed_today(book)
    if not todays:
        return advice_on(book), book, ()
    earlier = replace(book, orders=tuple(order for order in book.orders if order not in todays))
    advice = advice_on(earlier)
    advised = Counter((order.order_type, round(order.quantity_teu, 3)) for order in advice.orders)
    placed = Counter((order.order_type or "", round(order.quantity_teu, 3)) for order in todays)
    return (advice, earlier, todays) if placed <= advised else (advice_on(book), book, ())


def _placed_today(book: StockAccount) -> tuple[OpenOrder, ...]:
    return tuple(order for order in book.orders if order.placed == book.today)


def _this_week(inputs: MaterialInputs, book: StockAccount) -> list[str]:
    """The order type of each load placed since Monday."""
    todays = (book.case.type_of(o.order_type, o.mode, o.quantity_teu) for o in _placed_today(book))
    return [*inputs.ordered_earlier_this_week, *(kind.name for kind in todays)]


def _barge_outlook(case: Case, river: RiverOutlook) -> BargeOutlook | None:
    """What is suspended has no price."""
    on_offer = [kind for kind in case.order_types if not kind.is_suspended(river.day)]
    barge = next((kind for kind in on_offer if kind.on_river), None)
    if barge is None:
        return None
    due = case.arrival_day(barge, river.day)
    priced = case.tariff.pricing_day(due)
    fixed = (
        FixedRate(mode=k.mode, eur_per_teu=k.eur_per_teu or 0, due=case.arrival_day(k, river.day))
        for k in on_offer
        if not k.on_river
    )
    _, percent = river.sailings(case).first_morning((due - river.day).days, EXPECTED)
    return BargeOutlook(
        due=due,
        priced=priced,
        expected_eur_per_teu=river.expected_eur(case.tariff, priced),
        stop_chance=river.stop_chance(case.tariff, priced),
        expected_load=percent / 100 if case.tariff.has_part_loads and percent else None,
        stops_count=case.counting.uncounted_stop_chance is None,
        alternatives=tuple(sorted(dict.fromkeys(fixed), key=lambda rate: rate.eur_per_teu)),
    )


def _stock_notices(inputs: MaterialInputs, book: StockAccount) -> Iterator[Notice]:
    figure = book.figure
    if figure.day < book.today:
        yield Notice("stock_rolled_forward", day=figure.day, amount=(book.today - figure.day).days)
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
    for order in inputs.orders if inputs.orders_exported else ():
        if _is_unmatched(order, book.case, book.today, book.rules):
            yield Notice(
                "order_not_in_erp",
                day=order.placed,
                detail=str(order.id),
                amount=order.quantity_teu,
            )
    overflow = overfill(book.supply, book.supply.expected, order_type="", due=0)
    if overflow and inputs.orders:  # stock alone above the capacity has a notice of its own
        yield Notice("overfull", day=overflow.day, amount=overflow.quantity_teu)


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
    if is_untrained("level_cm"):
        yield Notice("level_untrained", amount=advice.features["level_cm"])
    if is_untrained("position_days") or is_untrained("stock_days"):
        yield Notice("stock_untrained", amount=advice.features["position_days"])
