"""`advisor import`."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, open_books, warn_of
from advisor.commands.context import Json, day_option, emit, warn
from advisor.orders.erp.importing import Imported, changes_text, import_exports
from advisor.orders.placing import quantity_text
from advisor.site.site import Site
from feeds.erp.export import Export
from policies.errors import InputError

_MOST_ROWS_SHOWN = 60


def import_command(
    context: typer.Context,
    stock: Annotated[Path | None, typer.Option(help="An export of stock.")] = None,
    orders: Annotated[Path | None, typer.Option(help="An export of all open orders.")] = None,
    as_of: Annotated[
        date | None, day_option("--as-of", "The morning that they show. Default: today.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it; change nothing.")] = False,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Import stock and open orders from ERP exports. A fault in either changes nothing."""
    if stock is None and orders is None:
        raise InputError("Name the exports with --stock, --orders or both.")
    with open_books(context, by) as keeper:
        site, as_of = keeper.site, as_of or keeper.today
        imported = import_exports(keeper, stock, orders, as_of, preview=dry_run)
    warnings = [warn_of(keeper, number, notice) for number, notice in imported.notices]
    for undone in () if dry_run else imported.undone:
        warn(f"The import as of {undone.day} was dated after today, so it has been undone.")
    entry = imported.entry.number if imported.entry and not dry_run else None
    done = f"Imported as of {as_of}." + (f" (Entry {entry})" if entry else "")
    lines = [
        *_account(stock, imported.stock),
        *_account(orders, imported.orders),
        *_totals(site, imported),
        "Dry run: nothing was changed." if dry_run else done,
    ]
    value = {"as_of": as_of, "dry_run": dry_run, **_json(site, imported)}
    emit(as_json, value | {"warnings": warnings, "entry": entry}, "\n".join(lines))


def _account(path: Path | None, export: Export | None) -> Iterator[str]:
    if export is None:
        return
    yield f"{path}: {len(export.counted)} rows counted, {len(export.skipped)} skipped"
    named = sorted(
        [(note.row, "counted", note.material, note.why) for note in export.counted]
        + [
            (note.row, "skipped", note.material, note.why)
            for note in export.skipped
            if note.material
        ]
    )
    for row, fate, material, why in named[:_MOST_ROWS_SHOWN]:
        yield f"  row {row}, {material}: {fate}, {why}"
    if len(named) > _MOST_ROWS_SHOWN:
        yield f"  ... and {len(named) - _MOST_ROWS_SHOWN} more rows; --json lists them all"
    for why, count in Counter(note.why for note in export.skipped if not note.material).items():
        yield f"  {count} skipped: {why}"


def _totals(site: Site, imported: Imported) -> Iterator[str]:
    on_hand = imported.stock.on_hand_teu if imported.stock else {}
    for number in list(on_hand)[:_MOST_ROWS_SHOWN]:
        yield f"{number}: {quantity_text(on_hand[number], site.materials[number].material)} on hand"
    if imported.orders:
        yield changes_text(imported.changes)


def _json(site: Site, imported: Imported) -> dict[str, object]:
    on_hand = imported.stock.on_hand_teu if imported.stock else {}
    orders: dict[str, list[object]] = {number: [] for number in site.materials}
    for line in imported.orders.lines if imported.orders else ():
        orders[line.material].append(
            {
                "order": line.order,
                "quantity_teu": line.quantity_teu,
                "due": line.due,
                "mode": line.mode,
            }
        )
    return {
        "materials": [
            {
                "material": number,
                "unit": site.materials[number].material.unit,
                "on_hand_teu": on_hand.get(number),
                "orders": lines,
            }
            for number, lines in orders.items()
        ],
        "rows": {
            name: {
                "counted": [note._asdict() for note in export.counted],
                "skipped": [note._asdict() for note in export.skipped],
            }
            for name, export in (("stock", imported.stock), ("orders", imported.orders))
            if export
        },
    }
