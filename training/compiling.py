"""How the hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Machine code that releases the GIL. It may not allocate: callers pass in its arrays.

    That lets numba leave out reference counting, which would cost more than the loops do.
    The cache is renewed only when the function's own file changes, so a compiled function
    calls none in another file. After changing a constant that it imports, touch its file.
    """
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "forceinline": True,
        "_nrt": False,
    }
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # no folder that the cache could be written to
        return cast(Function, njit(**options)(function))
