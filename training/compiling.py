"""How the hot loops are compiled, and with them the engine in `policies.day`."""

import inspect
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event
from numba.extending import register_jitable

from policies import values
from policies.day import allowances, costs, decide, features, safety_net, state, step, views
from policies.rules import features as feature_names

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_ENGINE = (
    allowances,
    costs,
    decide,
    features,
    feature_names,
    safety_net,
    state,
    step,
    values,
    views,
)
_ENGINE_VERSION = zlib.crc32(b"".join(Path(inspect.getfile(it)).read_bytes() for it in _ENGINE))


class _FirstCompilation(event.Listener):
    """Says why the first run after an install is slow."""

    has_spoken = False

    def on_start(self, started: event.Event) -> None:
        if not self.has_spoken and started.data["dispatcher"].py_func.__module__.startswith(
            "training"
        ):
            self.has_spoken = True
            print("Compiling the simulator. Later runs do not have to.", file=sys.__stderr__)

    def on_end(self, ended: event.Event) -> None:
        """Whatever was waiting for it shows its own progress."""


def compiled(function: Function) -> Function:
    """Machine code that releases the GIL. It may not allocate: callers pass in its arrays.

    That lets numba leave out reference counting, which would cost more than the loops do.
    numba renews its cache only when the function's own file changes, so each is cached under a
    name that changes with the engine.
    """
    function.__qualname__ += f"_{_ENGINE_VERSION:08x}"
    try:
        return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder that the cache could be written to
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Lets compiled code call it. For Python it stays as it is."""
    return register_jitable(**_OPTIONS)(function)


event.register("numba:compile", _FirstCompilation())  # type: ignore[no-untyped-call]
for _module in _ENGINE:
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            inlined(_function)
