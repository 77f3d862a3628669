"""Reading from the ledger all that the morning of one day knows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from advisor.approval.in_force import PoliciesInForce
from advisor.ledger.advice import AdvisedLoad, Summary
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from advisor.orders.answers import recent_advice
from advisor.orders.checks import is_due_plausibly
from advisor.orders.standing import Books
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.briefing.inputs import (
    MaterialInputs,
    MorningInputs,
    OpenOrder,
    PastAdvice,
    PolicyStamp,
    ShortageTold,
    advice_key,
)
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from policies.river.outlook import ISSUE_LOOKBACK_DAYS, LOOKBACK_DAYS
from policies.rules.policy import Policy
from policies.terms.calendar import DAY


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
    in_force, books = PoliciesInForce(site, ledger), Books(site, ledger, day)
    advice = recent_advice(ledger, day - DAY)
    last_morning = ledger.records.last_day("decision", day - DAY)
    told = ledger.advice.summaries(last_morning) if last_morning else {}

    def material_inputs(item: SiteMaterial) -> MaterialInputs:
        number, material = item.number, books.with_unavailable_types(item.material)
        stock = ledger.stock.latest(number, day)
        stamp, policy_fault = _policy(in_force, item)
        orders = (order for order in books.open_orders(number) if is_due_plausibly(order, day))
        return MaterialInputs(
            material=material,
            policy=stamp,
            stock=stock,
            receipts=tuple(books.receipts(number, stock)) if stock else (),
            orders=tuple(map(_open_order, orders)),
            ordered_earlier_this_week=tuple(books.slots_used(material)),
            orders_exported=ledger.exports.last_day(number, day),
            unanswered=tuple(_unanswered(advice[number], item, day)),
            shortage_told=_shortage_told(told.get(number)),
            fault=item.fault or policy_fault or " ".join(export_faults.get(number, [])) or None,
            notices=(
                *books.doubts(number),
                *books.notices(material, stock, since=last_morning or day),
                *_terms_notices(item, day),
            ),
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
        forecast_is_on=bool(site.settings.feeds.forecast_url),
        notices=(*notices, *books.site_notices()),
    )
    return Gathered(inputs, in_force.loaded)


def _policy(in_force: PoliciesInForce, item: SiteMaterial) -> tuple[PolicyStamp | None, str | None]:
    try:
        in_force.policy(item.number).require_trees_for(item.case)
    except (NotDoneError, InputError) as error:
        return None, str(error)
    return in_force.stamp(item.number), None


def _open_order(order: Order) -> OpenOrder:
    return OpenOrder(
        id=order.id,
        reference=order.reference,
        order_type=order.order_type,
        mode=order.mode,
        quantity_teu=order.open_teu,
        due=order.due,
        source=order.source,
        placed=order.placed,
    )


def _unanswered(advice: list[AdvisedLoad], item: SiteMaterial, day: date) -> Iterator[PastAdvice]:
    """The mail asks until the next order day, whose own advice then takes over."""
    for load in advice:
        if load.answer == "open" and day <= item.case.calendar.next_order_day(load.day):
            orders = (other.order for other in advice if other.day == load.day)
            key = advice_key(load.day, item.number, orders)
            yield PastAdvice(day=load.day, order=load.order, key=key)


def _shortage_told(summary: Summary | None) -> ShortageTold | None:
    if summary and summary.short_from and summary.alarm_since:
        return ShortageTold(
            day=summary.day, first_day=summary.short_from, since=summary.alarm_since
        )
    return None


def _terms_notices(item: SiteMaterial, day: date) -> Iterator[Notice]:
    yield from (Notice("mode_taken_for_barge", detail=mode) for mode in item.taken_for_barges)
    due = item.case.arrival_day(item.case.barge, day)
    priced = item.case.tariff.pricing_day(due)
    if not item.carrier.covers(priced):
        yield Notice("tariff_not_valid", day=due)
