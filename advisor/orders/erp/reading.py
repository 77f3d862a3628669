"""Reading the exports, before the ledger is held: those that are named, or each morning's."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from advisor.site.site import Site
from feeds.erp.newest import newest_export
from feeds.erp.orders import OrderExport, read_orders
from feeds.erp.stock import StockExport, read_stock
from policies.errors import InputError

_DAY_IN_NAME = re.compile(r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)(?!\d)")


@dataclass(frozen=True)
class ExportFile:
    path: Path
    as_of: date  # the morning that it shows


@dataclass(frozen=True, kw_only=True)
class Exports:
    materials: tuple[str, ...]  # that were looked for
    stock_file: ExportFile | None
    orders_file: ExportFile | None
    stock: StockExport | None
    orders: OrderExport | None

    @property
    def faults(self) -> dict[str, list[str]]:
        """By material."""
        found: dict[str, list[str]] = {}
        for export in filter(None, (self.stock, self.orders)):
            for material, faults in export.faults.items():
                found.setdefault(material, []).extend(faults)
        return found

    def fault_lines(self) -> Iterator[str]:
        for faults in self.faults.values():
            yield from faults


def read_exports(
    site: Site,
    stock_file: ExportFile | None,
    orders_file: ExportFile | None,
    materials: Collection[str] | None = None,
) -> Exports:
    """For these materials, or all. If a file cannot be read, the error lists every fault."""
    wanted = [
        item.wanted
        for number, item in site.materials.items()
        if item.fault is None and (materials is None or number in materials)
    ]
    options, unread = site.settings.erp, []
    stock = orders = None
    try:
        if stock_file:
            stock = read_stock(stock_file.path, wanted, options, stock_file.as_of)
    except InputError as error:
        unread.append(str(error))
    try:
        if orders_file:
            orders = read_orders(orders_file.path, wanted, options)
    except InputError as error:
        unread.append(str(error))
    exports = Exports(
        materials=tuple(item.number for item in wanted),
        stock_file=stock_file,
        orders_file=orders_file,
        stock=stock,
        orders=orders,
    )
    if unread:
        raise InputError.listing([*unread, *exports.fault_lines()])
    return exports


def read_newest(site: Site, day: date) -> Exports:
    """Both or neither: new stock beside old orders would count a received order twice."""
    options = site.settings.erp
    stock, orders = (_newest_file(site, at) for at in (options.stock_files, options.order_files))
    for file in filter(None, (stock, orders)):
        if file.as_of > day:
            name = file.path.name
            raise InputError(f"{name} is dated {file.as_of}, which is after this morning.")
    return read_exports(site, stock, orders)


def _newest_file(site: Site, pattern: str | None) -> ExportFile | None:
    """Dated by the day in its name or, without one, by the day on which it was written."""
    if not pattern:
        return None
    path = newest_export(pattern, site.folder)
    if path is None:
        raise InputError(f"No file matches {pattern}. Check the export job and [erp].")
    if found := _DAY_IN_NAME.search(path.name):
        with suppress(ValueError):
            return ExportFile(path, date(*map(int, found.groups())))
    return ExportFile(path, site.day_of(datetime.fromtimestamp(path.stat().st_mtime, UTC)))
