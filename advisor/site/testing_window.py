"""The days, usage and delays on which a backtest or a comparison plays."""

from datetime import date
from pathlib import Path

from advisor.site.history import History
from feeds.actuals import read_actuals
from policies.terms.case import Case
from training.backtest.recorded import recorded
from training.simulation.window import Window

_TESTING_STREAM = 0x54  # keeps a test's draws apart from those of a training with the same seed


def window_to_test(
    case: Case, history: History, first: date, last: date, actuals_file: Path | None, seed: int
) -> tuple[Window, list[str]]:
    """With the usage and delays of the file, or else of the seed; and any doubts about the file."""

    window = Window.of(case, history.levels, first, last, seed=[seed, _TESTING_STREAM])
    if actuals_file is None:
        return window, []
    kinds = case.order_types
    read = read_actuals(actuals_file, list(dict.fromkeys(k.mode for k in kinds)), window.period)
    stated_late = dict.fromkeys(kind.mode for kind in kinds if kind.longest_late_days)
    punctual = [
        f"{actuals_file.name} has no column {mode}_late_days, so those loads are punctual."
        for mode in stated_late
        if mode not in read.late_days
    ]
    return recorded(window, read.usage_factor, read.late_days), [*read.warnings, *punctual]
