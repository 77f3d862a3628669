"""The `advisor` command. Its subcommands, flags, exit codes and JSON are the public surface.

A subcommand's module is imported only when it is called, so each starts as quickly as it can.
"""

import gc
import sqlite3
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from advisor.commands.console import prepare_streams
from policies.errors import InputError, NotDoneError

# By name: its function or group within advisor.commands, and its line in `--help`.
_SUBCOMMANDS = {
    "init": ("init.init", "Create a site with example terms and a starter policy."),
    "demo": ("demo.demo", "Run a morning of the 2026 drought on an example site."),
    "run": ("run.run", "Run the morning: fetch the river, decide, record and mail."),
    "what-if": ("what_if.what_if_command", "Show the advice under other assumptions."),
    "import": ("erp_import.import_command", "Import stock and open orders from ERP exports."),
    "remind": ("service.remind", "Mail advice that has no answer yet once more."),
    "serve": ("service.serve", "Run the mornings, the desk and the jobs, until stopped."),
    "web": ("service.web", "Serve the desk alone, until stopped."),
    "doctor": ("service.doctor", "Check the settings, ledger, policy, feeds and mail login."),
    "status": ("service.status", "Show the last run and its mail."),
    "backup": ("service.backup", "Make a consistent copy of the site, even while it runs."),
    "train": ("train.train", "Train a candidate policy on past levels."),
    "backtest": ("backtest.backtest", "Play a policy or a benchmark over past levels."),
    "compare": ("compare.compare", "Compare ways of ordering over past years."),
    "review": ("review.review", "Look back: what happened, and what the advice saved."),
    "retrain": ("retrain.retrain", "Review the quarter and train a candidate."),
    "outlook": ("outlook.outlook", "Look ahead: freight, stock and the chance of running dry."),
    "worth": ("worth.worth", "Say what a spot load, a cancellation or more slots are worth."),
    "stock": ("stock.app", "Record stock."),
    "order": ("order.app", "Record orders and what becomes of them."),
    "books": ("books.app", "List, undo and carry over the entries of the books."),
    "history": ("history.app", "Fill the level history."),
    "policy": ("policy.app", "Read, check, approve and roll back rules."),
    "audit": ("audit.app", "Check past decisions against the record."),
    "sessions": ("sessions.app", "See and end the desk's sessions."),
    "design": ("design.app", "Choose suppliers and storage for the year."),
}


@cache
def _load(name: str) -> Any:
    module, attribute = _SUBCOMMANDS[name][0].split(".")
    found = getattr(import_module(f"advisor.commands.{module}"), attribute)
    holder = typer.Typer(add_completion=False, rich_markup_mode=None)
    if isinstance(found, typer.Typer):
        holder.add_typer(found, name=name)
    else:
        holder.command(name)(found)
    return typer.main.get_group(holder).commands[name]


class _Subcommands(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        return _load(name)

    def __iter__(self) -> Iterator[str]:
        return iter(_SUBCOMMANDS)

    def __len__(self) -> int:
        return len(_SUBCOMMANDS)


class _Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        settings["commands"] = _Subcommands()
        super().__init__(**settings)

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_SUBCOMMANDS)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, line) for name, (_, line) in _SUBCOMMANDS.items()])

    def invoke(self, ctx: Any) -> Any:
        """Turns every foreseen failure into a message and an exit code."""
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # `advisor ... | head`; typer ends quietly
        except InputError as error:
            message, code = str(error), 2
        except NotDoneError as error:
            message, code = str(error), 1
        except sqlite3.Error as error:
            from advisor.ledger.database import explain

            message, code = explain(error), 1
        except UnicodeEncodeError as error:
            text = error.object[max(0, error.start - 40) : error.end + 40]
            message = f"This is not UTF-8: {text}. Set the terminal to UTF-8, or rename the file."
            code = 2
        except OSError as error:
            message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
            code = 2 if error.filename else 1
        _tell_error(message)
        raise typer.Exit(code)


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, and so secrets
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"Kaub Advisor {version('kaub-advisor')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    config: Annotated[
        Path | None, typer.Option(help="The site's settings. Default: ./config.toml.")
    ] = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Daily advice on ordering by barge or rail, from the water level of the Rhine."""
    context.obj = config


def _tell_error(message: str) -> None:
    from advisor.commands.context import note

    note(f"Error: {message}")


def main() -> None:
    prepare_streams()
    # Imports and tables make many objects and few cycles, and the default searches after every 700.
    gc.set_threshold(50_000)
    try:
        app()
    except Exception as error:
        from advisor.morning.failure import describe_unexpected

        _tell_error(f"{describe_unexpected(error)}. This is a bug; please report it.")
        sys.exit(1)
    finally:
        gc.freeze()  # spares the search at the exit
