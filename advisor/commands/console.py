"""Terminals that do not speak UTF-8, in what they pass to us and in what they can show."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

_STAND_INS = {
    **{"≤": "<=", "≥": ">=", "→": "->", "×": "x", "·": "|", "€": "EUR", "±": "+/-", "≈": "~"},
    **{"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"},
    **dict.fromkeys("–—−", "-"),
    **dict.fromkeys("„“”", '"'),
    **dict.fromkeys("‘’", "'"),
}


def prepare_streams() -> None:
    """Windows writes a redirected stream in a legacy code page, so there we ask for UTF-8."""
    codecs.register_error("stand_in", _stand_in)
    wants_utf8 = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if wants_utf8 else None, errors="stand_in")


def read_text_arguments_as_typed(app: typer.Typer) -> None:
    """For every command of `app`. Paths stay as they are, or their files would not be found."""
    for group in app.registered_groups:
        if group.typer_instance:
            read_text_arguments_as_typed(group.typer_instance)
    for command in app.registered_commands:
        if command.callback:
            command.callback = _with_text_as_typed(command.callback)


def _with_text_as_typed(command: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(command)
    def call(**given: Any) -> Any:
        return command(**{name: _as_typed(value) for name, value in given.items()})

    return call


def _as_typed(value: Any) -> Any:
    """Bytes that are not UTF-8 come from a terminal set to Western European."""
    if type(value) is list:
        return list(map(_as_typed, value))
    if type(value) is not str or os.path.exists(value):  # noqa: PTH110 (Path's may raise)
        return value
    typed = value.encode(errors="surrogateescape" if os.name == "posix" else "replace")
    try:
        return typed.decode()
    except UnicodeDecodeError:
        return typed.decode("cp1252", "replace")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """A rule reads wrongly with "?" in place of its sign."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return _STAND_INS.get(sign) or bare or "?", error.start + 1
