"""One small walk through made-up years, shared by the tests of comparing and of its report."""

from datetime import date
from functools import cache

from tests.support.cases import REFERENCE_CASE
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.policies import synthetic_history
from training.backtest.learning import Teaching
from training.backtest.planners import RiverRecord
from training.comparison.compare import compare
from training.simulation.window import Window

HISTORY = synthetic_history(8, seed=1)
WINDOW = Window.of(REFERENCE_CASE, HISTORY, date(2004, 1, 1), date(2007, 10, 31))


@cache
def small_comparison():
    policies = ("cddt", "threshold", "rail", "perfect")
    teaching = Teaching(effort=SLIGHT_EFFORT)
    return compare(policies, WINDOW, RiverRecord(HISTORY), seeds=2, teaching=teaching)
