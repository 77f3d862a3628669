"""`advisor books`."""

from enum import StrEnum
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, entry_json, entry_text, open_books
from advisor.commands.context import Json, MaterialNumber, emit, text_table
from advisor.ledger.entries import Entry
from advisor.orders import materials, undoing
from policies.terms.material import Unit

app = typer.Typer(help="List, undo and carry over the entries of the books.", no_args_is_help=True)


class _Kept(StrEnum):
    tonnes = "tonnes"
    teu = "teu"


_UNITS: dict[_Kept | None, Unit | None] = {_Kept.tonnes: "t", _Kept.teu: "TEU", None: None}


@app.command("list")
def list_entries(
    context: typer.Context,
    most: Annotated[int, typer.Option("--last", min=1, max=100_000, help="How many.")] = 20,
    number: Annotated[str | None, typer.Option("--material", help="Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """List the latest answers, receipts, counts, imports and other entries."""
    with open_books(context) as keeper:
        entries = keeper.ledger.entries.latest(number, most)[::-1]
    zone = keeper.site.settings.schedule.timezone
    rows = [
        (entry.number, f"{entry.at.astimezone(zone):%Y-%m-%d %H:%M}", entry.content.by, entry.text)
        for entry in entries
    ]
    table = text_table(("Entry", "Made", "By", "What"), rows)
    emit(as_json, list(map(_json, entries)), table if entries else "No entries yet.")


@app.command()
def undo(
    context: typer.Context,
    entry: Annotated[int, typer.Argument(min=1, max=10**12, help="Its number, as listed.")],
    reason: Annotated[str, typer.Option(help="Why, for the audit.")] = "",
    by: By = None,
    as_json: Json = False,
) -> None:
    """Take an entry back. It stays on record, and so does the undoing."""
    with open_books(context, by) as keeper:
        booking = undoing.undo(keeper, entry, reason)
    emit(as_json, {"undone": entry, **entry_json(keeper, booking)}, entry_text(booking))


@app.command("carry-over")
def carry_over(
    context: typer.Context,
    former: Annotated[
        str | None, typer.Option("--from", metavar="NUMBER", help="The material's former number.")
    ] = None,
    keep: Annotated[
        _Kept | None,
        typer.Option(
            case_sensitive=False,
            help="After a new tonnes_per_teu: which figures were right. Default: its unit's.",
        ),
    ] = None,
    number: MaterialNumber = None,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Carry a material's books over to its new number, or to its new tonnes_per_teu."""
    with open_books(context, by) as keeper:
        number = keeper.site.material(number).number
        if former is None:
            booking = materials.confirm_unit(keeper, number, _UNITS[keep])
        else:
            booking = materials.carry_over(keeper, former, number)
    emit(as_json, {"material": number, **entry_json(keeper, booking)}, entry_text(booking))


def _json(entry: Entry) -> dict[str, object]:
    content = entry.content
    return {
        "entry": entry.number,
        "date": entry.day,
        "recorded_at": entry.at,
        "by": content.by,
        "action": content.action,
        "material": content.material or None,
        "summary": content.summary,
        "reason": content.reason or None,
        "undone_by": entry.undone_by,
    }
