"""What the compiled code reads and writes. Days are counted from the window's first."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# A node's `column`: a stock feature, a column of the river table after those, or a leaf.
(
    STOCK_DAYS,
    POSITION_DAYS,
    COVER_DAYS,
    SPARE_DAYS,
    CAUTIOUS_COVER_DAYS,
    CAUTIOUS_SPARE_DAYS,
    FIRST_RIVER_COLUMN,
) = range(7)
WAIT, ORDER = -1, -2

# The columns of `Yard.loads`. The planner reads KIND, DUE and ORDERED_TEU, and no other.
KIND, PLACED, DUE, ORDERED_TEU, READY, BROUGHT_TEU = range(6)
UNDER_WAY = -1.0  # as BROUGHT_TEU, until the load is at the gate

# The columns of `Plan.kinds`.
QUANTITY_TEU, ON_RIVER, SLOTS_PER_WEEK, MOST_PER_DAY, LATE_DAYS, GRACE_DAYS, KEEPS_UP, RATE = range(
    8
)

# The columns of `Yard.days`. STOCK_TEU is the morning's, so the last evening has a row of its own.
STOCK_TEU, LOST_TEU, FREIGHT_EUR, WAITING_TEU, OUTSIDE_TEU, RECEIVED_TEU = range(6)

# The rows of `View.arriving_teu`. numba would compile a function anew for each plain integer.
EXPECTED_ROW, CAUTIOUS_ROW, LATER_ROW, LATER_WITH_ORDER_ROW = cast(list[int], np.arange(4))
# The places in `View.figures`.
ON_ORDER_TEU, CAUTIOUS_GAP, REACH = range(3)


class Plan(NamedTuple):
    """What a policy may see. Arrays run on past the window, since the morning looks that far."""

    days: int
    first_weekday: int
    capacity_teu: float
    minimum_days: float
    room_margin_teu: float  # see `LoadCounter._wait`; minus infinity where loads never queue
    kinds: Floats  # by order type; RATE is NaN where the tariff prices it
    demand_teu: Floats
    minimum_teu: Floats
    usage_factors: Floats  # [view's row, days ahead]
    steady_days: Ints  # for how many days from this one the demand stays as it is
    unloading: Ints
    due: Ints  # [day, order type]; negative where it cannot be ordered
    most_today: Ints  # [day, order type]
    bridge_days: Ints  # [day, order type], and in a last column those of the barge


class River(NamedTuple):
    """What each morning expects. Row 0 is the day `first`."""

    first: int
    features: Floats
    barge_eur: Floats
    sailings: NDArray[np.int16]
    stopped_lately: Bools
    exposed_days: Ints  # see `guards._exposed_days`; negative until it has been needed


class Events(NamedTuple):
    """The actuals by [day, order type]. A last column is for loads that are certain."""

    usage_teu: Floats
    eur_per_teu: Floats
    share: Floats  # 0: the load waits for water
    late_days: Ints  # by the promised day
    gate_capacity_teu: float


class Yard(NamedTuple):
    """What a run changes."""

    loads: Floats  # the open ones, in the order in which they will be served
    open_loads: Ints  # one value
    days: Floats
    ordered: Ints  # [day, order type]
    this_week: Ints  # by order type


class View(NamedTuple):
    """The planner's sums of one morning."""

    arriving_teu: Floats  # [row, days ahead]
    # Nothing arrives in the first two rows after REACH days. CAUTIOUS_GAP is 0 until it is known.
    figures: Floats


class Forest(NamedTuple):
    """All trees in one list of nodes. A split's `at_most` branch is the node after it."""

    roots: Ints  # by order type
    column: Ints
    threshold: Floats
    above: Ints


class Log(NamedTuple):
    """What each tree first saw and did, by [day, order type]. Empty arrays record nothing."""

    leaves: Ints
    stock_features: Floats  # [day, order type, column]
