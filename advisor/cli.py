"""The `advisor` command. Its subcommands, flags, exit codes and JSON are the public surface."""

import sqlite3
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from advisor.commands import (
    audit,
    backtest,
    books,
    compare,
    demo,
    design,
    erp_import,
    history,
    init,
    order,
    outlook,
    policy,
    retrain,
    review,
    run,
    service,
    sessions,
    stock,
    train,
    what_if,
)
from advisor.commands.console import prepare_streams
from advisor.commands.context import note
from advisor.ledger.database import explain
from advisor.morning.failure import describe_unexpected
from policies.errors import InputError, NotDoneError


class _Commands(TyperGroup):
    """Turns every foreseen failure into a message and an exit code."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # `advisor ... | head`; typer ends quietly
        except InputError as error:
            message, code = str(error), 2
        except NotDoneError as error:
            message, code = str(error), 1
        except sqlite3.Error as error:
            message, code = explain(error), 1
        except UnicodeEncodeError as error:
            text = error.object[max(0, error.start - 40) : error.end + 40]
            message, code = (
                f"This is not UTF-8: {text}. Set the terminal to UTF-8, or rename the file.",
                2,
            )
        except OSError as error:
            message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
            code = 2 if error.filename else 1
        note(f"Error: {message}")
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


app.command("init")(init.init)
app.command("demo")(demo.demo)
app.command("run")(run.run)
app.command("what-if")(what_if.what_if_command)
app.command("import")(erp_import.import_command)
app.command("serve")(service.serve)
app.command("web")(service.web)
app.command("doctor")(service.doctor)
app.command("status")(service.status)
app.command("backup")(service.backup)
app.command("train")(train.train)
app.command("backtest")(backtest.backtest)
app.command("compare")(compare.compare)
app.command("review")(review.review)
app.command("retrain")(retrain.retrain)
app.command("outlook")(outlook.outlook)
app.add_typer(stock.app, name="stock")
app.add_typer(order.app, name="order")
app.add_typer(books.app, name="books")
app.add_typer(history.app, name="history")
app.add_typer(policy.app, name="policy")
app.add_typer(audit.app, name="audit")
app.add_typer(sessions.app, name="sessions")
app.add_typer(design.app, name="design")


def main() -> None:
    prepare_streams()
    try:
        app()
    except Exception as error:
        note(f"Error: {describe_unexpected(error)}. This is a bug; please report it.")
        sys.exit(1)
