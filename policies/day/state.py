"""What the engine reads and writes. Days are counted from the plan's first, which is day 0.

Materials and order types are numbered through the whole site. The morning fills these with lists
and the records below. Training packs the same into arrays, which compiled code reads alike.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Table = Any  # nested lists, or an array. Each says what it is indexed by

# How far past today stock is projected, and so the cap on every feature counted in days.
HORIZON_DAYS = 120

# The expected view has planned usage, promised days and each barge at its expected load. The
# cautious view has high usage, late loads and a low river. Where all keeps to plan, they agree.
EXPECTED, CAUTIOUS = range(2)
NONE = -1  # in place of an index
UNDER_WAY = -1.0  # as `OpenLoad.brought_teu`, until the load is at the gate

# What stands in an order's way. `policies.briefing.advice.GUARDS` has their names.
(
    FREE,
    DAY_OFF,
    SUSPENDED,
    BEYOND_HORIZON,
    DAY_FULL,
    WEEK_FULL,
    LIMIT_FULL,
    CUT_RUNNING,
    LIKELY_STOP,
    CAPACITY,
) = range(10)

# By which day a slot is counted.
ORDER_DAY, ORDER_WEEK, DUE_DAY = range(3)
# How the morning takes an open load.
AWAITED, WAITS_FOR_WATER, WAITS_FOR_ROOM, GIVEN_UP = range(4)
# The figures of one view in `River.sailings`, for a barge that is ready on some day.
WAIT_DAYS, PERCENT, PAYLOAD_TEU = range(3)
# The columns of `River.rates`: for a load ordered today, and the mean over the weeks after it.
NOW, LATER = range(2)
# A leaf's `Forest.column`.
WAIT, ORDER = -1, -2


_BY_DAY, _BY_VIEW = {"shape": (HORIZON_DAYS + 1,)}, {"shape": (2, HORIZON_DAYS + 1)}


def _zeros() -> list[float]:
    return [0.0] * (HORIZON_DAYS + 1)


@dataclass(slots=True, kw_only=True)
class Store:
    """One material's terms."""

    first_kind: int
    end_kind: int  # after its last order type. If it has a cut, this is the cut's number
    has_cut: bool
    barge: int
    capacity_teu: float
    minimum_days: float
    room_margin_teu: float  # see `views.standing`; minus infinity where loads never queue
    longest_lead_days: int
    dry_eur_per_day: float
    usage_factors: Table = field(metadata=_BY_VIEW)  # [view, days ahead]


@dataclass(slots=True, kw_only=True)
class Kind:
    """One order type's terms, or a cut's."""

    material: int
    mode: int = NONE
    quantity_teu: float = 0.0
    on_river: bool = False
    late_days: int = 0  # in the cautious view
    grace_days: int = 0  # after which a late load is given up
    fits: bool = False  # an empty store
    keeps_up: bool = False  # with demand by itself, while other materials take their slots
    first_claim: int = 0
    end_claim: int = 0
    cut_days: int = 0  # 0 for a load
    cut_rate: float = 1.0


@dataclass(slots=True, kw_only=True)
class Claim:
    """Each load of an order type takes a slot in this row of `State.allowance`."""

    resource: int
    scope: int
    most: int
    guard: int  # that refuses the order when none is left


@dataclass(slots=True, kw_only=True)
class OpenLoad:
    """The planner reads the first four fields and notes the last three. `step` has the rest."""

    kind: int  # NONE: it is certain to come on its day
    due: int
    ordered_teu: float
    has_sailed: bool = False
    placed: int = -1
    ready: int = 0
    brought_teu: float = UNDER_WAY
    basis: int = 0  # its row in `Events.voyages`
    standing: int = AWAITED
    expected_in_days: int = 0
    expected_teu: float = 0.0


@dataclass(slots=True)
class Lot:
    """What is left of a batch that expires."""

    last_day: int
    teu: float


