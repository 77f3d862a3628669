"""Who besides the service can read a site's secrets and books."""

import os
import stat
from pathlib import Path

_HAS_MODES = os.name == "posix"  # Windows has access lists, which are not looked at


def is_open_to_all(path: Path) -> bool:
    """A group may be let in on purpose, as for auditors. Everyone may not."""
    return _HAS_MODES and bool(path.stat().st_mode & (stat.S_IROTH | stat.S_IWOTH))


def copy_folder_mode(source: Path, target: Path) -> None:
    """The owner keeps the right to fill, move and delete the copy."""
    target.chmod(stat.S_IMODE(source.stat().st_mode) | stat.S_IRWXU)
