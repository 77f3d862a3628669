"""Stock that can be used only until a certain day."""

from dataclasses import dataclass
from datetime import date

from policies.values import Stored


@dataclass(frozen=True, order=True)
class Batch(Stored):
    """A part of the stock. The oldest is used first, and what is left after `last_day` is lost."""

    last_day: date
    quantity_teu: float
