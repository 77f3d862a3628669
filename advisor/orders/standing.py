"""The books as they stood on one morning, whatever has been entered or imported since."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order, by_material
from advisor.orders import checks
from advisor.orders.placing import may_sail_part_loaded
from advisor.orders.units import changed_units
from advisor.site.site import Site
from policies.briefing.inputs import Receipt, StockFigure
from policies.briefing.notices import Notice
from policies.terms.calendar import DAY
from policies.terms.case import Case, OrderType
from policies.terms.material import Material
from policies.values import TEU_TOLERANCE

_COMPARED_DAYS = 7  # a stock figure is held against one that is at most this much older
_RECEIPT_DAYS = 30  # how long before a stock figure a receipt may be that it still lacks


class Books:
    """Read in a few queries for all materials."""

    def __init__(self, site: Site, ledger: Ledger, day: date) -> None:
        self._site, self._ledger, self.day = site, ledger, day
        self._oldest_stock = day - timedelta(site.settings.morning.max_stock_age_days)
        since = self._oldest_stock - timedelta(_COMPARED_DAYS)
        self._orders = by_material(ledger.orders.open_or_ended_since(since))
        self._receipts = ledger.orders.receipts_since(since - timedelta(_RECEIPT_DAYS))
        self._amendments = ledger.orders.amendments_since(since)
        self._unavailable = ledger.unavailable.since(day)
        self._doubts = ledger.exports.doubts(self._oldest_stock, day)
        self._changed_units = changed_units(site, ledger)

    def with_unavailable_types(self, material: Material) -> Material:
        """The morning honours them as suspensions."""
        if not (bans := self._unavailable[material.number]):
            return material
        kinds = tuple(
            replace(kind, suspended=(*kind.suspended, *periods))
            for kind in material.case.order_types
            for periods in [[ban.period for ban in bans if ban.order_type == kind.name]]
        )
        return replace(material, case=replace(material.case, order_types=kinds))

    def receipts(self, number: str, stock: StockFigure) -> Iterator[Receipt]:
        """Those that the stock figure does not hold yet."""
        for receipt in self._receipts[number]:
            if receipt.day <= self.day and not receipt.is_in(stock):
                yield Receipt(day=max(receipt.day, stock.day), quantity_teu=receipt.quantity_teu)

    def open_orders(self, number: str) -> list[Order]:
        """Each with the quantity that was open and the day on which it was due."""
        later_teu: dict[int, float] = defaultdict(float)
        dues: dict[int, date] = {}
        for receipt in self._receipts[number]:
            if receipt.day > self.day:
                later_teu[receipt.order_id] += receipt.quantity_teu + receipt.shortfall_teu
        for amendment in self._amendments[number]:
            if amendment.day > self.day:
                later_teu[amendment.order_id] -= amendment.open_change_teu
                dues.setdefault(amendment.order_id, amendment.former_due)
        return [
            replace(order, open_teu=open_teu, due=dues.get(order.id, order.due))
            for order in self._known(number)
            if (open_teu := order.open_teu * (order.status == "open") + later_teu[order.id])
            > TEU_TOLERANCE
        ]

    def slots_used(self, material: Material) -> Iterator[str]:
        """The type of each load ordered this week, but for those known to be placed today."""
        case, monday = material.case, self.day - timedelta(self.day.weekday())
        for order in self._known(material.number):
            kind = case.type_of(order.order_type, order.mode, order.ordered_teu)
            takes_slot = kind.most_per_week and order.status != "cancelled"
            if takes_slot and order.placed != self.day:
                placed = order.placed or likely_placed(order, kind, case, self.day)
                if monday <= placed:
                    yield kind.name

    def notices(
        self, material: Material, stock: StockFigure | None, since: date
    ) -> Iterator[Notice]:
        """What may be wrong with one material's figures, and with the exports from `since` on."""
        number, case = material.number, material.case
        if number in self._changed_units:
            yield Notice("unit_changed", amount=self._changed_units[number])
        if stock and stock.day >= self._oldest_stock:
            yield from list(checks.capacity_notices(stock, case)) or self._jumps(material, stock)
        orders = {order.id: order for order in self._known(number)}
        fresh = (item for item in self._amendments[number] if since <= item.day <= self.day)
        yield from checks.vanished_notices(orders, fresh)
        yield from checks.due_notices(self.open_orders(number), self.day)
        barges = (order for order in orders.values() if may_sail_part_loaded(order, case))
        yield from checks.rest_notices(barges, since)

    def doubts(self, number: str | None) -> Iterator[Notice]:
        """Those of the exports in use that concern one material or, with None, a whole file."""
        for stated in self._site.doubts:
            if stated.material == number:
                yield Notice("file_doubt", detail=stated.text)
        for doubt in (doubt for doubt in self._doubts if doubt.material == number):
            if doubt.export == "orders":
                in_use = self._ledger.exports.last_day(number, self.day) == doubt.day
            else:
                figures = (self._ledger.stock.latest(n, self.day) for n in self._numbers(number))
                in_use = any(f and (f.source, f.day) == ("erp", doubt.day) for f in figures)
            if in_use:
                yield Notice("file_doubt", detail=doubt.text)

    def site_notices(self) -> Iterator[Notice]:
        yield from self.doubts(None)
        for number, count in unlisted_materials(self._site, self._ledger, self.day).items():
            yield Notice("material_unlisted", detail=number, amount=count)
        for action in ("count", "import"):
            for entry in self._ledger.entries.misdated(action, self.day):
                yield Notice("entry_ahead", day=entry.day, detail=str(entry.number))

    def _numbers(self, number: str | None) -> list[str]:
        return [number] if number else list(self._site.materials)

    def _known(self, number: str) -> Iterator[Order]:
        for order in self._orders[number]:
            if max(order.placed or date.min, order.known_since or date.min) <= self.day:
                yield order

    def _jumps(self, material: Material, stock: StockFigure) -> Iterator[Notice]:
        """A planner's count is meant to correct the books, so only an export is held to them."""
        number, case = material.number, material.case
        before = self._ledger.stock.latest(number, stock.day - DAY)
        if stock.source != "erp" or not before or (stock.day - before.day).days > _COMPARED_DAYS:
            return
        receipts = (r for r in self._receipts[number] if r.is_in(stock) and not r.is_in(before))
        falls = [a for a in self._amendments[number] if before.day < a.day <= stock.day]
        due = (o for o in self.open_orders(number) if o.due <= stock.day)  # may not be booked yet
        may_teu = sum(r.quantity_teu for r in receipts) + sum(order.open_teu for order in due)
        may_teu += sum(fall.quantity_teu for fall in falls if fall.kind == "gone")
        came_teu = sum(fall.quantity_teu for fall in falls if fall.is_delivery)
        yield from checks.jump_notices(before, stock, case, came_teu=came_teu, may_teu=may_teu)


def unlisted_materials(site: Site, ledger: Ledger, day: date) -> dict[str, int]:
    """Those with open orders or recent stock that are not in the settings, and how many orders."""
    oldest = day - timedelta(site.settings.morning.max_stock_age_days)
    rows = ledger.connection.execute(
        "SELECT material, sum(open) FROM (SELECT material, 1 AS open FROM orders "
        "WHERE ended IS NULL UNION ALL SELECT material, 0 FROM stock WHERE day >= ?) "
        "GROUP BY material",
        (oldest.isoformat(),),
    )
    return {number: count for number, count in rows if number not in site.materials}


def likely_placed(order: Order, kind: OrderType, case: Case, day: date) -> date:
    """The last order day from which it could come as promised, and before it was first seen."""
    seen = order.known_since or day
    placed = order.promised - timedelta(kind.lead_days)
    if placed > seen:
        placed = seen - DAY if order.source == "erp" else seen
    earlier = (placed - timedelta(back) for back in range(7))
    return next(filter(case.calendar.is_order_day, earlier), placed)
