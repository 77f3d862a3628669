"""What a morning did, and why. The trace is made of these entries. Training keeps no log."""

from typing import NamedTuple


class Asked(NamedTuple):
    kind: int
    leaf: int  # its node in the forest
    figures: dict[int, float]  # by column, of each feature on the way there


class Needed(NamedTuple):
    """The safety net calls for a load. The next entry says whether it got it."""

    kind: int
    in_days: int  # the first shortage that the load lessens
    saved_teu: float


class Refused(NamedTuple):
    kind: int
    guard: int
    claim: int  # the shared one that has no slot left, or NONE
    in_days: int  # for CAPACITY: when the store would overflow,
    stock_teu: float  # and with how much
    urgency: float
    dry_in_days: int


class Granted(NamedTuple):
    kind: int
    urgency: float
    dry_in_days: int  # in the cautious view, before this order


Entry = Asked | Needed | Refused | Granted
Log = list[Entry] | None
