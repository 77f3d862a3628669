"""Reading from the ledger all that the morning of one day knows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from advisor.approval.in_force import PoliciesInForce
from advisor.ledger.advice import AdviceEntry
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order, OrderReceipt, by_material
from advisor.orders.following import recent_advice
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.briefing.inputs import (
    MaterialInputs,
    MorningInputs,
    OpenOrder,
    PastAdvice,
    PolicyStamp,
    Receipt,
    StockFigure,
)
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from policies.river.outlook import ISSUE_LOOKBACK_DAYS, LOOKBACK_DAYS
from policies.rules.policy import Policy
from policies.terms.calendar import DAY
from policies.values import TEU_TOLERANCE


@dataclass(frozen=True)
class Gathered:
    inputs: MorningInputs
    policies: dict[str, Policy]  # by checksum


def gather(
    site: Site,
    ledger: Ledger,
    day: date,
    notices: Sequence[Notice],
    export_faults: Mapping[str, list[str]],
) -> Gathered:
    """Levels, forecasts, stock and orders from after `day` are left out."""
    in_force = PoliciesInForce(site, ledger)
    orders = by_material(ledger.orders.open_or_ended_since(day + DAY))
    monday = day - timedelta(day.weekday())
    recent = by_material(ledger.orders.open_or_ended_since(monday))
    oldest_stock = day - timedelta(site.settings.morning.max_stock_age_days)
    receipts = ledger.orders.receipts_since(oldest_stock)
    advice = recent_advice(ledger, day - DAY)
    export_days = ledger.orders.export_days()

    def material_inputs(item: SiteMaterial) -> MaterialInputs:
        stock = ledger.stock.latest(item.number, day)
        stamp, policy_fault = _policy(in_force, item)
        return MaterialInputs(
            material=item.material,
            policy=stamp,
            stock=stock,
            receipts=tuple(_receipts(receipts[item.number], stock, day)) if stock else (),
            orders=tuple(_open_orders(orders[item.number], receipts[item.number], day)),
            ordered_earlier_this_week=tuple(_slots_used(recent[item.number], item, monday, day)),
            orders_exported=export_days.get(item.number),
            unanswered=tuple(_unanswered(advice[item.number], item, day)),
            fault=item.fault
            or policy_fault
            or " ".join(export_faults.get(item.number, []))
            or None,
            notices=tuple(_tariff_notices(item, day)),
        )

    levels = ledger.river.levels(day - timedelta(LOOKBACK_DAYS), day).values()
    inputs = MorningInputs(
        day=day,
        gauge_name=site.settings.feeds.gauge_name,
        level=ledger.river.last_good_level(day),
        levels_cm={level.day: level.level_cm for level in levels if level.source != "simulated"},
        issues=tuple(ledger.river.recent_issues(day, ISSUE_LOOKBACK_DAYS)),
        rules=site.settings.morning,
        materials=tuple(map(material_inputs, site.materials.values())),
        notices=tuple(notices),
    )
    return Gathered(inputs, in_force.loaded)


def _policy(in_force: PoliciesInForce, item: SiteMaterial) -> tuple[PolicyStamp | None, str | None]:
    try:
        in_force.policy(item.number).require_trees_for(item.case)
    except (NotDoneError, InputError) as error:
        return None, str(error)
    return in_force.stamp(item.number), None


def _receipts(receipts: list[OrderReceipt], stock: StockFigure, day: date) -> Iterator[Receipt]:
    """Those that the stock figure does not hold yet."""
    for receipt in receipts:
        exported = stock.source == "erp" and receipt.booked and receipt.booked <= stock.day
        if stock.day <= receipt.day <= day and not exported:
            yield Receipt(day=receipt.day, quantity_teu=receipt.quantity_teu)


def _open_orders(
    orders: list[Order], receipts: list[OrderReceipt], day: date
) -> Iterator[OpenOrder]:
    for order in orders:
        later = sum(r.quantity_teu for r in receipts if r.order_id == order.id and r.day > day)
        open_teu = later + (0.0 if order.status == "cancelled" else order.open_teu)
        if open_teu > TEU_TOLERANCE and (order.placed or day) <= day:
            yield OpenOrder(
                id=order.id,
                reference=order.reference,
                order_type=order.order_type,
                mode=order.mode,
                quantity_teu=open_teu,
                due=order.due,
                source=order.source,
                placed=order.placed,
            )


def _slots_used(orders: list[Order], item: SiteMaterial, monday: date, day: date) -> Iterator[str]:
    """An ERP line that does not say when it was placed is dated back by its lead time."""
    for order in orders:
        kind = item.case.type_of(order.order_type, order.mode, order.ordered_teu)
        placed = order.placed or min(order.promised - timedelta(kind.lead_days), day - DAY)
        if kind.most_per_week and order.status != "cancelled" and monday <= placed < day:
            yield kind.name


def _unanswered(advice: list[AdviceEntry], item: SiteMaterial, day: date) -> Iterator[PastAdvice]:
    """The mail asks until the next order day, whose own advice then takes over."""
    for entry in advice:
        ignored = entry.order_id is None and not entry.overridden
        if ignored and day <= item.case.calendar.next_order_day(entry.day):
            yield PastAdvice(day=entry.day, order=entry.order)


def _tariff_notices(item: SiteMaterial, day: date) -> Iterator[Notice]:
    due = item.case.arrival_day(item.case.barge, day)
    priced = item.case.tariff.pricing_day(due)
    if not item.carrier.covers(priced):
        yield Notice("tariff_not_valid", day=due)
