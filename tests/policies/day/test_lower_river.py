from datetime import date, timedelta
from itertools import accumulate

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from policies.briefing.deciding import Morning
from policies.day.opening import Load
from policies.river.expectation import RiverState
from policies.river.levels import LevelHistory
from tests.support.plant_cases import BULK, WAITING
from tests.support.policies import policy_with, situation
from tests.support.works_cases import WORKS

TODAY = date(2026, 9, 7)
CASES = st.sampled_from([BULK, WAITING, WORKS["300100"]])


def counted_teu(case, due_in_days, before_cm, today_cm):
    """In each view, all that one barge has brought by each day."""
    levels = LevelHistory(TODAY - timedelta(69), np.append(np.full(69, before_cm), today_cm * 1.0))
    barge = Load(TODAY + timedelta(due_in_days), case.barge.quantity_teu, case.barge)
    known = situation(policy_with({}, case), RiverState(day=TODAY, levels=levels), 0, [barge])
    views = Morning([known], TODAY, safety_net=False).before[0]
    return np.array([list(accumulate(it.arriving_teu)) for it in (views.expected, views.cautious)])


@settings(max_examples=80)
@given(CASES, st.integers(-30, 25), st.integers(-20, 220), st.integers(-30, 30), st.integers(1, 60))
@example(BULK, -20, 45, 0, 20)  # long given up, and today barges stop
def test_a_lower_level_today_never_raises_the_supply(case, due_in_days, level_cm, rise_cm, fall_cm):
    higher = counted_teu(case, due_in_days, level_cm, level_cm + rise_cm)
    lower = counted_teu(case, due_in_days, level_cm, level_cm + rise_cm - fall_cm)

    assert (lower <= higher + 1e-6).all()


@settings(max_examples=80)
@given(CASES, st.integers(-8, 25), st.integers(-20, 250), st.integers(1, 60))
def test_nor_does_a_river_that_has_been_lower_for_months(case, due_in_days, level_cm, fall_cm):
    higher = counted_teu(case, due_in_days, level_cm, level_cm)
    lower = counted_teu(case, due_in_days, level_cm - fall_cm, level_cm - fall_cm)

    assert (lower <= higher + 1e-6).all()
