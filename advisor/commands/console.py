"""What the commands print is UTF-8, wherever it goes."""

import io
import sys


def prepare_streams() -> None:
    """Windows would write a redirected stream in a code page that lacks the signs of a rule."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
