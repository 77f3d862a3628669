"""A copy of a live site that is a site in itself."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from advisor.delivery.dispatch import PERSONAL_MARK
from advisor.ledger.ledger import Ledger
from advisor.service.permissions import copy_folder_mode
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError


@dataclass(frozen=True, kw_only=True)
class Backup:
    folder: Path
    chain_head: str
    warnings: tuple[str, ...]


def back_up(site: Site, folder: Path) -> Backup:
    """`folder` appears whole or not at all. Secrets, personal links and ERP exports stay out."""
    folder = folder.resolve()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists already. Name a new folder, such as one with the date.")
    if any(folder.is_relative_to(part.resolve()) for part in (site.policy_dir, site.outbox)):
        raise InputError(f"{folder} is inside what is to be copied. Name another folder.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".unfinished-backup-", dir=folder.parent) as scratch:
        copy = _Copy(site, Path(scratch, "site"))
        chain_head = copy.fill()
        if folder.exists():
            folder.rmdir()
        copy.root.rename(folder)
    return Backup(folder=folder, chain_head=chain_head, warnings=tuple(copy.warnings))


class _Copy:
    def __init__(self, site: Site, root: Path) -> None:
        self._site = site
        self.root = root
        self.warnings: list[str] = []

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
                left_out = shutil.ignore_patterns(".*.part", f"*{PERSONAL_MARK}*")
                shutil.copytree(part, data / part.name, ignore=left_out)
        shutil.copy2(site.config_path, self.root)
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
        return chain_head

    def _place(self, path: Path, key: str) -> Path:
        folder, path = self._site.folder.resolve(), path.parent.resolve() / path.name
        if path.is_relative_to(folder):
            return self.root / path.relative_to(folder)
        inside = Path("elsewhere", key, path.name)
        self.warnings.append(
            f"{key} lies outside the site's folder, and the copied settings still point there. "
            f'To use the copy where it is, set {key} = "{inside.as_posix()}".'
        )
        return self.root / inside

    def _copy_ledger(self, target: Path) -> str:
        with self._site.ledger() as ledger, closing(sqlite3.connect(target)) as copy:
            ledger.connection.backup(copy)  # one snapshot, whatever is being written meanwhile
            copy.execute("PRAGMA journal_mode = WAL")  # that of a read-only source is lost
        with Ledger(target, self._site.settings.feeds.gauge_uuid) as copied:
            if damage := copied.damage():
                raise NotDoneError(
                    f"The ledger is damaged ({damage}), so no backup was made. "
                    "Restore an earlier one."
                )
            chain_head = copied.records.head()
        shutil.copymode(self._site.ledger_path, target)
        return chain_head
