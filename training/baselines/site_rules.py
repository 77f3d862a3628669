"""`alone` and `together`: two rules for a site that its planners could keep in a spreadsheet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from policies.day.state import HORIZON_DAYS, Floats
from policies.terms.cut import CUT
from training.baselines.simple_rules import regular_barge
from training.baselines.site_kernel import SiteLimits, play_site_rule
from training.simulation.plant import Works

_DAYS_PAST_THE_LEAD = 6


@dataclass(frozen=True, kw_only=True)
class MaterialRule:
    """All but the levels are days of planned demand."""

    position_days: float  # at which a regular barge is ordered
    no_barge_below_cm: float
    low_water_cm: float
    low_water_days: Mapping[str, float]  # each type's reorder point below that level
    cover_days: Mapping[str, float] = field(default_factory=dict)  # for other types, and the cut


@dataclass(frozen=True)
class SiteRule:
    """Alone, materials take shared slots in the order of the settings and never cut.

    Together, the one with the least cover goes first.
    """

    materials: Sequence[MaterialRule]
    together: bool


def follow_site_rule(works: Works, rule: SiteRule, levels_cm: Floats) -> None:
    """From the first day to the last. `levels_cm` has each morning's level."""
    world, rows = works.world, []
    if len(levels_cm) != world.days:  # compiled code checks no index
        raise ValueError(f"expected a level for each of {world.days} days.")
    for window, own in zip(world.windows, rule.materials, strict=True):
        barge = regular_barge(window.case).name
        for name in window.case.decisions:
            cover = own.cover_days.get(name, -math.inf) if rule.together or name != CUT else -np.inf
            position = own.position_days if name == barge else -math.inf
            rows.append((cover, position, own.low_water_days.get(name, position)))
    limits = SiteLimits(
        by_need=rule.together,
        levels_cm=np.ascontiguousarray(levels_cm, np.float64),
        low_water_cm=np.array([own.low_water_cm for own in rule.materials], np.float64),
        no_barge_below_cm=np.array([own.no_barge_below_cm for own in rule.materials], np.float64),
        by_kind=np.array(rows, np.float64),
    )
    ahead = min(world.plan.stores["longest_lead_days"].max() + _DAYS_PAST_THE_LEAD, HORIZON_DAYS)
    coming, turns = np.zeros((len(world.windows), ahead)), np.zeros(len(world.windows))
    works.restart()
    play_site_rule(world.plan, world.events, works.state, works.days, limits, coming, turns)
    works.today = world.days
