"""Uploaded exports, held in the data folder between their preview and its confirmation."""

import hashlib
import os
import re
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from werkzeug.datastructures import FileStorage

from advisor.site.site import Site

_KEPT_S = 24 * 3600
_LONGEST_NAME = 60


@dataclass(frozen=True)
class HeldExports:
    """A person has one upload at a time, which bounds the room that they take."""

    folder: Path

    @classmethod
    def of(cls, site: Site, address: str, upload: str) -> "HeldExports":
        return cls(site.data_dir / "uploads" / _digest(address) / _digest(upload))

    def hold(self, files: Mapping[str, FileStorage], now: datetime) -> None:
        """`files` are by kind, "stock" or "orders". Each keeps its name, for the messages."""
        own = self.folder.parent
        own.parent.mkdir(0o700, exist_ok=True)
        for other in own.parent.iterdir():
            if other == own or time.time() - other.stat().st_mtime > _KEPT_S:
                shutil.rmtree(other, ignore_errors=True)
        for kind, file in files.items():
            name = re.sub(r"[^\w .-]", "_", re.split(r"[/\\]", file.filename or "")[-1])
            (self.folder / kind).mkdir(parents=True)
            file.save(path := self.folder / kind / (name[-_LONGEST_NAME:].strip(". ") or kind))
            os.utime(path, (now.timestamp(),) * 2)  # its day, unless it states one

    def path(self, kind: str) -> Path | None:
        return next((self.folder / kind).glob("*"), None)

    def drop(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def without_folder(self, message: str) -> str:
        return re.sub(re.escape(str(self.folder)) + r"[/\\](stock|orders)[/\\]", "", message)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:24]
