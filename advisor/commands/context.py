"""What commands share: their common options, the site they act on, and the two output streams."""

import json
import sys
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic_core import to_jsonable_python

from advisor.site.site import REFERENCE_CONFIG, Site
from feeds.typed import typed_day
from policies.errors import InputError

if TYPE_CHECKING:
    from advisor.site.history import History

_DEFAULT_CONFIG = Path("config.toml")
_YEARS = range(1000, 9000)  # leaves room for any date arithmetic


def _parse_day(text: str) -> date:
    try:
        return typed_day(text, years=_YEARS)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def day_option(name: str, help: str) -> Any:
    """Use as ``Annotated[date | None, day_option("--from", "...")]``."""
    return typer.Option(name, parser=_parse_day, metavar="DATE", help=help, show_default=False)


Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
MaterialNumber = Annotated[
    str | None, typer.Option("--material", help="Needed if the site has several materials.")
]
HistoryFile = Annotated[
    Path | None, typer.Option("--history", help="A file of levels. Default: the site's history.")
]


def now() -> datetime:
    return datetime.now(UTC)


def config_path(context: typer.Context) -> Path:
    given: Path | None = context.obj
    return given or _DEFAULT_CONFIG


def open_site(context: typer.Context) -> Site:
    return Site.load(config_path(context))


def site_or_reference(context: typer.Context) -> Site:
    """For offline commands, which also work on the reference case without any site."""
    if context.obj is None and not _DEFAULT_CONFIG.exists():
        note("No config.toml here, so the reference case is used.")
        return Site.load(REFERENCE_CONFIG)
    return open_site(context)


def load_history(site: Site, path: Path | None) -> "History":
    from advisor.site.history import file_history, site_history

    if path is not None:
        history = file_history(site, path)
    elif not site.ledger_path.exists():
        raise InputError("There is no site history here. Name a file of levels with --history.")
    else:
        with site.ledger() as ledger:
            history = site_history(ledger)
    for warning in history.warnings:
        warn(warning)
    return history


def emit(as_json: bool, value: object, text: str) -> None:
    """The command's result. `value` may hold dataclasses, dates and paths."""
    print(json.dumps(to_jsonable_python(value), indent=2) if as_json else _harmless(text))


def note(text: str) -> None:
    print(_harmless(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def text_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [list(headings), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


_CONTROL_CODES = dict.fromkeys({*range(32), *range(127, 160)} - {ord("\n"), ord("\t")}, "\ufffd")


def _harmless(text: str) -> str:
    """Text from a user's file must not be able to steer the terminal."""
    return text.translate(_CONTROL_CODES)
