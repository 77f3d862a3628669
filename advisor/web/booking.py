"""Making an entry in the books from a form, and saying what came of it in the reader's language."""

from collections.abc import Callable, Mapping
from datetime import date

from flask import flash
from werkzeug.wrappers import Response

from advisor.ledger.entries import Entry
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.refusals import AlreadyEnteredError, RefusalError
from advisor.web.forms import Form
from advisor.web.visit import done, visit
from policies.terms.material import Material
from reports.wording.language import translatable
from reports.wording.notices import notice_sentence

_MOST_NOTICES = 3  # they travel in the cookie
_REFUSALS = {
    "no_advice": translatable("No advice is recorded for that day."),
    "advice_changed": translatable(
        "The advice has changed since it was shown, so nothing was recorded. This is the new one."
    ),
    "ordered_already": translatable(
        "This was answered as ordered, and that holds. If it was not placed, undo the answer or "
        "cancel the order."
    ),
    "too_much": translatable(
        "Only {open} are open. Receive those, and put any surplus in with a stock count."
    ),
    "before_placed": translatable("The order was only placed on {placed}."),
    "not_come_yet": translatable("That day has not come yet. Record the load once it is there."),
    "twin": translatable("This order is recorded already, as order {order}."),
    "order_ended": translatable("This order is no longer open."),
    "backwards": translatable("This is before the first day."),
    "undone_already": translatable("That entry was undone already."),
    "built_on": translatable("Entry {later} builds on that one. Undo it first."),
}
_ENTRIES = {
    "accept": translatable("Order {order} placed: {quantity}, due {day}"),
    "add": translatable("Order {order} added: {quantity}, due {day}"),
    "decline": translatable("The advice of {morning} was not followed"),
    "receive": translatable("Order {order}: {quantity} received on {day}"),
    "move": translatable("Order {order} moved to {day}"),
    "cancel": translatable("Order {order} cancelled"),
    "count": translatable("Stock on the morning of {day}: {quantity}"),
    "unavailable": translatable("An order type is unavailable from {morning} to {day}"),
    "import": translatable("Exports imported as of {day}"),
    "carry_over": translatable("The books were carried over to new settings"),
    "undo": translatable("Entry {undoes} undone"),
}


def book(
    form: Form,
    material: Material | None,
    make: Callable[[Bookkeeper], Booking],
    then: str,
    fields: Mapping[str, str] | None = None,
) -> Response | None:
    """On to the page `then`, or None if the form must come back with its faults.

    `fields` maps the order book's name for a field to the form's, where they differ.
    """
    here = visit()
    with form.faults_kept():
        form.check()
        once = f"{here.person.address} {form.once}"
        try:
            booking = make(Bookkeeper(here.site, here.ledger, here.person.address, here.now, once))
        except AlreadyEnteredError as repeat:
            entry = entry_text(repeat.entry, material)
            return done(here.words.say("This form was sent before. {entry}.", entry=entry), then)
        except RefusalError as refusal:
            _refuse(form, refusal, (fields or {}).get(refusal.field, refusal.field))
            return None
        for notice in booking.notices[:_MOST_NOTICES]:
            flash(notice_sentence(here.mail_words, notice, material, here.today), "warning")
        if booking.entry is None:
            return done(here.words.say("The books say so already, so nothing was added."), then)
        entry = entry_text(booking.entry, material)
        return done(here.words.say("Recorded. {entry}.", entry=entry), then)
    return None


def entry_text(entry: Entry, material: Material | None) -> str:
    words, content = visit().words, entry.content
    if content.action == "accept" and len(content.loads) > 1:
        return words.say("{count} loads ordered", count=len(content.loads))
    return words.say(
        _ENTRIES[content.action],
        order=content.order_id,
        quantity=words.quantity(content.quantity_teu or 0, material),
        day=words.full_day(content.day or entry.day),
        morning=words.full_day(entry.day),
        undoes=content.undoes,
    )


def _refuse(form: Form, refusal: RefusalError, field: str) -> None:
    words = visit().words
    field = field if field in ("quantity", "due", "day", "last", "reason") else ""
    field = field if field in form.values else ""
    values = {
        name: words.full_day(value) if isinstance(value, date) else value
        for name, value in refusal.values.items()
    }
    known = _REFUSALS.get(refusal.code)
    form.faults[field] = words.say(known, **values) if known else refusal.cause
    form.status = 422 if field else 409
