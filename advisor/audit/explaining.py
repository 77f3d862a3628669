"""From an order's number to the decision behind it, and to that decision's figures."""

import math
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from advisor.audit.decisions import decided_on, placing_entries
from advisor.audit.trail import policy_history
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.morning.recorded import RecordedDecision
from advisor.site.site import Site
from policies.books.orders import Order
from policies.briefing.advice import RULES_VERSION
from policies.briefing.briefing import MaterialBriefing
from policies.briefing.day_by_day import DayRow, day_by_day
from policies.day.costs import barge_tariff
from policies.day.layout import Layout
from policies.errors import NotDoneError
from policies.river.expectation import RiverExpectation
from policies.river.recent import FORECAST_LEADS
from policies.terms.case import Case
from reports.audit.explanation import (
    ExplainedDecision,
    Explanation,
    RiverDay,
    TypeFigures,
    Workings,
)

_TREND_DAYS = 7
_LARGEST_ID = 10**15

Reader = Callable[[Ledger, int], RecordedDecision]


def find_orders(ledger: Ledger, name: str) -> list[Order]:
    """By our number or the ERP's, whose leading zeros and case do not matter. Ended ones too."""
    name = name.strip()
    ids = [int(name)] if name.isdecimal() and len(name) < len(str(_LARGEST_ID)) else []
    found = ledger.orders.by_reference(name) if name else []
    if not found and (plain := name.lstrip("0")):
        query = (
            "SELECT id FROM orders INDEXED BY orders_by_reference "
            "WHERE ltrim(reference, '0') = ? COLLATE NOCASE"
        )
        ids += [number for (number,) in ledger.connection.execute(query, (plain,))]
    found += filter(None, map(ledger.orders.get, ids))
    return list({order.id: order for order in found}.values())


def entries_about(ledger: Ledger, order: Order) -> list[Entry]:
    """Oldest first, undone ones too."""
    ids = {order.id, order.recorded_as} - {None}
    entries = ledger.entries.of_material(order.material, _LARGEST_ID)[::-1]
    return [it for it in entries if ids & {it.content.order_id, *it.content.loads}]


def explain_order(
    site: Site, ledger: Ledger, order: Order, read: Reader = RecordedDecision.read
) -> Explanation:
    """With the decision that it follows, or else the one that stood when it was recorded."""
    record = order.follows.decision if order.follows else None
    if record is None and order.placed:
        records = decisions_on(ledger, order.material, order.placed, read)
        entry = placing_entries(entries_about(ledger, order)).get(order.recorded_as or order.id)
        before = [number for number in records if entry is None or number < entry]
        record = max(before, default=None) or min(records, default=None)
    decision = _explained(site, ledger, record, order.material, read) if record else None
    item = site.materials.get(order.material)
    material = item.material if item else decision.decided.material if decision else None
    if material is None:
        raise NotDoneError(
            f"Order {order.name} is of material {order.material}, which has left the settings, "
            "and follows no advice. `advisor audit export` lists it."
        )
    return Explanation(material=material, order=order, decision=decision)


def explain_decision(
    site: Site, ledger: Ledger, record: int, number: str, read: Reader = RecordedDecision.read
) -> Explanation:
    decision = _explained(site, ledger, record, number, read)
    return Explanation(material=decision.decided.material, decision=decision)


def decisions_on(
    ledger: Ledger, number: str, day: date, read: Reader = RecordedDecision.read
) -> list[int]:
    """The records of that day that decided on the material."""
    contents = ((n, read(ledger, n).content) for n, _ in ledger.records.index("decision", day, day))
    return [n for n, content in contents if number in content.advice or number in content.no_advice]


def _explained(
    site: Site, ledger: Ledger, record: int, number: str, read: Reader
) -> ExplainedDecision:
    decision = read(ledger, record)
    content, day = decision.content, decision.day
    item = next((it for it in content.inputs.materials if it.material.number == number), None)
    if item is None:
        raise NotDoneError(f"Record {record} holds no decision on material {number}.")
    at = decision.recorded_at.astimezone(site.settings.schedule.timezone)
    approvals = [
        entry
        for entry in policy_history(site, ledger, number)
        if item.policy and entry.checksum == item.policy.checksum and entry.record < record
    ]
    is_current = content.rules_version == RULES_VERSION
    return ExplainedDecision(
        decided=decided_on(record, day, at, content, item),
        approval=approvals[-1] if approvals else None,
        loads=ledger.advice.of(number, day),
        others=[other for other in decisions_on(ledger, number, day, read) if other != record],
        workings=_workings(decision.briefing([number]).materials[0], day) if is_current else None,
    )


def _workings(item: MaterialBriefing, day: date) -> Workings:
    case, days = item.material.case.on(day), day_by_day(item, day)
    if item.river is None:
        return Workings(briefing=item, days=days, river=[], order_types=[])
    return Workings(
        briefing=item,
        days=days,
        river=list(_river_days(item.river, case, days)),
        order_types=list(_type_figures(item.river, case)),
    )


def _type_figures(river: RiverExpectation, case: Case) -> Iterator[TypeFigures]:
    layout = Layout.of([case], river.day, 1, None)
    for kind, (now, later) in zip(case.order_types, river.offers(case).rates_eur, strict=True):
        number = layout.kinds(0)[kind.name]
        yield TypeFigures(
            name=kind.name,
            due=layout.day(layout.plan.due[number][0]),
            bridge_days=layout.plan.bridge_days[number][0],
            late_days=layout.plan.kinds[number].late_days,
            eur_per_teu=now if now < math.inf else None,
            later_eur_per_teu=later if later < math.inf else None,
        )


def _river_days(river: RiverExpectation, case: Case, days: list[DayRow]) -> Iterator[RiverDay]:
    for day, level_cm in list(river.state.levels.by_day().items())[-_TREND_DAYS - 1 : -1]:
        yield RiverDay(day=day, level_cm=level_cm)
    rates_eur = {row.day: row.barge_eur_per_teu for row in days if row.barge_eur_per_teu}
    last = max([*FORECAST_LEADS, *((day - river.day).days for day in rates_eur)])
    tariff = barge_tariff(case)
    for ahead, level_cm in enumerate(river.quantile_cm(0.5, last).tolist()):
        day, load = river.day + timedelta(ahead), None
        if day in rates_eur:
            chances = river.band_chances(tariff, tariff.pricing_day(day))
            load = float(tariff.load(tariff.floors_cm) @ chances)
        yield RiverDay(
            day=day, level_cm=level_cm, barge_eur_per_teu=rates_eur.get(day), barge_load=load
        )
