"""Reading a form. A wrong entry is kept, with its cause, so that the page can show both."""

import re
import secrets
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import TypeVar

from flask import request

from advisor.ledger.database import LedgerBusyError
from advisor.orders.typed import parse_teu
from advisor.web.visit import visit
from feeds.typed import split_unit, typed_day, typed_number
from policies.errors import InputError, NotDoneError
from policies.terms.material import Material
from reports.wording.file_messages import file_message
from reports.wording.language import translatable

BUSY = translatable("The ledger is busy, so nothing was recorded. Please try again in a minute.")
LONGEST_TEXT = 500

_Value = TypeVar("_Value")


class _FaultyError(Exception):
    """The form's `faults` say what is wrong."""


class Form:
    """A reader notes a fault and returns a stand-in, so call `check` before using any value."""

    def __init__(self, values: Mapping[str, str] | None = None, name: str = "") -> None:
        self.values = dict(values or {})
        self.name = name  # on a page with several forms
        self.faults: dict[str, str] = {}  # by field; "" is the form as a whole
        self.status = 200
        # Comes back with the form, so that a repeat can be told from a second entry.
        self.once = self.values.get("once", "")[:64] or secrets.token_urlsafe(12)

    @classmethod
    def sent(cls, name: str = "") -> "Form":
        return cls(request.form if request.method == "POST" else request.args, name)

    def named(self, name: str) -> "Form":
        """This one if it has that name, else an empty one."""
        return self if name == self.name else Form(name=name)

    def has(self, field: str) -> bool:
        return bool(self.values.get(field, "").strip())

    def text(self, field: str, *, required: bool = True) -> str:
        text = " ".join(self.values.get(field, "").split())
        if required and not text:
            self.refuse(field, translatable("Please fill this in."))
        elif len(text) > LONGEST_TEXT:
            self.refuse(field, translatable("Use at most {most} characters."), most=LONGEST_TEXT)
        return text

    def number(self, field: str) -> float:
        return self._read(field, typed_number, 0.0)

    def whole_number(self, field: str, least: int, most: int) -> int:
        number = self.number(field)
        if number != int(number) or not least <= number <= most:
            message = translatable("Write a whole number from {least} to {most}.")
            self.refuse(field, message, least=least, most=most)
        return int(number)

    def quantity_teu(self, field: str, material: Material, *, may_be_zero: bool = False) -> float:
        """In the material's own unit, which the label names, unless the entry names the other."""

        def read(text: str) -> float:
            if typed_number(split_unit(text)[0], at_most=0) < 0:
                return -1
            return parse_teu(text, material, material.unit)

        teu = self._read(field, read, 1.0)
        if teu < 0 and may_be_zero:
            self.refuse(field, translatable("Write 0 or more."))
        elif teu <= 0 and not may_be_zero:
            self.refuse(field, translatable("Write a quantity above 0."))
        return teu

    def day(self, field: str, default: date | None = None) -> date:
        if default and not self.has(field):
            return default
        return self._read(field, typed_day, date(2000, 1, 1))

    def numbers(self, field: str) -> list[int]:
        """Ids or places that the page put there."""
        return [int(part) for part in re.findall("[0-9]{1,12}", self.values.get(field, ""))]

    def _read(self, field: str, read: Callable[[str], _Value], stand_in: _Value) -> _Value:
        try:
            return read(self.text(field))
        except InputError as error:
            self.faults.setdefault(field, file_message(visit().mail_words, str(error)))
            return stand_in

    def choice(self, field: str, options: Collection[str]) -> str:
        if (chosen := self.values.get(field, "")) not in options:
            self.refuse(field, translatable("Choose one of these."))
        return chosen

    def order_type(self, material: Material) -> str:
        return self.choice("order_type", [kind.name for kind in material.case.order_types])

    def refuse(self, field: str, message: str, **values: object) -> None:
        """A field's first fault is the one shown."""
        self.faults.setdefault(field, visit().words.say(message, **values))

    def check(self) -> None:
        if self.faults:
            raise _FaultyError

    @contextmanager
    def faults_kept(self) -> Iterator[None]:
        """Whatever refuses the form inside becomes its fault, and the route goes on after it."""
        try:
            yield
        except _FaultyError:
            self.status = 422
        except LedgerBusyError:
            self.refuse("", BUSY)
            self.status = 503
        except (InputError, NotDoneError) as error:
            self.faults[""] = file_message(visit().mail_words, str(error))
            self.status = 422 if isinstance(error, InputError) else 503


def asked_day(field: str, default: date) -> date:
    """Of a link, where there is no form to show a fault in."""
    form = Form(request.args)
    day = form.day(field, default)
    if form.faults:
        raise InputError(form.faults[field])
    return day
