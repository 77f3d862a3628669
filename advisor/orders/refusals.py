"""Why an entry is not made. A form shows the cause beside its field; a command adds a hint."""

from typing import Literal

from advisor.ledger.entries import Entry
from policies.errors import InputError
from reports.wording.notices import SLIP_WORDS

Field = Literal["advice", "order_type", "order", "quantity", "due", "day", "reason", "entry"]

_CAUSES = {
    "no_advice": "There is no recorded advice {when}.",
    "advice_changed": "The advice of {day} has changed since it was shown, so nothing was "
    "recorded. It is now: {advice}.",
    "not_advised": "{order_type} was not advised on {day}.",
    "ordered_already": "The advice of {day} was accepted already, as order {orders}. That answer "
    "holds ({by} gave it), and the order stays open. If it was not placed, undo the answer or "
    "cancel the order.",
    "conflict": "{by} has recorded this load already, as order {order} with {quantity}, due {due}. "
    "Yours differs, so nothing was recorded. Agree which is right: undo that entry, or add yours "
    "as a further order.",
    "each_or_in_all": "There are {count} loads. Is that the quantity of each, or of all?",
    "which_type": "Several types were advised ({known}). Name the one that this is about.",
    "order_impossible": "{quantity} cannot be one order: this type brings {usual}, and the store "
    "could not take it.",
    "stock_impossible": "{quantity} cannot be right: the store holds {capacity}.",
    "price_impossible": "That would be {rate} EUR/{unit}, where the settings have {usual}. "
    "Check the figure and its unit, or change the settings.",
    "no_price": "Give a rate, a surcharge or a lump sum.",
    "negative_price": "A price cannot be below 0.",
    "question_changed": "Another figure is held back now, so nothing was confirmed. Check it.",
    "cuts_overlap": "The cut of order {order} lasts until {last}, and two cannot overlap.",
    "is_cut": "Order {order} is a cut. It can only be cancelled, which ends it early.",
    "no_barge": "Order {order} is no barge, so it counts in full already.",
    "not_sailed_yet": "{day} is after today. Record the load once the barge has sailed.",
    "several_materials": "Name one or more orders, all of one material.",
    "before_upgrade": "Entry {entry} is of an earlier release, and cannot be undone. Correct the "
    "books with a new entry.",
    "no_reason": "The reason is empty. Say why, for the audit.",
    "unknown_type": "No order type {order_type!r}. Use one of: {known}.",
    "no_quantity": "The quantity is {quantity:g}; expected more than 0.",
    "bad_stock": "The stock is {quantity:g}; expected 0 or more.",
    "too_much": "Only {open} of order {order} are open, not {quantity}.",
    "before_placed": "The order was placed on {placed}, after {day}.",
    "not_come_yet": "{day} is after today, so no receipt was recorded and order {order} stays "
    "open. Record it when it has come, or give the order that due day.",
    "long_before_due": "{day} is over half a year before the due day, {due}. Check the year.",
    "other_reference": "This load is recorded already, as order {order} with the number "
    "{reference}.",
    "ordered_again": "Order {order} has been recorded for the same load since. Undo that first.",
    "twin": "Order {reference}, due {due}, is recorded already as {order}.",
    "no_order": "No order {order}.",
    "order_ended": "Order {order} is {status} already.",
    "several_lines": "Order {order} has several open lines. Name one by its id: {orders}.",
    "backwards": "The period ends on {last}, before it starts on {first}.",
    "no_entry": "There is no entry {entry}.",
    "undone_already": "Entry {entry} was undone already, by entry {later}.",
    "built_on": "Entry {later} builds on entry {entry}. Undo that one first.",
}


class RefusalError(InputError):
    """`code` and `values` let a page word it in the reader's language."""

    def __init__(self, code: str, field: Field, *, hint: str = "", **values: object) -> None:
        self.code, self.field, self.values = code, field, values
        self.cause = _CAUSES[code].format(**values)  # names no command
        if slip := values.get("slip"):
            self.cause += " " + SLIP_WORDS[str(slip)].format(**values)
        super().__init__(f"{self.cause} {hint}".strip())


class AlreadyEnteredError(Exception):
    """The same form was sent before. Nothing is wrong, and nothing more was recorded."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(f"This was recorded already, as entry {entry.number}.")
        self.entry = entry
