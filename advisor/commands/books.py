"""`advisor books`."""

from enum import StrEnum
from typing import Annotated

import typer

from advisor.commands.bookkeeping import By, change_books, open_books
from advisor.commands.context import Json, MaterialNumber, emit, text_table
from advisor.ledger.entries import Entry
from advisor.orders import carrying, figures, undoing
from policies.terms.material import Unit

app = typer.Typer(help="List and undo entries, and confirm doubtful figures.", no_args_is_help=True)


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
    with change_books(context, by) as session:
        booking = undoing.undo(session.keeper, entry, reason)
    session.report(as_json, {"undone": entry}, booking)


@app.command()
def confirm(
    context: typer.Context,
    key: Annotated[
        str | None,
        typer.Option("--figure", metavar="KEY", help="From the mail: only if it is still that."),
    ] = None,
    number: MaterialNumber = None,
    every_material: Annotated[bool, typer.Option("--all", help="For every material.")] = False,
    by: By = None,
    as_json: Json = False,
) -> None:
    """Vouch for the doubtful figures that are held back, so that the advice uses them."""
    with change_books(context, by) as session:
        keeper, site = session.keeper, session.keeper.site
        numbers = list(site.materials) if every_material else [site.material(number).number]
        booking = figures.confirm(keeper, numbers, key)
    confirmed = (
        dict.fromkeys(item.material for item in booking.entry.content.facts)
        if booking.entry
        else ()
    )
    value: dict[str, object] = {"confirmed": list(confirmed)}
    session.report(as_json, value, booking, "Nothing is held back that could be confirmed.")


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
    with change_books(context, by) as session:
        keeper = session.keeper
        number = keeper.site.material(number).number
        if former is None:
            booking = carrying.confirm_unit(keeper, number, _UNITS[keep])
        else:
            booking = carrying.carry_over(keeper, former, number)
    session.report(as_json, {"material": number}, booking)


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
