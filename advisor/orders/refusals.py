"""Why an entry is not made. A form shows the cause beside its field; a command adds a hint."""

from typing import Literal

from advisor.ledger.entries import Entry
from policies.errors import InputError

Field = Literal["advice", "order_type", "order", "quantity", "due", "day", "reason", "entry"]

_CAUSES = {
    "no_advice": "There is no recorded advice {when}.",
    "advice_changed": "The advice of {day} has changed since it was shown, so nothing was "
    "recorded. It is now: {advice}.",
    "not_advised": "{order_type} was not advised on {day}.",
    "ordered_already": "The advice of {day} was accepted already, as order {orders}. That answer "
    "holds, and the order stays open. If it was not placed, undo the answer or cancel the order.",
    "no_reason": "The reason is empty. Say why, for the audit.",
    "unknown_type": "No order type {order_type!r}. Use one of: {known}.",
    "no_quantity": "The quantity is {quantity:g}; expected more than 0.",
    "bad_stock": "The stock is {quantity:g}; expected 0 or more.",
    "too_much": "Only {open} of order {order} are open, not {quantity}. Receive those, and put "
    "any surplus in with a stock count.",
    "before_placed": "The order was placed on {placed}, after {day}.",
    "not_come_yet": "{day} is after today, so no receipt was recorded and order {order} stays "
    "open. Record it when it has come, or give the order that due day.",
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
        super().__init__(f"{self.cause} {hint}".strip())


class AlreadyEnteredError(Exception):
    """The same form was sent before. Nothing is wrong, and nothing more was recorded."""

    def __init__(self, entry: Entry) -> None:
        super().__init__(f"This was recorded already, as entry {entry.number}.")
        self.entry = entry
