"""A copy of a live site that is a site in itself."""

import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import tomlkit
from filelock import FileLock, Timeout

from advisor.atomic import write_atomically
from advisor.delivery.dispatch import SIGN_IN_MARK
from advisor.ledger.database import copy_as_stored
from advisor.ledger.ledger import Ledger
from advisor.service.permissions import copy_folder_mode
from advisor.site.site import Site
from feeds.tables.text import decode_typed
from policies.errors import InputError, NotDoneError

_UNFINISHED = ".unfinished-backup-"
_LOCK = "lock"


@dataclass(frozen=True, kw_only=True)
class Backup:
    folder: Path
    chain_head: str
    warnings: tuple[str, ...]


def back_up(site: Site, folder: Path) -> Backup:
    """`folder` appears whole or not at all. Secrets, sessions and ERP exports stay out."""
    folder = folder.resolve()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists already. Name a new folder, such as one with the date.")
    if any(folder.is_relative_to(part.resolve()) for part in (site.policy_dir, site.outbox)):
        raise InputError(f"{folder} is inside what is to be copied. Name another folder.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(folder.parent)
    with (
        tempfile.TemporaryDirectory(prefix=_UNFINISHED, dir=folder.parent) as scratch,
        FileLock(Path(scratch, _LOCK)),
    ):
        copy = _Copy(site, Path(scratch, "site"))
        chain_head = copy.fill()
        if folder.exists():
            folder.rmdir()
        copy.root.rename(folder)
    return Backup(folder=folder, chain_head=chain_head, warnings=tuple(copy.warnings))


def _remove_abandoned(parent: Path) -> None:
    """The system frees the lock of a backup that was killed. One at work still holds its own."""
    for scratch in parent.glob(f"{_UNFINISHED}*"):
        with suppress(Timeout, OSError):
            FileLock(scratch / _LOCK).acquire(blocking=False).lock.release()
            shutil.rmtree(scratch)


class _Copy:
    def __init__(self, site: Site, root: Path) -> None:
        self._site = site
        self.root = root
        self.warnings: list[str] = []
        self._places: dict[str, Path] = {}  # by a setting's key, within the copy

    def fill(self) -> str:
        site, settings = self._site, self._site.settings
        data = self._place(site.data_dir, "site.data_dir")
        data.mkdir(parents=True, exist_ok=True)
        copy_folder_mode(site.folder, self.root)
        copy_folder_mode(site.data_dir, data)
        chain_head = self._copy_ledger(data / site.ledger_path.name)
        # After the ledger: a policy's file is written before its approval, so none is missed.
        for part in (site.policy_dir, site.outbox):
            if part.is_dir():
                left_out = shutil.ignore_patterns(".*.part", f"*{SIGN_IN_MARK}*")
                shutil.copytree(part, data / part.name, ignore=left_out)
        for key, path in (
            ("site.material_table", settings.site.material_table),
            ("site.demand_plan", settings.site.demand_plan),
            ("mail.ca_file", settings.mail.ca_file),
        ):
            if path and path.is_file():
                target = self._place(path, key)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(path, target)
            elif path:
                self.warnings.append(f"{key}: {path} does not exist, so it is not in the copy.")
        self._write_settings()
        return chain_head

    def _place(self, path: Path, key: str) -> Path:
        folder, path = self._site.folder.resolve(), path.parent.resolve() / path.name
        if path.is_relative_to(folder) and path.name != "..":
            inside = path.relative_to(folder)
        else:
            inside = Path("elsewhere", key, path.resolve().name)
            self.warnings.append(
                f"{key} lies outside the site's folder. The copy has its own, in "
                f"{inside.as_posix()}, and its settings say so."
            )
        if (variable := f"ADVISOR_{key.upper().replace('.', '__')}") in os.environ:
            self.warnings.append(f"{variable} overrides {key}. Unset it before you use the copy.")
        self._places[key] = inside
        return self.root / inside

    def _write_settings(self) -> None:
        """With every copied path relative, so that the copy never leads back to the live site."""
        source = self._site.config_path
        target = Path(shutil.copy2(source, self.root))
        document = tomlkit.parse(decode_typed(str(source), source.read_bytes()))
        as_read = document.as_string()
        for key, inside in self._places.items():
            section, name = key.split(".")
            default = "data" if name == "data_dir" else None
            if document.get(section, {}).get(name, default) != inside.as_posix():
                document.setdefault(section, {})[name] = inside.as_posix()
        if document.as_string() != as_read:
            write_atomically(target, document.as_string().encode())
            shutil.copymode(source, target)

    def _copy_ledger(self, target: Path) -> str:
        with self._site.ledger():  # refuses what is no ledger of this release or an earlier one
            copy_as_stored(self._site.ledger_path, target)
        with Ledger(target, self._site.settings.feeds.gauge_uuid) as copied:
            if damage := copied.damage():
                raise NotDoneError(
                    f"The ledger is damaged ({damage}), so no backup was made. "
                    "Restore an earlier one."
                )
            chain_head = copied.records.head()
        shutil.copymode(self._site.ledger_path, target)
        return chain_head
