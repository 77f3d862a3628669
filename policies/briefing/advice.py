"""A morning's advice for one material, with its trace. This is a stored format."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

from policies.rules.trees import Step
from policies.values import Stored

# A record names it. Raise it with any change that could alter the advice on recorded inputs:
# replay then checks older records against their own figures, and no longer decides them again.
RULES_VERSION = 3

# The first nine are in the order of their numbers in `policies.day.state`, from 1 on.
Guard = Literal[
    "day_off",
    "suspended",
    "beyond_horizon",
    "already_ordered",  # as many as one day allows
    "week_full",
    "limit_full",  # a limit that materials share
    "cut_running",
    "likely_stop",  # the site would not count this barge, so it is not ordered
    "capacity",
    "declined",  # today, so that the shared slot is free for others
    "safety_net",
]
GUARDS: tuple[Guard, ...] = get_args(Guard)
Scope = Literal["day", "week", "due"]  # in the order of their numbers, too
SCOPES: tuple[Scope, ...] = get_args(Scope)


@dataclass(frozen=True, kw_only=True)
class AdvisedOrder(Stored):
    """For a cut, `due` is its first day, and `quantity_teu` the planned use that it gives up."""

    order_type: str
    quantity_teu: float
    due: date


@dataclass(frozen=True, kw_only=True)
class TreeTrace(Stored):
    """The path that one tree took, and what its leaf said before any guard."""

    order_type: str
    steps: tuple[Step, ...]
    rule: int
    order: bool


@dataclass(frozen=True, kw_only=True)
class GuardStep(Stored):
    """What a guard changed. The safety net adds an order; every other guard cancels one.

    For `capacity`, `day` and `quantity_teu` are the first day on which the store would
    overflow and the stock on it. For `safety_net`, they are the first day on which the order
    lessens a shortage, or a fall below the minimum stock, and how much it makes up.
    """

    guard: Guard
    order_type: str
    day: date | None = None
    quantity_teu: float | None = None
    limit: str | None = None  # for `limit_full`


@dataclass(frozen=True, kw_only=True)
class Claimant(Stored):
    """A material as it stood when it asked for a shared slot."""

    material: str
    name: str
    order_type: str
    mode: str
    dry_in_days: int  # in the cautious view
    dry_eur_per_day: float
    weight: float  # trained. The urgency is weight x dry_eur_per_day / dry_in_days
    urgency: float


@dataclass(frozen=True, kw_only=True)
class Allocation(Stored):
    """Where one period's slots of a shared limit went."""

    limit: str
    scope: Scope
    day: date  # of ordering; for the scope `due`, the promised one
    slots: int
    taken_before: int  # by orders in the books
    granted: tuple[Claimant, ...]  # today, one for each load
    waiting: tuple[Claimant, ...]  # asked when none was left


@dataclass(frozen=True, kw_only=True)
class Advice(Stored):
    orders: tuple[AdvisedOrder, ...]  # one for each load, and for a cut
    features: Mapping[str, float]  # before today's orders, as a barge's tree sees them
    trace: tuple[TreeTrace, ...]
    guards: tuple[GuardStep, ...]
    allocations: tuple[Allocation, ...] = ()  # those in which it had a part
