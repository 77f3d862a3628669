"""Making an entry in the books from a form, and saying what came of it in the reader's language."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from flask import flash
from werkzeug.wrappers import Response

from advisor.ledger.database import LedgerBusyError
from advisor.morning.updating import Update, bring_up_to_date
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.refusals import AlreadyEnteredError, RefusalError
from advisor.web.entry_words import entry_text, refusal_text
from advisor.web.forms import Form
from advisor.web.letters import AnsweredAdvice
from advisor.web.visit import done, visit
from policies.terms.material import Material
from reports.wording.notices import notice_sentence

_MOST_NOTICES = 3  # they travel in the cookie
_FIELDS = ("quantity", "due", "day", "last", "reason", "rate")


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
            field = (fields or {}).get(refusal.field, refusal.field)
            field = field if field in _FIELDS and field in form.values else ""
            form.faults[field], form.status = refusal_text(refusal), 422 if field else 409
            return None
        warnings = _warnings(booking, material)
        if booking.entry:
            warnings += _new_advice(material)
            if material is None or material.case.cut:
                here.desk.advice_changed.set()  # production may have to hear of it
        for warning in warnings:
            flash(warning, "warning")
        then = then.partition("#")[0] if warnings else then  # they stand at the top
        if booking.entry is None:
            return done(here.words.say("The books say so already, so nothing was added."), then)
        entry = entry_text(booking.entry, material)
        return done(here.words.say("Recorded. {entry}.", entry=entry), then)
    return None


def update_advice(numbers: Collection[str]) -> Update:
    """If their books have changed. What cannot be done now is left to the next request."""
    here = visit()
    with suppress(LedgerBusyError):
        if not here.site.lacks_demand_plan:
            update = bring_up_to_date(here.site, here.ledger, here.now, numbers)
            if update.changed:
                here.desk.advice_changed.set()
            return update
    return Update()


def _warnings(booking: Booking, material: Material | None) -> list[str]:
    here = visit()
    # A material's own pages ask about a figure that is held back.
    notices = (notice for notice in booking.notices if not (material and notice.is_held))
    found = [notice_sentence(here.mail_words, n, material, here.today) for n in notices]
    makers = {order.follows.by: order for order in booking.known if order.follows}
    found += [
        here.words.say(
            "{by} has recorded this as ordered already (order {order}). If you have ordered it "
            "too, it comes twice: cancel one with the supplier, or add yours.",
            by=by,
            order=order.id,
        )
        for by, order in makers.items()
        if by != here.person.address and order.is_typed
    ]
    return found[:_MOST_NOTICES]


def _new_advice(material: Material | None) -> list[str]:
    here = visit()
    changed = update_advice([material.number] if material else here.person.materials).changed
    changed &= here.person.materials
    if len(changed) != 1:
        text = here.words.say("The advice for {count} materials has changed.", count=len(changed))
        return [text] * bool(changed)
    (number,) = changed
    if (morning := here.desk.mornings.of(here.ledger, number, here.today)) is None:
        return []
    advice = AnsweredAdvice.of(morning, number, here.ledger.advice.of(number, morning.day))
    if advice.loads and not advice.waiting and advice.action().tone != "alarm":
        return []  # all is answered, as before
    title = advice.action().title
    return [
        here.words.say(
            "The advice for {material} has changed: {advice}", material=number, advice=title
        )
    ]
