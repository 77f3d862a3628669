"""Outlooks from a river that has stood at one level, by default for the reference case."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from policies.day.opening import Opening
from policies.river.expectation import RiverExpectation, RiverState
from policies.river.levels import LevelHistory
from policies.terms.material import Material
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import policy_with, reorder_at, small_river_model
from tests.support.works_cases import WORKS
from training.outlook.site import site_outlook
from training.outlook.start import Start

MONDAY = date(2026, 3, 2)
BY_BARGE = {"regular": reorder_at(28)}


def steady_river(level_cm=200, issues=(), day=MONDAY):
    levels = LevelHistory(day - timedelta(89), np.full(90, float(level_cm)))
    return RiverExpectation(small_river_model(), RiverState(day=day, levels=levels, issues=issues))


def start(trees=BY_BARGE, case=REFERENCE_CASE, opening=None, number="1", today=(), **material):
    return Start(
        material=Material(number=number, case=case, **{"tonnes_per_teu": 12} | material),
        policy=policy_with(trees, case),
        opening=replace(opening or Opening(140), ordered_today=today),
    )


def outlook_of(*starts, river=None, days=60, paths=30, **more):
    return site_outlook(river or steady_river(), starts, days=days, paths=paths, **more)


def works_starts(days_of_stock):
    """Each material takes barges while they pay, then trains, then trucks, and at last cuts."""
    rules = {
        "barge": reorder_at(26),
        "rail": reorder_at(17, "cautious_cover_days"),
        "truck": reorder_at(8, "cautious_cover_days"),
        "cut": reorder_at(4, "cautious_cover_days"),
    }
    return [
        start(
            {name: rules[name] for name in case.decisions},
            case,
            Opening(days_of_stock * case.demand.teu_per_day),
            number,
            tonnes_per_teu=1,
        )
        for number, case in WORKS.items()
    ]
