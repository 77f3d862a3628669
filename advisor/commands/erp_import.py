"""`advisor import`."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, change_books, warn_of
from advisor.commands.context import Json, day_option
from advisor.orders.erp.importing import Imported, import_exports, read_named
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
        date | None,
        day_option(
            "--as-of",
            "The morning that they show, if they do not say. Default: the day they were saved.",
        ),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show it; change nothing.")] = False,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Import stock and open orders from ERP exports. A fault in either changes nothing."""
    if stock is None and orders is None:
        raise InputError("Name the exports with --stock, --orders or both.")
    with change_books(context, by) as session:
        keeper = session.keeper
        dating = read_named(keeper, stock, orders, as_of)
        with keeper.ledger.transaction(keep=not dry_run):
            imported = import_exports(keeper, dating)
    site, files = keeper.site, imported.files
    warnings = [warn_of(keeper, number, notice) for number, notice in imported.notices]
    entry = imported.entry.number if imported.entry and not dry_run else None
    done = f"Imported as of {imported.day}." + (f" (Entry {entry})" if entry else "")
    lines = [
        *(line for file in files.files for line in _account(file.path, file.export)),
        *_totals(site, imported),
        "Dry run: nothing was changed." if dry_run else done,
    ]
    value = {"as_of": imported.day, "dry_run": dry_run, **_json(site, imported)}
    session.show(as_json, value | {"warnings": warnings, "entry": entry}, "\n".join(lines))


def _account(path: Path, export: Export) -> Iterator[str]:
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
    on_hand = imported.files.stock.export.on_hand_teu if imported.files.stock else {}
    for number in list(on_hand)[:_MOST_ROWS_SHOWN]:
        yield f"{number}: {quantity_text(on_hand[number], site.materials[number].material)} on hand"
    if imported.files.orders:
        yield str(imported.changes)
    for _, order in imported.changes.closed[:_MOST_ROWS_SHOWN]:
        if order.written_off_teu:
            rest = quantity_text(order.written_off_teu, site.materials[order.material].material)
            yield f"  Order {order.name} is closed: the other {rest} do not come"


def _json(site: Site, imported: Imported) -> dict[str, object]:
    on_hand = imported.files.stock.export.on_hand_teu if imported.files.stock else {}
    files = imported.files
    orders: dict[str, list[object]] = {number: [] for number in site.materials}
    for line in files.orders.export.lines if files.orders else ():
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
                "counted": [note._asdict() for note in file.export.counted],
                "skipped": [note._asdict() for note in file.export.skipped],
            }
            for name, file in (("stock", files.stock), ("orders", files.orders))
            if file
        },
    }