@dataclass(slots=True, kw_only=True)
class Tank:
    """One material's state, and the sums that its planner makes each morning."""

    stock_teu: float  # this morning, before deliveries and use
    open_loads: int = 0
    lots: int = 0
    cut_until: int = NONE
    ordered_today_teu: float = 0.0
    on_order_teu: float = 0.0  # expected after today, beyond the horizon too
    expiring_teu: float = 0.0  # expected to be lost unused
    reach: int = 0  # nothing arrives after so many days
    cautious_gap: int = 0  # 0 until it is known
    turn: int = NONE  # see `decide.decide_day`
    last_leaf: int = NONE
    urgency: float = 0.0
    # [view, days ahead], less what expires the night before
    arriving_teu: Table = field(default_factory=lambda: [_zeros(), _zeros()], metadata=_BY_VIEW)
    later_teu: Table = field(default_factory=_zeros, metadata=_BY_DAY)  # the safety net's sums


@dataclass(slots=True)
class Trial:
    """The slots of one resource that a look ahead has taken in its newest period."""

    period: int = NONE
    taken: int = 0


class Plan(NamedTuple):
    """What a policy may know. Its tables run on past the last day, as far as a morning looks."""

    first_weekday: int
    last_due: int  # nothing is ordered that is due later
    stores: Table  # [material] of Store
    kinds: Table  # [kind] of Kind
    claims: Table  # of Claim
    demand_teu: Table  # [material, day], without cuts
    minimum_teu: Table  # [material, day]
    steady_days: Table  # [material, day]: for how many days from this one the demand stays
    closed: Table  # [kind, day]: FREE, or why it cannot be ordered whatever the stock
    due: Table  # [kind, day of ordering]
    bridge_days: Table  # [kind, day]: that pass before a load of the next order day arrives
    unloading: Table  # [kind, day]: when a load that is ready on that day can enter the store


class River(NamedTuple):
    """What each morning expects. Morning 0 is the day `first`."""

    first: int
    features: Table  # [material, morning, RIVER_FEATURES]
    rates: Table  # [kind, morning, NOW or LATER]: all-in EUR per TEU; infinite if not on offer
    rows: Table  # [kind]: its row in the next two, or NONE if it always comes whole
    sailings: Table  # [row, morning, days until ready, view, figure]; the last day is for all later
    held_up_days: Table  # [row, morning]: for how long barges have been held up, or 0
    exposed_days: Table  # [material, morning], see `safety_net`; NONE until it has been needed


class State(NamedTuple):
    """What a day changes."""

    tanks: Table  # [material] of Tank
    loads: Table  # [material, place] of OpenLoad, in the order in which they will be served
    lots: Table  # [material, place] of Lot, oldest first
    use_teu: Table  # [material, day]: the plan, less the cuts
    allowance: Table  # [resource, period]: the slots left
    trials: Table  # [resource] of Trial
    ordered: Table  # [kind, day]


class Forest(NamedTuple):
    """All trees in one list of nodes. A split's `at_most` branch is the node after it."""

    roots: Table  # [kind]
    column: Table  # [node]: a place in FEATURES, or WAIT or ORDER
    threshold: Table
    above: Table
    urgency_weights: Table  # [material]


class Tally(NamedTuple):
    """What the trees saw on the days on which they could order. Empty tables record nothing."""

    hits: Table  # [node]: the days on which a leaf decided
    figures: Table  # [kind, day, OWN_FEATURES], before that tree's first order


class Events(NamedTuple):
    """What happens. No decision reads it."""

    usage_factor: Table  # [material, day]
    gate_capacity_teu: Table  # [material]
    late_days: Table  # [kind, promised day]
    basis: Table  # [kind, day of ordering]: a row of `voyages`
    voyages: Table  # [row, day of arrival, field of `costs.VoyageTerms`]


@dataclass(slots=True)
class DayFigures:
    """What a day did to one material."""

    stock_teu: float = 0.0  # at its end
    lost_teu: float = 0.0
    freight_eur: float = 0.0
    received_teu: float = 0.0
    waiting_teu: float = 0.0  # for water or for room
    outside_teu: float = 0.0  # for room: paid for, and so credited like stock
    cut_teu: float = 0.0
    expired_teu: float = 0.0
