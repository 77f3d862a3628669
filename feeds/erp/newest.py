"""Which of the exports in a folder the morning reads."""

import glob
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from feeds.tables.dates import mentions

# Lock files of Excel and LibreOffice, hidden files, and downloads under way.
_NOT_EXPORTS_START = ("~", ".")
_NOT_EXPORTS_END = (".tmp", ".part", ".crdownload")


def newest_export(pattern: str, base_dir: Path) -> Path | None:
    """By the day in its name, else by when it was changed. `pattern` may be absolute."""
    found = []
    for match in glob.iglob(str(Path(pattern).expanduser()), root_dir=base_dir, recursive=True):  # noqa: PTH207 - Path.glob refuses absolute patterns
        path = base_dir / match
        if path.name.startswith(_NOT_EXPORTS_START) or path.suffix.lower() in _NOT_EXPORTS_END:
            continue
        with suppress(OSError):  # gone since it was listed
            if path.is_file():
                changed = path.stat().st_mtime
                found.append((_day_of(path.name, changed), changed, path))
    return max(found)[-1] if found else None


def _day_of(name: str, changed: float) -> date:
    """An old export that is copied anew must not displace today's."""
    written = datetime.fromtimestamp(changed, ZoneInfo("Europe/Berlin")).date()
    named = (day for found in mentions(name) for day in found.days)
    return max((day for day in named if day <= written), default=written)
