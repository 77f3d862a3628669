from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from policies.terms.calendar import Period
from policies.terms.case import Counting, OrderType
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK, CONTAINERS
from tests.support.policies import NEVER, reorder_at, small_river_model, synthetic_history
from training.river.features import river_feature_table
from training.simulation.actuals import Actuals
from training.simulation.simulator import Simulator
from training.simulation.window import Window

HISTORY = synthetic_history(3, seed=1)
YEAR = date(2001, 1, 1), date(2001, 12, 31)


def play(case, **trees):
    table = river_feature_table(small_river_model(), HISTORY, case, *YEAR)
    forest = {kind.name: NEVER for kind in case.order_types} | trees
    return Simulator(Window.of(case, HISTORY, *YEAR), table).run(forest, safety_net=True)


def test_a_draw_has_the_stated_variation():
    drawn = Actuals.as_planned(CONTAINERS, np.full(40_000, 200.0)).drawn(CONTAINERS, seed=1)
    factors, logarithms = drawn.usage_factor, np.log(drawn.usage_factor)

    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.2), abs=0.005)
    assert np.corrcoef(logarithms[1:], logarithms[:-1])[0, 1] == pytest.approx(0.6, abs=0.02)
    assert np.bincount(drawn.late_days["rail"]) / 400 == pytest.approx([80, 15, 5], abs=1)
    assert (drawn.late_days["large"] == drawn.late_days["regular"]).all()


def test_more_days_only_add_to_the_end_of_a_draw():
    short, long = (Window.of(BULK, HISTORY, YEAR[0], last) for last in (YEAR[1], HISTORY.last_day))

    assert (short.usage_teu == long.usage_teu[:365]).all()
    assert (short.actuals.late_days["rail"] == long.actuals.late_days["rail"][:365]).all()


def test_a_spare_truck_is_not_ordered_while_barges_come_in_time():
    truck = OrderType(name="truck", mode="truck", quantity_teu=0.4, lead_days=3, eur_per_teu=600)
    case = replace(REFERENCE_CASE, order_types=(*REFERENCE_CASE.order_types, truck))

    for outcome in (play(case, regular=reorder_at(20)), play(case)):
        # In a window's last weeks nothing slower can be ordered.
        assert outcome.order_counts(Period(YEAR[0], date(2001, 12, 10)))["truck"] == 0
        assert outcome.costs.shortage_days == 0


@pytest.mark.parametrize("trees", [{"regular": reorder_at(20)}, {}])
def test_the_minimum_stock_is_kept_under_any_policy(trees):
    outcome = play(replace(REFERENCE_CASE, minimum_stock_days=5), **trees)

    assert outcome.stock_teu[21:-21].min() == pytest.approx(25)


def test_barges_that_do_not_count_are_not_ordered_day_after_day():
    raised = tuple(replace(b, from_cm=b.from_cm + 150) for b in REFERENCE_CASE.tariff.bands)
    case = replace(
        REFERENCE_CASE,
        tariff=replace(REFERENCE_CASE.tariff, bands=raised),
        counting=Counting(uncounted_stop_chance=0.5),
    )

    outcome = play(case, regular=reorder_at(20))

    assert outcome.order_counts()["rail"] > 20
    assert outcome.stock_teu.max() <= case.capacity_teu
