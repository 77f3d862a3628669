"""Writing the rules to files."""

from collections.abc import Callable
from pathlib import Path

from advisor.atomic import write_atomically
from policies.errors import InputError
from policies.rules.policy_format import policy_to_json
from reports.rules.page import rules_html
from reports.rules.rulebook import Rulebook
from reports.rules.table import rules_csv, rules_xlsx
from reports.rules.text import rules_text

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
