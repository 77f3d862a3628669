"""The commands that a mail asks its reader to run, ready to paste into a shell."""

import shlex
from dataclasses import dataclass
from datetime import date

from policies.terms.material import Material

DOCTOR = "advisor doctor"
DOWNLOAD_HISTORY = "advisor history download"
RETRAIN = "advisor retrain"
RUN = "advisor run"
TYPE_LEVEL = "advisor run --level CM"


@dataclass(frozen=True)
class MaterialCommands:
    material: Material | None = None
    named: bool = False  # on a site with several materials

    def accept(self, day: date) -> str:
        return f"advisor order accept --date {day}{self._option}"

    def decline(self, day: date) -> str:
        return f'advisor order decline --date {day}{self._option} --reason "..."'

    def set_stock(self) -> str:
        # A bare number is read as TEU, so a planner who thinks in tonnes must see the t.
        quantity = "...t" if self.material and self.material.unit == "t" else "TEU"
        return f"advisor stock set {quantity}{self._option}"

    @property
    def _option(self) -> str:
        if self.material is None or not self.named:
            return ""
        return f" --material {shlex.quote(self.material.number)}"


def receive(order_id: int | str) -> str:
    return f"advisor order receive {order_id}"


def move(order_id: int | str) -> str:
    return f"advisor order move {order_id} --due YYYY-MM-DD"


def cancel(order_id: int | str) -> str:
    return f"advisor order cancel {order_id}"
