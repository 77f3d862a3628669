"""A made-up river, a river model fitted to it, and policies from given trees."""

from datetime import date
from functools import cache

import numpy as np

from policies.briefing.deciding import Situation
from policies.day.opening import Opening
from policies.river.expectation import RiverExpectation
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy, Provenance
from policies.rules.trees import Leaf, Split
from tests.support.cases import REFERENCE_CASE
from training.river.fitting import fit_river_model

NEVER, ALWAYS = Leaf(order=False), Leaf(order=True)


def synthetic_history(years, seed=0, first_year=2000):
    """Whole years of a river like the Rhine at Kaub, with droughts and floods.

    Rain drains through a quick and a slow store, so it owes nothing to the river model.
    """
    rng = np.random.default_rng(seed)
    first = date(first_year, 1, 1)
    days = (date(first_year + years, 1, 1) - first).days + 365
    season = np.cos(2 * np.pi * (np.arange(days) - 95) / 365.25)
    spells = np.repeat(rng.normal(0, 0.5, days // 60 + 1), 60)[:days]
    rain = (rng.random(days) < 0.22) * rng.exponential(1, days) * np.exp(0.45 * season + spells)
    lag = np.arange(365)
    runoff = 0.5 * lag * np.exp(-lag / 2.5) / 6.2 + 0.5 * np.exp(-lag / 55) / 55
    flow = np.convolve(rain, runoff)[365:days]
    return LevelHistory(first, np.round(np.minimum(335 * (flow / 0.26) ** 0.55 - 95, 900)))


@cache
def small_river_model():
    return fit_river_model(synthetic_history(8, seed=0))


def reorder_at(days, feature="position_days"):
    return Split(feature, days, at_most=ALWAYS, above=NEVER)


def random_tree(rng, leaves, test):
    """`test` draws a feature and a threshold."""
    if leaves == 1:
        return Leaf(order=rng.random() < 0.5)
    low = rng.randrange(1, leaves)
    return Split(*test(), random_tree(rng, low, test), random_tree(rng, leaves - low, test))


def policy_with(trees, case=REFERENCE_CASE, *, safety_net=True, river=None):
    """Order types that `trees` leaves out are never ordered."""
    return Policy(
        trees={kind.name: NEVER for kind in case.order_types} | dict(trees),
        safety_net=safety_net,
        training=Provenance(
            method="example",
            seed=0,
            first_day=date(2000, 1, 1),
            last_day=date(2007, 12, 31),
            levels_sha256="0" * 64,
            software_version="0",
            simulated_history=True,
        ),
        case=case,
        river=river or small_river_model(),
    )


def situation(policy, river, stock_teu, loads=(), case=None, **more):
    """A morning on which `river`, a RiverState, is known. `more` is for the Opening."""
    week = (*more.pop("ordered_earlier_this_week", ()), *more.get("ordered_today", ()))
    return Situation(
        case=case or policy.case,
        opening=Opening(stock_teu, tuple(loads), week, **more),
        river=RiverExpectation(policy.river, river),
        policy=policy,
    )
