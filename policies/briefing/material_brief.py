"""One material's part of the morning: its advice, or the reason why there is none."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from policies.briefing.briefing import BargeOutlook, MaterialBriefing
from policies.briefing.inputs import MaterialInputs, MorningInputs, MorningRules, OpenOrder
from policies.briefing.notices import Notice
from policies.briefing.stock_account import StockAccount
from policies.decision.advice import Advice, Situation, advise
from policies.decision.guards import overfill
from policies.river.outlook import RiverOutlook, RiverState, river_outlook
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, days_from
from policies.terms.case import Case


def brief_material(
    inputs: MaterialInputs, morning: MorningInputs, river: RiverState | None, policy: Policy | None
) -> MaterialBriefing:
    """`river` is None when there is no usable level."""
    outlook = river_outlook(policy.river, river) if policy and river else None
    briefing = MaterialBriefing(
        material=inputs.material,
        orders_exported=inputs.orders_exported,
        barge=_barge_outlook(inputs.material.case, outlook) if outlook else None,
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

    book = StockAccount(
        today=morning.day,
        case=inputs.material.case,
        figure=inputs.stock,
        receipts=inputs.receipts,
        orders=inputs.orders,
        rules=morning.rules,
        river=outlook,
    )
    briefing = replace(briefing, notices=(*inputs.notices, *_stock_notices(inputs, book)))
    if fault or river is None or policy is None:
        no_level = Notice("no_level", day=morning.level.day if morning.level else None)
        return replace(briefing, no_advice=fault or no_level, stock=book.outlook(()))

    advice, book, recorded = _advise_once_a_day(book, river, policy)
    return replace(
        briefing,
        advice=advice,
        recorded_today=recorded,
        stock=book.outlook(advice.orders),
        notices=(*briefing.notices, *_policy_notices(policy, book.case, advice)),
    )


def _advise_once_a_day(
    book: StockAccount, river: RiverState, policy: Policy
) -> tuple[Advice, StockAccount, tuple[OpenOrder, ...]]:
    """Recording the advised orders must not change the advice on a rerun.

    So today's orders are first set aside. Only if the planner ordered something that is not
    advised do they count as open orders, and the advice is what to order beside them.
    """

    def advice_on(book: StockAccount, ordered_today: frozenset[str]) -> Advice:
        situation = Situation(
            river=river,
            case=book.case,
            stock_teu=book.morning_teu,
            deliveries=book.deliveries(),
            ordered_today=ordered_today,
        )
        return advise(situation, policy)

    todays = tuple(order for order in book.orders if order.placed == book.today)
    earlier = replace(book, orders=tuple(order for order in book.orders if order not in todays))
    advice = advice_on(earlier, frozenset())
    advised = {(order.order_type, round(order.quantity_teu, 3)) for order in advice.orders}
    placed = {(order.order_type, round(order.quantity_teu, 3)) for order in todays}
    if placed <= advised and len(placed) == len(todays):
        return advice, earlier, todays
    return advice_on(book, frozenset(order.order_type or "" for order in todays)), book, ()


def _barge_outlook(case: Case, river: RiverOutlook) -> BargeOutlook | None:
    if not case.barge.on_river:
        return None
    due = case.arrival_day(case.barge, river.day)
    priced = case.tariff.pricing_day(due)
    fixed = [kind for kind in case.order_types if not kind.on_river]
    return BargeOutlook(
        due=due,
        expected_eur_per_teu=river.expected_eur(case.tariff, priced),
        stop_chance=river.stop_chance(case.tariff, priced),
        alternative=min(fixed, key=lambda kind: kind.eur_per_teu or 0, default=None),
    )


def _stock_notices(inputs: MaterialInputs, book: StockAccount) -> Iterator[Notice]:
    figure = book.figure
    if figure.day < book.today:
        yield Notice("stock_rolled_forward", day=figure.day, amount=(book.today - figure.day).days)
    if inputs.orders_exported not in (None, figure.day):
        yield Notice("export_days_differ", day=figure.day, other_day=inputs.orders_exported)
    for past in inputs.unanswered:
        yield Notice(
            "advice_not_followed",
            day=past.day,
            detail=past.order.order_type,
            amount=past.order.quantity_teu,
        )
    for order in inputs.orders if inputs.orders_exported else ():
        if _is_unmatched(order, book.case, book.today, book.rules):
            yield Notice(
                "order_not_in_erp",
                day=order.placed,
                detail=str(order.id),
                amount=order.quantity_teu,
            )
    if overflow := overfill(book.projection, order_type="", due=0):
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
