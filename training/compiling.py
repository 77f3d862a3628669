"""How the hot loops are compiled."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

from policies.decision.projection import HORIZON_DAYS
from policies.river.sailings import CAUTIOUS, EXPECTED
from policies.values import TEU_TOLERANCE

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "forceinline": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


@cache
def _kernel_version() -> str:
    sources = sorted((Path(__file__).parent / "simulation" / "kernel").glob("*.py"))
    constants = repr((HORIZON_DAYS, TEU_TOLERANCE, EXPECTED, CAUTIOUS)).encode()
    return f"{zlib.crc32(b''.join([constants, *map(Path.read_bytes, sources)])):08x}"


def compiled(function: Function) -> Function:
    """Machine code that releases the GIL. It may not allocate: callers pass in its arrays.

    That lets numba leave out reference counting, which would cost more than the loops do.
    numba renews its cache only when the function's own file changes. Functions call the kernel's
    across files, so each is cached under a name that changes with the kernel and its constants.
    """
    function.__qualname__ += f"_{_kernel_version()}"
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder that the cache could be written to
        return cast(Function, njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """For functions that only compiled code calls. A way in from Python takes long to compile."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, njit(**options)(function))
