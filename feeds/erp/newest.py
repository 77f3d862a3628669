"""Which of the exports in a folder the morning reads."""

import glob
from contextlib import suppress
from pathlib import Path

# Lock files of Excel and LibreOffice, hidden files, and downloads under way.
_NOT_EXPORTS_START = ("~", ".")
_NOT_EXPORTS_END = (".tmp", ".part", ".crdownload")


def newest_export(pattern: str, base_dir: Path) -> Path | None:
    """The match changed last; of equals, the last by name. `pattern` may be absolute."""
    found = []
    for match in glob.iglob(str(Path(pattern).expanduser()), root_dir=base_dir, recursive=True):  # noqa: PTH207 - Path.glob refuses absolute patterns
        path = base_dir / match
        if path.name.startswith(_NOT_EXPORTS_START) or path.suffix.lower() in _NOT_EXPORTS_END:
            continue
        with suppress(OSError):  # gone since it was listed
            if path.is_file():
                found.append((path.stat().st_mtime_ns, path))
    return max(found)[1] if found else None
