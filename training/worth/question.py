"""All that the worth of an offer depends on. It can be sent to another process."""

from dataclasses import dataclass
from datetime import date

from policies.river.expectation import RiverExpectation
from training.outlook.start import Start
from training.worth.offers import Offer

USUAL_DAYS = 90
RIVERS = 640
_DAYS_AFTER = 60  # an offer's last day is followed by at least so many, for its effects to show


@dataclass(frozen=True, kw_only=True, eq=False)
class Futures:
    """Of materials that share limits, or of one alone. Equal ones are played alike."""

    river: RiverExpectation
    starts: tuple[Start, ...]
    days: int = USUAL_DAYS
    rivers: int = RIVERS
    seed: int = 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Futures) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash((self.river.day, self.days, self.seed))

    def _values(self) -> tuple[object, ...]:
        state = self.river.state
        river = self.river.model, state.day, state.levels.levels_cm.tobytes(), state.issues
        return self.days, self.rivers, self.seed, *river, self.starts


@dataclass(frozen=True)
class Question:
    futures: Futures
    material: str
    offer: Offer


def days_to_play(today: date, offer: Offer) -> int:
    return max(USUAL_DAYS, (offer.last_day - today).days + _DAYS_AFTER)
