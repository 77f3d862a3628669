"""What a mail asks its reader to do, as values. Each reads as a command, ready for a shell."""

import shlex
from dataclasses import dataclass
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
    "type_level",
    "run",
    "doctor",
    "download_history",
    "retrain",
]

_COMMANDS: dict[ActionKind, str] = {
    "open": "",
    "accept": "advisor order accept --date {day}{options}",
    "decline": 'advisor order decline --date {day}{options} --reason "..."',
    "set_stock": "advisor stock set {quantity}{options}",
    "receive": "advisor order receive {order}",
    "move": "advisor order move {order} --due YYYY-MM-DD",
    "cancel": "advisor order cancel {order}",
    "type_level": "advisor run --level CM",
    "run": "advisor run",
    "doctor": "advisor doctor",
    "download_history": "advisor history download",
    "retrain": "advisor retrain",
}


@dataclass(frozen=True)
class Action:
    kind: ActionKind
    material: str = ""  # its number
    named: bool = False  # on a site with several materials, the command must name it
    unit: Unit = "TEU"
    day: date | None = None  # of the advice that is answered
    advice: str = ""  # the code of the loads that the reader was shown
    order: str = ""  # its id; empty if the reader has to choose one

    def __str__(self) -> str:
        options = f" --advice {self.advice}" if self.advice else ""
        if self.named and self.material:
            options += f" --material {shlex.quote(self.material)}"
        return _COMMANDS[self.kind].format(
            day=self.day,
            order=self.order or "ID",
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

    def receive(self, order_id: int | None) -> Action:
        """Without an id, the reader chooses one of the material's orders."""
        return Action("receive", order=str(order_id)) if order_id else self._action("receive")

    def move(self, order_id: int | None) -> Action:
        return move(order_id) if order_id else self._action("move")

    def _action(self, kind: ActionKind, day: date | None = None, advice: str = "") -> Action:
        if self.material is None:
            return Action(kind, day=day, advice=advice)
        return Action(kind, self.material.number, self.named, self.material.unit, day, advice)


def move(order_id: int | str) -> Action:
    return Action("move", order=str(order_id))


def cancel(order_id: int | str) -> Action:
    return Action("cancel", order=str(order_id))
