"""Reading the exports, before the ledger is held: those that are named, or each morning's."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Generic, TypeVar

from advisor.site.site import Site
from feeds.erp.export import Export
from feeds.erp.newest import newest_export
from feeds.erp.orders import OrderExport, read_orders
from feeds.erp.stock import StockExport, read_stock
from policies.errors import InputError

_Export = TypeVar("_Export", bound=Export, covariant=True)


@dataclass(frozen=True)
class ExportFile(Generic[_Export]):
    path: Path
    written: date
    export: _Export


@dataclass(frozen=True, kw_only=True)
class ExportFiles:
    materials: tuple[str, ...]  # that were looked for
    stock: ExportFile[StockExport] | None
    orders: ExportFile[OrderExport] | None

    @property
    def files(self) -> list[ExportFile[Export]]:
        return [file for file in (self.stock, self.orders) if file]

    @property
    def faults(self) -> dict[str, list[str]]:
        """By material."""
        found: dict[str, list[str]] = {}
        for file in self.files:
            for material, faults in file.export.faults.items():
                found.setdefault(material, []).extend(faults)
        return found

    def fault_lines(self) -> Iterator[str]:
        for faults in self.faults.values():
            yield from faults


def read_exports(
    site: Site,
    stock_path: Path | None,
    orders_path: Path | None,
    last_day: date,
    materials: Collection[str] | None = None,
) -> ExportFiles:
    """For these materials, or all. If a file cannot be read, the error lists every fault."""
    wanted = [
        item.wanted
        for number, item in site.materials.items()
        if item.fault is None and (materials is None or number in materials)
    ]

    def dated(path: Path, export: _Export) -> ExportFile[_Export]:  # type: ignore[misc]
        return ExportFile(
            path, site.day_of(datetime.fromtimestamp(path.stat().st_mtime, UTC)), export
        )

    options, unread = site.settings.erp, []
    stock = orders = None
    try:
        if stock_path:
            stock = dated(stock_path, read_stock(stock_path, wanted, options, last_day))
    except InputError as error:
        unread.append(str(error))
    try:
        if orders_path:
            orders = dated(orders_path, read_orders(orders_path, wanted, options, last_day))
    except InputError as error:
        unread.append(str(error))
    files = ExportFiles(materials=tuple(item.number for item in wanted), stock=stock, orders=orders)
    if unread:
        raise InputError.listing([*unread, *files.fault_lines()])
    return files


def read_newest(site: Site, day: date) -> ExportFiles:
    """Both or neither: new stock beside old orders would count a received order twice."""
    options = site.settings.erp
    stock, orders = (_newest_file(site, at) for at in (options.stock_files, options.order_files))
    files = read_exports(site, stock, orders, day)
    for file in files.files:
        if (its_day := file.export.stated.day if file.export.stated else file.written) > day:
            raise InputError(f"{file.path.name} is dated {its_day}, which is after this morning.")
    return files


def _newest_file(site: Site, pattern: str | None) -> Path | None:
    if not pattern:
        return None
    if (path := newest_export(pattern, site.folder)) is None:
        raise InputError(f"No file matches {pattern}. Check the export job and [erp].")
    return path
