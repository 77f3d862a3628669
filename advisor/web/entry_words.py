"""Entries of the books, and why one is refused, in the reader's language."""

from datetime import date

from advisor.ledger.entries import Entry
from advisor.orders.refusals import RefusalError
from advisor.web.visit import visit
from policies.terms.material import Material
from reports.wording.language import translatable
from reports.wording.notices import SLIP_WORDS

_REFUSALS = {
    "no_advice": translatable("No advice is recorded for that day."),
    "advice_changed": translatable(
        "The advice has changed since it was shown, so nothing was recorded. This is the new one."
    ),
    "ordered_already": translatable(
        "{by} has answered this as ordered, and that holds. If it was not placed, undo the answer "
        "or cancel the order."
    ),
    "conflict": translatable(
        "{by} has recorded this load already, as order {order} with {quantity}, due {due}. Yours "
        "differs, so nothing was recorded. Agree which is right: undo that entry, or add yours as "
        "a further order."
    ),
    "no_reason": translatable("Please fill this in."),
    "too_much": translatable("Only {open} are open."),
    "order_impossible": translatable(
        "{quantity} cannot be one order: this type brings {usual}, and the store could not take it."
    ),
    "stock_impossible": translatable("{quantity} cannot be right: the store holds {capacity}."),
    "price_impossible": translatable(
        "That would be {rate} EUR/{unit}, where the settings have {usual}. Check the figure."
    ),
    "no_price": translatable("Fill in at least one of these."),
    "negative_price": translatable("Write 0 or more."),
    "question_changed": translatable(
        "Another figure is held back now, so nothing was confirmed. Please check this one."
    ),
    "cuts_overlap": translatable("Another cut lasts until {last}, and two cannot overlap."),
    "is_cut": translatable("A cut can only be ended."),
    "several_materials": translatable("Tick at least one order."),
    "before_placed": translatable("The order was only placed on {placed}."),
    "not_come_yet": translatable("That day has not come yet. Record the load once it is there."),
    "not_sailed_yet": translatable(
        "That day has not come yet. Record the load once it has sailed."
    ),
    "long_before_due": translatable("That is over half a year before it is due. Check the year."),
    "other_reference": translatable(
        "This load is recorded already, as order {order} with the number {reference}."
    ),
    "ordered_again": translatable(
        "Order {order} has been recorded for the same load since. Undo that first."
    ),
    "twin": translatable("This order is recorded already, as order {order}."),
    "order_ended": translatable("This order is no longer open."),
    "backwards": translatable("This is before the first day."),
    "undone_already": translatable("That entry was undone already."),
    "built_on": translatable("Entry {later} builds on that one. Undo it first."),
    "before_upgrade": translatable(
        "That entry is of an earlier release, and cannot be undone. Correct it with a new one."
    ),
}
_ENTRIES = {
    "accept": translatable("Order {order} placed: {quantity}, due {day}"),
    "add": translatable("Order {order} added: {quantity}, due {day}"),
    "decline": translatable("The advice of {morning} was not followed"),
    "receive": translatable("Order {order}: {quantity} received on {day}"),
    "loaded": translatable("Order {order} has sailed with {quantity}"),
    "move": translatable("Order {order} moved to {day}"),
    "cancel": translatable("Order {order} cancelled"),
    "count": translatable("Stock on the morning of {day}: {quantity}"),
    "confirm": translatable("A doubtful figure was confirmed"),
    "unavailable": translatable("An order type is unavailable from {morning} to {day}"),
    "price": translatable("A new price holds from {morning}"),
    "import": translatable("Exports imported as of {day}"),
    "terms": translatable("The books were carried over to new settings"),
    "carry_over": translatable("The books were carried over to new settings"),
    "undo": translatable("Entry {undoes} undone"),
}
_OF_SEVERAL = {
    "accept": translatable("{count} loads ordered"),
    "receive": translatable("{count} loads received on {day}"),
    "move": translatable("{count} loads moved to {day}"),
    "cancel": translatable("{count} loads cancelled"),
}


def entry_text(entry: Entry, material: Material | None) -> str:
    words, content = visit().words, entry.content
    several = _OF_SEVERAL.get(content.action) if content.loads[1:] else None
    return words.say(
        several or _ENTRIES[content.action],
        count=len(content.loads),
        order=content.order_id,
        quantity=words.quantity(content.quantity_teu or 0, material),
        day=words.full_day(content.day or entry.day),
        morning=words.full_day(entry.day),
        undoes=content.undoes,
    )


def refusal_text(refusal: RefusalError) -> str:
    words = visit().words
    if (known := _REFUSALS.get(refusal.code)) is None:
        return refusal.cause
    values = {
        name: words.full_day(value) if isinstance(value, date) else value
        for name, value in refusal.values.items()
    }
    slip = SLIP_WORDS.get(str(values.get("slip")))
    return " ".join(words.say(message, **values) for message in (known, slip) if message)
