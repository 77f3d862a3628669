"""The commands that a mail asks its reader to run, ready to paste into a shell."""

import shlex
from dataclasses import dataclass
from datetime import date

DOCTOR = "advisor doctor"
DOWNLOAD_HISTORY = "advisor history download"
RETRAIN = "advisor retrain"
RUN = "advisor run"
TYPE_LEVEL = "advisor run --level CM"


@dataclass(frozen=True)
class MaterialCommands:
    material: str | None  # None on a site with one material

    def accept(self, day: date) -> str:
        return f"advisor order accept --date {day}{self._option}"

    def decline(self, day: date) -> str:
        return f'advisor order decline --date {day}{self._option} --reason "..."'

    def set_stock(self) -> str:
        return f"advisor stock set TEU{self._option}"

    @property
    def _option(self) -> str:
        return "" if self.material is None else f" --material {shlex.quote(self.material)}"


def receive(order_id: int | str) -> str:
    return f"advisor order receive {order_id}"


def move(order_id: int | str) -> str:
    return f"advisor order move {order_id} --due YYYY-MM-DD"


def cancel(order_id: int | str) -> str:
    return f"advisor order cancel {order_id}"
