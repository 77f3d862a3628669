"""What a mail asks its reader to do, as values. Each reads as a command, ready for a shell."""

import shlex
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from policies.terms.material import Material, Unit

ActionKind = Literal[
    "open",  # the advice itself, which only the desk can show
    "accept",
    "decline",
    "set_stock",
    "receive",
    "move",
    "cancel",
    "end_cut",
    "worth",
    "confirm",
    "undo",
    "carry_over",
    "confirm_unit",
    "type_level",
    "run",
    "doctor",
    "download_history",
    "retrain",
    "see_policies",  # only at the desk, like "open"
]

_COMMANDS: dict[ActionKind, str] = {
    "open": "",
    "accept": "advisor order accept --date {day}{options}",
    "decline": 'advisor order decline --date {day}{options} --reason "..."',
    "set_stock": "advisor stock set {quantity}{options}",
    "receive": "advisor order receive {order}",
    "move": "advisor order move {order} --due YYYY-MM-DD",
    "cancel": "advisor order cancel {order}",
    "end_cut": "advisor order cancel {order}",
    "worth": "advisor worth --load {quantity} --due YYYY-MM-DD --rate PRICE{options}",
    "confirm": "advisor books confirm{options}",
    "undo": "advisor books undo {order}",
    "carry_over": "advisor books carry-over --from {order} --material NEW",
    "confirm_unit": "advisor books carry-over --keep tonnes|teu{options}",
    "type_level": "advisor run --level CM",
    "run": "advisor run",
    "doctor": "advisor doctor",
    "download_history": "advisor history download",
    "retrain": "advisor retrain",
    "see_policies": "",
}


@dataclass(frozen=True)
class Action:
    kind: ActionKind
    material: str = ""  # its number
    named: bool = False  # on a site with several materials, the command must name it
    unit: Unit = "TEU"
    day: date | None = None  # of the advice that is answered
    advice: str = ""  # the code of the loads that the reader was shown
    order: str = ""  # its id, or an entry's or a former material's; empty if the reader chooses
    orders: tuple[int, ...] = ()  # or several, which one entry settles

    def __str__(self) -> str:
        flag = "--figure" if self.kind == "confirm" else "--advice"
        options = f" {flag} {self.advice}" if self.advice else ""
        if self.named and self.material:
            options += f" --material {shlex.quote(self.material)}"
        return _COMMANDS[self.kind].format(
            day=self.day,
            order=" ".join(map(str, self.orders)) or shlex.quote(self.order or "ID"),
            # A planner who thinks in tonnes must see the t, as a bare number may be refused.
            quantity="...t" if self.unit == "t" else "TEU",
            options=options,
        )


DOCTOR = Action("doctor")
DOWNLOAD_HISTORY = Action("download_history")
RETRAIN = Action("retrain")
RUN = Action("run")
TYPE_LEVEL = Action("type_level")


@dataclass(frozen=True)
class MaterialCommands:
    material: Material | None = None
    named: bool = False

    def open(self, day: date) -> Action:
        return self._action("open", day)

    def accept(self, day: date, advice: str = "") -> Action:
        return self._action("accept", day, advice)

    def decline(self, day: date, advice: str = "") -> Action:
        return self._action("decline", day, advice)

    def set_stock(self) -> Action:
        return self._action("set_stock")

    def worth(self) -> Action:
        return self._action("worth")

    def confirm(self, key: str) -> Action:
        return self._action("confirm", advice=key)

    def confirm_unit(self) -> Action:
        return self._action("confirm_unit")

    def receive(self, *ids: int) -> Action:
        """Without an id, the reader chooses among the material's orders."""
        return self._about_orders("receive", ids)

    def move(self, *ids: int) -> Action:
        return self._about_orders("move", ids)

    def cancel(self, *ids: int) -> Action:
        return self._about_orders("cancel", ids)

    def _about_orders(self, kind: ActionKind, ids: tuple[int, ...]) -> Action:
        if len(ids) == 1:
            return Action(kind, order=str(ids[0]))
        return replace(self._action(kind), orders=ids)

    def _action(self, kind: ActionKind, day: date | None = None, advice: str = "") -> Action:
        if self.material is None:
            return Action(kind, day=day, advice=advice)
        return Action(kind, self.material.number, self.named, self.material.unit, day, advice)


def move(order_id: int | str) -> Action:
    return Action("move", order=str(order_id))


def end_cut(order_id: int) -> Action:
    return Action("end_cut", order=str(order_id))


def cancel(order_id: int | str) -> Action:
    return Action("cancel", order=str(order_id))
