"""Terminals that do not speak UTF-8, in what they pass to us and in what they can show."""

import io
import os
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer


def prepare_streams() -> None:
    """Windows would write a redirected stream in a code page that lacks the signs of a rule."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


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
