"""A route's own disruptions, by chance, length and surcharge (section 1.6.1)."""

import zlib
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from policies.values import Stored, require_not_negative, require_positive
from resilience.parts import Amount, Count
from resilience.scenarios import YEAR_DAYS, Scenarios
from resilience.solving.linear import Floats

MOST_IN_A_YEAR = 12
STOP_PERCENT = 1e9  # past any cap


def _one_or_more(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _stop_as_percent(value: object) -> object:
    if isinstance(value, str) and value != "stop":
        raise ValueError('expected a number without quotes or a percent sign, or "stop".')
    return STOP_PERCENT if value == "stop" else value


_Listed = BeforeValidator(_one_or_more)
_Surcharge = Annotated[Amount, BeforeValidator(_stop_as_percent)]


@dataclass(frozen=True, kw_only=True)
class Disruptions(Stored):
    """`chance_percent` is that of a year with one disruption, with two, and so on.

    `days` and `surcharge_percent` are one value, or the ends of a range to draw from evenly.
    """

    chance_percent: Annotated[tuple[Amount, ...], _Listed]
    days: Annotated[tuple[Count, ...], _Listed]
    surcharge_percent: Annotated[tuple[_Surcharge, ...], _Listed]

    def __post_init__(self) -> None:
        if not 1 <= len(self.chance_percent) <= MOST_IN_A_YEAR:
            raise ValueError(f"chance_percent needs 1 to {MOST_IN_A_YEAR} numbers.")
        require_not_negative("chance_percent", min(self.chance_percent))
        if (total := sum(self.chance_percent)) > 100 + 1e-9:
            raise ValueError(f"chance_percent adds up to {total:g}; expected 100 at most.")
        for key, ends in (("days", self.days), ("surcharge_percent", self.surcharge_percent)):
            if len(ends) not in (1, 2) or ends[0] > ends[-1]:
                raise ValueError(f"{key} needs one value, or two with the smaller first.")
            require_positive(key, ends[0])
        if self.days[-1] > YEAR_DAYS:
            raise ValueError(f"days is {self.days[-1]}; expected {YEAR_DAYS} at most.")

    def surcharges(self, link: str, scenarios: Scenarios, at_stop: float) -> Floats:
        """By scenario and day, as a share of the route's cost. NaN is a day without disruption.

        The draws depend on the link's name and not on the rest of the file, so two variants of a
        network meet the same luck. Each number of disruptions gets its share of the scenarios as
        nearly as whole scenarios allow.
        """
        years, days = scenarios.stopped.shape
        drawn = np.full((years, days), np.nan)
        if scenarios.seed is None:
            return drawn
        rng = np.random.default_rng([scenarios.seed, zlib.crc32(link.encode())])
        luck = (rng.permutation(years) + rng.random()) / years
        shares = [percent / 100 for percent in self.surcharge_percent]
        least, most = (at_stop if s == STOP_PERCENT / 100 else s for s in (shares[0], shares[-1]))
        for count in range(len(self.chance_percent)):
            happens = luck < sum(self.chance_percent[count:]) / 100
            how_long, when, how_dear = rng.random((3, years, 1))
            length = self.days[0] + np.floor(how_long * (self.days[-1] - self.days[0] + 1))
            since = np.arange(days) - np.floor(when * np.maximum(days - length + 1, 1))
            during = happens[:, None] & (since >= 0) & (since < length)
            drawn = np.fmax(drawn, np.where(during, least + how_dear * (most - least), np.nan))
        return drawn
