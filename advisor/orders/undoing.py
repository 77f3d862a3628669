"""Undoing an entry by a later one. Both stay on record."""

from advisor.ledger.contents import EntryContent
from advisor.ledger.entries import Entry
from advisor.ledger.journal import RowChange
from advisor.ledger.ledger import Ledger
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.refusals import RefusalError

_Row = tuple[str, object]
_STANDING = ("source", "status", "open_teu", "due")


def undo(keeper: Bookkeeper, number: int, reason: str = "") -> Booking:
    """Entries on one order or figure are undone newest first. An export's later word holds."""
    ledger = keeper.ledger
    with keeper.entry("undo") as draft:
        entry = ledger.entries.get(number)
        if entry is None:
            hint = "`advisor books list` shows the entries."
            raise RefusalError("no_entry", "entry", hint=hint, entry=number)
        if entry.undone_by:
            raise RefusalError("undone_already", "entry", entry=number, later=entry.undone_by)
        if later := built_on_by(ledger, entry):
            raise RefusalError("built_on", "entry", entry=number, later=later)
        return Booking(draft.record(keeper.today, take_back(ledger, entry, reason)))


def built_on_by(ledger: Ledger, entry: Entry) -> int | None:
    """The number of a later entry that must be undone before this one can be."""
    if entry.content.action == "import":
        last = ledger.entries.last_standing("import")
        if last != entry.number:
            return last
    rows = _rows(entry.content.changes)
    later = ledger.entries.standing_after(entry)
    return next((e.number for e in later if rows & _rows(e.content.changes)), None)


def take_back(ledger: Ledger, entry: Entry, reason: str) -> EntryContent:
    """Reverts its rows, and returns what to record. The caller has opened the undo's entry."""
    changes = entry.content.changes
    kept = _orders_changed_since(ledger, changes)
    for change in reversed(changes):
        if not (change.table == "orders" and change.row in kept):
            ledger.journal.revert(change)
    ledger.entries.mark_undone(entry.number, ledger.entries.next_number())
    summary = f"Undid entry {entry.number}: {entry.content.summary}"
    if kept:
        ids = ", ".join(map(str, sorted(kept)))
        summary += f" Order {ids} stays as it is now, since it has changed after that entry."
    return EntryContent(
        material=entry.content.material, summary=summary, reason=reason, undoes=entry.number
    )


def _orders_changed_since(ledger: Ledger, changes: tuple[RowChange, ...]) -> set[int]:
    left: dict[int, dict[str, object]] = {}
    for change in changes:
        if change.table == "orders" and change.after:
            left.setdefault(change.row, {}).update(change.after)
    return {
        row
        for row, cells in left.items()
        if (now := ledger.journal.cells("orders", row))
        and any(now[name] != cells[name] for name in _STANDING if name in cells)
    }


def _rows(changes: tuple[RowChange, ...]) -> set[_Row]:
    return {(change.table, change.row) for change in changes}
