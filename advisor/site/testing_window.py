"""The days, usage and delays on which a backtest or a comparison plays."""

from datetime import date
from pathlib import Path

from advisor.site.history import History
from feeds.actuals import read_actuals
from policies.terms.calendar import Period
from policies.terms.material import Material
from training.backtest.recorded import recorded
from training.simulation.window import Window

_TESTING_STREAM = 0x54  # keeps a test's draws apart from those of a training with the same seed


def window_to_test(
    material: Material,
    history: History,
    first: date,
    last: date,
    actuals_file: Path | None,
    seed: int,
) -> tuple[Window, list[str]]:
    windows, doubts = windows_to_test([material], history, first, last, actuals_file, seed)
    return windows[material.number], doubts


def windows_to_test(
    materials: list[Material],
    history: History,
    first: date,
    last: date,
    actuals_file: Path | None,
    seed: int,
) -> tuple[dict[str, Window], list[str]]:
    """With the usage and delays of the file, or else of the seed; and any doubts about the file."""

    windows = {
        it.number: Window.of(
            it.case, history.levels, first, last, seed=[seed, _TESTING_STREAM, *[at] * bool(at)]
        )
        for at, it in enumerate(materials)
    }
    if actuals_file is None:
        return windows, []
    kinds = [kind for it in materials for kind in it.case.order_types]
    modes = list(dict.fromkeys(kind.mode for kind in kinds))
    read = read_actuals(actuals_file, windows, modes, Period(first, last))
    any_one = read[materials[0].number]
    punctual = [
        f"{actuals_file.name} has no column {mode}_late_days, so those loads are punctual."
        for mode in dict.fromkeys(kind.mode for kind in kinds if kind.longest_late_days)
        if mode not in any_one.late_days
    ]
    windows = {
        n: recorded(it, read[n].usage_factor, read[n].late_days) for n, it in windows.items()
    }
    return windows, [*any_one.warnings, *punctual]
