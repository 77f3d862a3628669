"""Sharing a large morning's pure work among the cores.

Forked workers have the libraries and the inputs already; fresh ones would take longer to start
than the work does. Forking is safe only on Linux and without threads, so `serve` uses one core.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MATERIALS_A_CORE = 100  # fewer are done before a worker pays
_MOST_CORES = 4

_inherited: list[Callable[[int], Any]] = []


def on_cores(
    work: Callable[[_Item], _Result], items: Sequence[_Item], *, materials: int
) -> list[_Result]:
    """Like `map`. The work must change nothing, and its results must be picklable."""
    cores = min(_usable_cores(), len(items), materials // _MATERIALS_A_CORE)
    if cores < 2:
        return list(map(work, items))

    def share(core: int) -> list[_Result]:
        return list(map(work, items[core::cores]))

    _inherited[:] = [share]
    with ProcessPoolExecutor(cores - 1, multiprocessing.get_context("fork")) as pool:
        others = pool.map(_inherited_share, range(1, cores))
        shares = [share(0), *others]
    _inherited.clear()
    return [shares[place % cores][place // cores] for place in range(len(items))]


def _inherited_share(core: int) -> Any:
    return _inherited[0](core)


def _usable_cores() -> int:
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    return min(len(os.sched_getaffinity(0)), _MOST_CORES)
