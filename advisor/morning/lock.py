"""One morning at a time per site. The system frees the lock of a process that dies."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from advisor.ledger.database import is_writable
from advisor.site.site import Site
from policies.errors import NotDoneError

_PATIENCE_S = 900


@contextmanager
def site_lock(site: Site, patience_s: float = _PATIENCE_S) -> Iterator[None]:
    try:
        if not is_writable(site.ledger_path) and site.ledger_path.exists():
            raise PermissionError(errno.EACCES, "read-only", site.ledger_path)
        held = FileLock(site.data_dir / "morning.lock").acquire(timeout=patience_s)
    except Timeout:
        raise NotDoneError(
            f"Another process has held this site for over {patience_s:g} s. "
            "Wait for it, or stop it."
        ) from None
    except OSError as error:
        raise NotDoneError(
            f"{error.filename or site.data_dir} cannot be written ({error.strerror}). Give the "
            "data folder to the service's user, and check that its disk is not full or read-only."
        ) from None
    with held:
        yield
