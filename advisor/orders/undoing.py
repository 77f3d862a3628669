"""Undoing an entry: its facts are struck, and the books are worked out again without them."""

from advisor.ledger.contents import EntryContent
from advisor.ledger.entries import Entry
from advisor.ledger.ledger import Ledger
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.refusals import RefusalError
from policies.books.facts import Filed, Placed, Restated


def undo(keeper: Bookkeeper, number: int, reason: str = "") -> Booking:
    """Both entries stay on record."""
    ledger = keeper.ledger
    with keeper.entry("undo") as draft:
        entry = ledger.entries.get(number)
        if entry is None:
            hint = "`advisor books list` shows the entries."
            raise RefusalError("no_entry", "entry", hint=hint, entry=number)
        if entry.undone_by:
            raise RefusalError("undone_already", "entry", entry=number, later=entry.undone_by)
        if entry.content.changes:
            _require_undoable(ledger, entry)
        content = EntryContent(
            action="undo",
            material=entry.content.material,
            summary=f"Undid entry {number}: {entry.content.summary}",
            reason=reason,
            undoes=number,
        )
        changed = ledger.entries.index(draft.number, keeper.today, content)
        facts = [fact for other in changed for fact in ledger.facts.of_entry(other)]
        if entry.content.undoes:
            _require_no_twin(ledger, facts)
        draft.filed += ledger.books.work_out(draft.number, facts)
        draft.touch(facts)
        return Booking(draft.record(keeper.today, content))


def _require_no_twin(ledger: Ledger, restored: list[Filed]) -> None:
    """After an undo, the same order may have been recorded anew."""
    for item in restored:
        if isinstance(fact := item.fact, Placed) and ledger.orders.get(fact.id) is None:
            for order in ledger.books.on(item.material).orders:
                load = order.order_type, order.promised, order.placed
                is_again = order.is_typed and order.id > fact.id and order.status != "cancelled"
                if is_again and load == (fact.order_type, fact.due, fact.placed):
                    raise RefusalError("ordered_again", "entry", order=order.id)


def _require_undoable(ledger: Ledger, entry: Entry) -> None:
    """An entry of ledger format 2 holds an order as it left it, and not what was said of it."""
    facts = ledger.facts.of_entry(entry.number)
    if not facts:
        raise RefusalError("before_upgrade", "entry", entry=entry.number)
    for fact in (item.fact for item in facts if isinstance(item.fact, Restated)):
        if (later := max(ledger.facts.restating(fact.order.id))) > entry.number:
            raise RefusalError("built_on", "entry", entry=entry.number, later=later)
