"""Reading from the ledger all that the morning of one day knows."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from advisor.approval.in_force import PoliciesInForce
from advisor.ledger.advice import CurrentAdvice
from advisor.ledger.ledger import Ledger
from advisor.orders import standing
from advisor.orders.slots import ordered_earlier_this_week
from advisor.orders.terms import former_weight, with_entries
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.books.answers import advised_loads
from policies.books.state import Books
from policies.briefing.advice import AdvisedOrder
from policies.briefing.inputs import (
    MaterialInputs,
    MorningInputs,
    PastAdvice,
    PolicyStamp,
    ShortageTold,
    advice_key,
)
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from policies.river.expectation import ISSUE_LOOKBACK_DAYS, LOOKBACK_DAYS
from policies.rules.policy import Policy
from policies.terms.calendar import DAY
from policies.terms.case import Case
from policies.terms.sharing import with_sharers


@dataclass(frozen=True)
class Gathered:
    inputs: MorningInputs
    policies: dict[str, Policy]  # by checksum
    books: dict[str, Books] = field(default_factory=dict)  # none, if it is read from a record

    def of(self, numbers: Collection[str]) -> "Gathered":
        """Those materials, and any that share a limit with them."""
        limits = {it.material.number: it.material.case.limits for it in self.inputs.materials}
        chosen = set(with_sharers(limits, numbers))
        own = tuple(item for item in self.inputs.materials if item.material.number in chosen)
        used = {item.policy.checksum for item in own if item.policy}
        policies = {key: policy for key, policy in self.policies.items() if key in used}
        return Gathered(replace(self.inputs, materials=own), policies, self.books)


def gather(
    site: Site,
    ledger: Ledger,
    day: date,
    notices: Sequence[Notice] = (),
    numbers: Collection[str] | None = None,
) -> Gathered:
    """Of all materials, or of these and any that share a limit with them.

    Levels, forecasts, stock and orders from after `day` are left out.
    """
    chosen = site.materials if numbers is None else site.with_sharers(numbers)
    books = {number: ledger.books.on(number, day) for number in chosen}
    in_force, rules = PoliciesInForce(site, ledger), site.settings.morning
    last_morning = ledger.records.last_day("decision", day - DAY)
    oldest = day - timedelta(rules.max_stock_age_days)
    table_doubts = defaultdict(list)
    for doubt in (doubt for doubt in site.doubts if len(doubt.materials) == 1):
        table_doubts[doubt.materials[0]].append(Notice("file_doubt", detail=doubt.text))

    def material_inputs(own: Books) -> MaterialInputs:
        item = site.materials[own.material]
        material, since = with_entries(item.material, own), last_morning or day
        stamp, policy_fault = _policy(in_force, item)
        inspected, inspection_notices = standing.in_inspection(site, own, day)
        told = ledger.advice.summary(item.number, last_morning) if last_morning else None
        return MaterialInputs(
            material=material,
            policy=stamp,
            stock=own.stock.figure if own.stock else None,
            batches=own.stock.expiring if own.stock else (),
            receipts=tuple(standing.receipts(own)),
            orders=(*standing.open_orders(own, day), *inspected),
            cuts=tuple(standing.cuts(own)),
            cut_ids=tuple(order.id for order in own.orders if order.cut),
            ordered_earlier_this_week=tuple(ordered_earlier_this_week(own, material.case, day)),
            declined_today=_declined_today(own, material.case, day),
            orders_exported=own.exported,
            unanswered=tuple(_unanswered(own, item, day)),
            shortage_told=_shortage_told(told),
            fault=item.fault or policy_fault,
            stopped_by=_stopped_by(own, day, oldest),
            notices=(
                *standing.stock_notices(own, material, since),
                *standing.order_notices(own, day),
                *standing.ending_notices(own, since),
                *standing.file_remarks(own, oldest),
                *table_doubts[item.number],
                *inspection_notices,
                *_terms_notices(site, item, own, day),
            ),
        )

    levels = ledger.river.levels(day - timedelta(LOOKBACK_DAYS), day).values()
    inputs = MorningInputs(
        day=day,
        gauge_name=site.settings.feeds.gauge_name,
        level=ledger.river.last_good_level(day),
        levels_cm={level.day: level.level_cm for level in levels if level.source != "simulated"},
        issues=tuple(ledger.river.recent_issues(day, ISSUE_LOOKBACK_DAYS)),
        rules=rules,
        materials=tuple(map(material_inputs, books.values())),
        forecast_is_on=bool(site.settings.feeds.forecast_url),
        notices=(*notices, *standing.site_notices(site, ledger, day)),
    )
    return Gathered(inputs, in_force.loaded, books)


def _declined_today(books: Books, case: Case, day: date) -> tuple[str, ...]:
    """The order types whose shared slots a planner has left to the other materials."""
    advice = books.advice_of(day)
    loads = advised_loads(advice, books.orders) if advice and case.limits else ()
    return tuple(dict.fromkeys(load.order_type for load in loads if load.answer == "declined"))


def _policy(in_force: PoliciesInForce, item: SiteMaterial) -> tuple[PolicyStamp | None, str | None]:
    try:
        in_force.policy(item.number).require_trees_for(item.case)
    except (NotDoneError, InputError) as error:
        return None, str(error)
    return in_force.stamp(item.number), None


def _stopped_by(books: Books, day: date, oldest: date) -> Notice | None:
    """An export that is held back leaves the last good one, if that is recent enough."""
    if books.unread and books.unread.day == day:
        return books.unread
    if books.held_stock and (books.stock is None or books.stock.figure.day < oldest):
        return Notice("no_good_figure")
    if books.held_export and (books.exported is None or books.exported < oldest):
        return Notice("no_good_figure")
    # The orders of an old export may have been cancelled since, and nobody would know.
    unvouched = (o for o in books.open_orders if (o.moved_on or date.min) < oldest)
    if books.exported and books.exported < oldest and any(o.source == "erp" for o in unvouched):
        return Notice("export_too_old", books.exported, amount=(day - books.exported).days)
    return None


def _unanswered(books: Books, item: SiteMaterial, day: date) -> Iterator[PastAdvice]:
    """The mail asks until the next order day, whose own advice then takes over."""
    for advice in reversed(books.advice):
        if advice.day < day <= item.case.calendar.next_order_day(advice.day):
            key = advice_key(advice.day, item.number, advice.versions[-1].loads)
            for load in advised_loads(advice, books.orders):
                if load.answer == "open":
                    order = AdvisedOrder(
                        order_type=load.order_type, quantity_teu=load.quantity_teu, due=load.due
                    )
                    yield PastAdvice(day=advice.day, order=order, key=key)


def _shortage_told(told: CurrentAdvice | None) -> ShortageTold | None:
    if told and told.short_from and told.alarm_since:
        return ShortageTold(day=told.day, first_day=told.short_from, since=told.alarm_since)
    return None


def _terms_notices(site: Site, item: SiteMaterial, books: Books, day: date) -> Iterator[Notice]:
    if former := former_weight(site, books):
        yield Notice("unit_changed", amount=former)
    yield from (Notice("mode_taken_for_barge", detail=mode) for mode in item.taken_for_barges)
    if due := item.unpriced_arrival(day):
        yield Notice("tariff_not_valid", day=due)
