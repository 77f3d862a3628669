"""Writing the rules to files."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from advisor.approval.in_force import PoliciesInForce
from advisor.atomic import write_atomically
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.rules.policy_format import policy_to_json
from reports.rules.page import rules_html
from reports.rules.rulebook import Rulebook
from reports.rules.table import rules_csv, rules_xlsx
from reports.rules.text import rules_text
from reports.spreadsheet import Sheet, csv_bytes

_FORMATS: dict[str, Callable[[Rulebook], bytes]] = {
    ".txt": lambda book: f"{rules_text(book)}\n".encode(),
    ".html": lambda book: rules_html(book).encode(),
    ".csv": rules_csv,
    ".xlsx": rules_xlsx,
    ".json": lambda book: policy_to_json(book.policy).encode(),  # the policy itself, to edit
}


def export_rules(book: Rulebook, out: Path) -> list[Path]:
    """In the format that the suffix names or, into a folder, in all of them."""
    if out.is_dir() or not out.suffix:
        paths = [out / f"rules{suffix}" for suffix in _FORMATS]
    elif out.suffix.lower() in _FORMATS:
        paths = [out]
    else:
        raise InputError(
            f"{out}: rules cannot be written as {out.suffix}. End the name with "
            f"{', '.join(_FORMATS)}, or name a folder to get them all."
        )
    for path in paths:
        write_atomically(path, _FORMATS[path.suffix.lower()](book))
    return paths


@dataclass(frozen=True, kw_only=True)
class SiteExport:
    folders: dict[str, Path]  # by material
    versions: dict[str, str]  # by material
    files: list[Path]
    faults: dict[str, str]  # by material: why its rules could not be written


def export_site(site: Site, out: Path) -> SiteExport:
    """A folder for each set of materials whose rules read alike, and an index of all materials."""
    if out.suffix and not out.is_dir():
        raise InputError(f"{out}: --all writes several files. Name a folder.")
    done = SiteExport(folders={}, versions={}, files=[], faults={})
    for book, numbers in _alike_books(site, done.faults):
        name = f"{re.sub(r'[^A-Za-z0-9_-]', '_', numbers[0])[:40]}-{book.checksum[:12]}"
        # Two numbers may differ only in signs that no file name holds.
        while any(name.lower() == folder.name.lower() for folder in done.folders.values()):
            name += "_"
        if others := numbers[1:]:
            book = replace(
                book, approval=f"{book.approval} The same holds for {first_few(others)}."
            )
        (out / name).mkdir(parents=True, exist_ok=True)
        done.files.extend(export_rules(book, out / name))
        done.folders.update(dict.fromkeys(numbers, out / name))
        done.versions.update(dict.fromkeys(numbers, book.checksum[:12]))
    rows = [
        (
            number,
            item.material.name,
            done.versions.get(number),
            done.folders[number].name if number in done.folders else None,
            done.faults.get(number),
        )
        for number, item in site.materials.items()
    ]
    index = Sheet(
        title="Index", columns=("material", "name", "policy", "folder", "fault"), rows=rows
    )
    write_atomically(out / "index.csv", csv_bytes(index))
    done.files.append(out / "index.csv")
    return done


def _alike_books(site: Site, faults: dict[str, str]) -> list[tuple[Rulebook, list[str]]]:
    groups: dict[object, tuple[Rulebook, list[str]]] = {}
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
        for number, item in site.materials.items():
            try:
                book = in_force.rulebook(item)
                book.policy.require_trees_for(item.case)
            except (InputError, NotDoneError) as error:
                faults[number] = str(error)
                continue
            terms = replace(item.material, number="", name="")
            key = in_force.stamp(number), book.approval, terms
            groups.setdefault(key, (book, []))[1].append(number)
    return list(groups.values())
