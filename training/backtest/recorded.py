"""A window with the usage and delays that a file records, in place of drawn ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from training.simulation.window import Window


def recorded(
    window: Window, usage_factor: Sequence[float], late_days: Mapping[str, Sequence[int]]
) -> Window:
    """One value for each day. `late_days` is by mode, and a mode that it lacks is punctual."""
    actuals = replace(
        window.actuals,
        usage_factor=np.array(usage_factor, np.float64),
        late_days={
            kind.name: np.array(late_days[kind.mode], np.int64)
            for kind in window.case.order_types
            if kind.mode in late_days
        },
    )
    return replace(window, actuals=actuals)
