"""One morning at a time per site. The system frees the lock of a process that dies."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from advisor.site.site import Site
from policies.errors import NotDoneError

_PATIENCE_S = 900


@contextmanager
def site_lock(site: Site, patience_s: float = _PATIENCE_S) -> Iterator[None]:
    try:
        held = FileLock(site.data_dir / "morning.lock").acquire(timeout=patience_s)
    except Timeout:
        raise NotDoneError(
            f"Another process has held this site for over {patience_s:g} s. "
            "Wait for it, or stop it."
        ) from None
    with held:
        yield
