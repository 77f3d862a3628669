"""One small walk through made-up years, shared by the tests of comparing and of its report."""

from datetime import date
from functools import cache

from policies.terms.material import Material
from tests.support.cases import REFERENCE_CASE
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.plant_cases import BULK, few_draws
from tests.support.policies import synthetic_history
from training.backtest.learning import LearningOptions
from training.backtest.planners import RiverRecord
from training.comparison.compare import compare
from training.simulation.window import Window

HISTORY = synthetic_history(8, seed=1)
WINDOW = Window.of(REFERENCE_CASE, HISTORY, date(2004, 1, 1), date(2007, 10, 31))
MATERIAL = Material(number="<100234>", tonnes_per_teu=12, case=REFERENCE_CASE)
METHANOL = Material(number="200410", unit="t", tonnes_per_teu=1, has_teu=False, case=BULK)


@cache
def bulk_comparison():
    window = Window.of(BULK, HISTORY, date(2004, 1, 1), date(2005, 12, 31), seed=5)
    options = LearningOptions(effort=SLIGHT_EFFORT)
    with few_draws():
        return compare(("cddt", "perfect"), window, RiverRecord(HISTORY), seeds=1, options=options)


@cache
def small_comparison():
    policies = ("cddt", "threshold", "rail", "perfect")
    options = LearningOptions(effort=SLIGHT_EFFORT)
    return compare(policies, WINDOW, RiverRecord(HISTORY), seeds=2, options=options)
