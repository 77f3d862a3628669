"""Handing out what was made to stand alone: a report's page, or a file to download."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

from flask import send_file
from werkzeug.wrappers import Response

# Such a page carries its style and its pictures inside it. It still may run and fetch nothing.
_STANDING_ALONE = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; "
    "base-uri 'none'; frame-ancestors 'none'"
)


def document(name: str, content: bytes) -> Response:
    """A page is shown, and anything else is saved."""
    is_page = name.endswith(".html")
    response = send_file(io.BytesIO(content), download_name=name, as_attachment=not is_page)
    response.headers["Cache-Control"] = "no-store"
    response.headers["Content-Security-Policy"] = _STANDING_ALONE
    return response


def exported(name: str, write: Callable[[Path], object]) -> Response:
    """`write` is the function with which a command writes that file."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return document(name, Path(folder, name).read_bytes())
