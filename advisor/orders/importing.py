"""Taking ERP exports into the ledger: on command, or each morning from the set paths."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path

from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import by_material
from advisor.orders.following import recent_advice
from advisor.orders.reconciling import OrderChanges, Reconciler
from advisor.site.site import Site
from feeds.erp.newest import newest_export
from feeds.erp.options import WantedMaterial
from feeds.erp.orders import OrderExport, OrderLine, read_orders
from feeds.erp.stock import StockExport, read_stock
from policies.briefing.inputs import StockFigure
from policies.briefing.notices import Notice
from policies.errors import InputError

_DAY_IN_NAME = re.compile(r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)(?!\d)")


@dataclass(frozen=True, kw_only=True)
class Imported:
    stock: StockExport | None
    orders: OrderExport | None
    changes: OrderChanges
    warnings: list[str]


@dataclass
class PickedUp:
    notices: list[Notice] = field(default_factory=list)  # of whole files
    faults: dict[str, list[str]] = field(default_factory=dict)  # by material


def import_exports(
    site: Site, ledger: Ledger, stock_path: Path | None, orders_path: Path | None, as_of: date
) -> Imported:
    """All or nothing: any fault in either file stops the import."""
    faults: list[str] = []
    stock = orders = None
    try:
        stock = read_stock(stock_path, _wanted(site), site.settings.erp) if stock_path else None
    except InputError as error:
        faults.append(str(error))
    try:
        orders = read_orders(orders_path, _wanted(site), site.settings.erp) if orders_path else None
    except InputError as error:
        faults.append(str(error))
    for export in (stock, orders):
        faults += [line for lines in export.faults.values() for line in lines] if export else []
    newest = max(ledger.orders.export_days().values(), default=as_of)
    if orders and as_of < newest:
        faults.append(
            f"{orders_path}: open orders as of {newest} are imported already, and an older "
            "export would bring back finished ones. Check --as-of."
        )
    if faults:
        raise InputError.listing(faults)
    with ledger.transaction():
        if stock:
            _store_stock(ledger, stock, as_of)
        changes = _store_orders(site, ledger, orders, as_of) if orders else OrderChanges()
    return Imported(stock=stock, orders=orders, changes=changes, warnings=_day_gaps(site, ledger))


def pick_up_exports(site: Site, ledger: Ledger, day: date) -> PickedUp:
    """Read the newest exports. A fault of one material leaves its figures as they were."""
    options, result = site.settings.erp, PickedUp()

    def stock(path: Path, as_of: date) -> dict[str, list[str]]:
        export = read_stock(path, _wanted(site), options)
        _store_stock(ledger, export, as_of)
        return export.faults

    def orders(path: Path, as_of: date) -> dict[str, list[str]]:
        if as_of < max(ledger.orders.export_days().values(), default=as_of):
            return {}
        export = read_orders(path, _wanted(site), options)
        _store_orders(site, ledger, export, as_of)
        return export.faults

    def take(pattern: str, store: Callable[[Path, date], dict[str, list[str]]]) -> None:
        path = newest_export(pattern, site.folder)
        if path is None:
            raise InputError(f"No file matches {pattern}. Check the export job and [erp].")
        if (as_of := _export_day(site, path)) > day:
            raise InputError(f"{path.name} is dated {as_of}, which is after this morning.")
        for material, faults in store(path, as_of).items():
            result.faults.setdefault(material, []).extend(faults)

    # Both or neither: new stock beside old orders would count a received order twice.
    try:
        with ledger.transaction():
            for pattern, store in ((options.stock_files, stock), (options.order_files, orders)):
                if pattern:
                    take(pattern, store)
    except (InputError, OSError) as error:
        return PickedUp(notices=[Notice("export_failed", detail=str(error))])
    return result


def _export_day(site: Site, path: Path) -> date:
    """The day in the file's name or, without one, the day on which it was written."""
    if found := _DAY_IN_NAME.search(path.name):
        with suppress(ValueError):
            return date(*map(int, found.groups()))
    return site.day_of(datetime.fromtimestamp(path.stat().st_mtime, UTC))


def _wanted(site: Site) -> list[WantedMaterial]:
    return [item.wanted for item in site.materials.values() if item.fault is None]


def _store_stock(ledger: Ledger, export: StockExport, as_of: date) -> None:
    for material, teu in export.on_hand_teu.items():
        if material not in export.faults:
            ledger.stock.add(material, StockFigure(day=as_of, quantity_teu=teu, source="erp"))


def _store_orders(site: Site, ledger: Ledger, export: OrderExport, as_of: date) -> OrderChanges:
    lines: dict[str, list[OrderLine]] = {}
    for line in export.lines:
        lines.setdefault(line.material, []).append(line)
    orders = by_material(ledger.orders.open_or_ended_since(as_of))
    receipts = ledger.orders.receipts_since(as_of)
    advice = recent_advice(ledger, as_of)
    changes = OrderChanges()
    for number, item in site.materials.items():
        if item.fault is None and number not in export.faults:
            Reconciler(
                ledger=ledger,
                as_of=as_of,
                case=item.case,
                orders=orders[number],
                receipts=receipts[number],
                advice=advice[number],
                changes=changes,
            ).apply(lines.get(number, []))
            ledger.orders.note_export(number, as_of)
    return changes


def _day_gaps(site: Site, ledger: Ledger) -> list[str]:
    """Stock and orders from different days can count a delivery twice or not at all."""
    order_days = ledger.orders.export_days()
    gaps = {
        (figure.day, order_days[number])
        for number in site.materials
        if number in order_days
        and (figure := ledger.stock.latest(number, date.max))
        and figure.day != order_days[number]
    }
    return [
        f"Stock is as of {stock_day} and open orders as of {order_day}, so a delivery between "
        "those days may count twice or not at all. Export both on the same day."
        for stock_day, order_day in sorted(gaps)
    ]
