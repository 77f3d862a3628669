"""Entries about a material as a whole: a count, a type that cannot be had, a new number or unit."""

import math
from dataclasses import replace
from datetime import date

from advisor.ledger.contents import EntryContent
from advisor.ledger.journal import Table
from advisor.ledger.ledger import Ledger
from advisor.ledger.materials import Unavailable
from advisor.ledger.orders import Order
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.checks import capacity_notices
from advisor.orders.placing import order_type_named, quantity_text
from advisor.orders.refusals import RefusalError
from advisor.orders.units import rescale
from policies.briefing.inputs import StockFigure
from policies.briefing.matching import MatchKey, pair_up
from policies.briefing.notices import Notice
from policies.errors import InputError
from policies.terms.material import Unit

_BY_MATERIAL: tuple[Table, ...] = ("stock", "orders", "exports", "unavailable")


def count_stock(keeper: Bookkeeper, number: str, quantity_teu: float, day: date) -> Booking:
    """The stock on the morning of `day`, before its deliveries and demand."""
    material = keeper.material(number)
    if not 0 <= quantity_teu < math.inf:
        raise RefusalError("bad_stock", "quantity", quantity=quantity_teu)
    figure = StockFigure(day=day, quantity_teu=quantity_teu, source="planner")
    summary = f"Stock of {number} on the morning of {day}: {quantity_text(quantity_teu, material)}."
    with keeper.entry("count") as draft:
        keeper.ledger.stock.add(number, figure)
        content = EntryContent(material=number, summary=summary, quantity_teu=quantity_teu, day=day)
        entry = draft.record(day, content)
    notices = list(capacity_notices(figure, material.case))
    if day > keeper.today:
        notices.append(Notice("entry_ahead", day=day, detail=str(entry.number)))
    return Booking(entry, notices=notices)


def mark_unavailable(
    keeper: Bookkeeper, number: str, order_type: str, first: date, last: date, reason: str = ""
) -> Booking:
    """No morning from `first` to `last` advises that type. Undoing the entry lifts it."""
    ledger = keeper.ledger
    order_type_named(keeper.material(number), order_type)
    if last < first:
        raise RefusalError("backwards", "day", first=first, last=last)
    with keeper.entry("unavailable") as draft:
        for known in ledger.unavailable.since(last)[number]:
            if (known.order_type, known.first, known.last) == (order_type, first, last):
                return Booking()
        ledger.unavailable.add(
            Unavailable(
                material=number,
                order_type=order_type,
                first=first,
                last=last,
                reason=reason,
                entry=ledger.entries.next_number(),
            )
        )
        summary = f"{order_type} cannot be ordered for {number} from {first} to {last}."
        content = EntryContent(material=number, summary=summary, reason=reason, day=last)
        return Booking(draft.record(first, content))


def carry_over(keeper: Bookkeeper, former: str, number: str) -> Booking:
    """Give a renamed material the books that were kept under its former number."""
    ledger, material = keeper.ledger, keeper.material(number)
    if former in keeper.site.materials:
        raise InputError(f"{former} is still in the settings, so its books stay its own.")
    with keeper.entry("carry_over") as draft:
        unit = ledger.units.all().get(former)
        if unit and unit.unit == "t":
            rescale(ledger, former, unit.tonnes_per_teu / material.tonnes_per_teu)
        for twin in _entered_again(ledger, former, number):
            ledger.orders.update(replace(twin, status="cancelled", ended=keeper.today))
        counted = ledger.stock.between(date.min, date.max)[number]
        taken = {figure.day.isoformat() for figure in counted}  # the newer figure holds
        for table in _BY_MATERIAL:
            rows = ledger.connection.execute(f"SELECT * FROM {table} WHERE material = ?", (former,))
            for row in rows.fetchall():
                if table == "stock" and row["day"] in taken:
                    ledger.journal.delete(table, row["id"])
                else:
                    ledger.journal.update(table, row["id"], {"material": number})
        if not draft.changes:
            raise InputError(f"The books hold nothing of {former}. Check --from.")
        summary = f"The stock figures and orders of {former} are now those of {number}."
        return Booking(draft.record(keeper.today, EntryContent(material="", summary=summary)))


def confirm_unit(keeper: Bookkeeper, number: str, keep: Unit | None = None) -> Booking:
    """After a change of `tonnes_per_teu`: whether the books' tonnes were right, or their TEU."""
    ledger = keeper.ledger
    with keeper.entry("carry_over") as draft:
        unit = ledger.units.all()[keeper.material(number).number]
        if (former := unit.former_tonnes_per_teu) is None:
            raise InputError(
                f"The tonnes_per_teu of {number} have not changed. To carry over the books of a "
                "renamed material, give its former number with --from."
            )
        if keep not in (None, unit.unit):
            ratio = former / unit.tonnes_per_teu
            rescale(ledger, number, ratio if keep == "t" else 1 / ratio)
        ledger.units.put(replace(unit, former_tonnes_per_teu=None))
        summary = (
            f"The books of {number} are carried over from {former:g} to {unit.tonnes_per_teu:g} "
            f"tonnes per TEU. Every quantity is the same as before in {keep or unit.unit}."
        )
        return Booking(draft.record(keeper.today, EntryContent(material=number, summary=summary)))


def _entered_again(ledger: Ledger, former: str, number: str) -> list[Order]:
    """The former number's open orders that an export or a planner has put under the new one."""
    old, new = ledger.orders.open(former), ledger.orders.open(number)
    references = {order.reference for order in new} - {""}
    same = [order for order in old if order.reference in references]
    unnamed = [order for order in old if not order.reference]
    known = {order.reference for order in same}
    others = [order for order in new if order.reference not in known]
    pairs = pair_up(
        *([MatchKey(o.mode, o.ordered_teu, o.due) for o in orders] for orders in (unnamed, others))
    )
    return same + [unnamed[place] for place in pairs.values()]
