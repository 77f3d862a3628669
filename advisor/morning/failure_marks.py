"""Remembering who was told of a failure when the ledger cannot: one empty file for each."""

import hashlib
import tempfile
from contextlib import suppress
from datetime import date
from pathlib import Path

from advisor.site.site import Site


class FailureMarks:
    """Uses the first folder that takes a file: the data folder itself may be what failed."""

    def __init__(self, site: Site, day: date, gist: str) -> None:
        self._folders = [site.data_dir, site.folder]
        with suppress(OSError):
            self._folders.append(Path(tempfile.gettempdir()))
        self._prefix = f".kaub-advisor-told-{_digest(str(site.folder))}-"
        self._day, self._gist = day, gist

    def knows(self, recipient: str) -> bool:
        for folder in self._folders:
            with suppress(OSError):
                (folder / self._name(recipient)).stat()
                return True
        return False

    def note(self, recipient: str) -> None:
        for folder in self._folders:
            with suppress(OSError):
                (folder / self._name(recipient)).touch(0o600, exist_ok=False)
                self._forget_other_days(folder)
                return

    def _name(self, recipient: str) -> str:
        return f"{self._prefix}{self._day}-{_digest(self._gist + recipient.lower())}"

    def _forget_other_days(self, folder: Path) -> None:
        for path in folder.glob(f"{self._prefix}*"):
            if not path.name.startswith(f"{self._prefix}{self._day}"):
                with suppress(OSError):
                    path.unlink()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
