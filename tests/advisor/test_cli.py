"""Subcommands are loaded when they are called."""

import subprocess
import sys

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from advisor.cli import app
from tests.support.data import ROOT


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "advisor", *map(str, arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


@pytest.mark.parametrize("name", list(get_command(app).commands))
def test_each_subcommand_is_listed_and_has_plain_help(name):
    listing, own = (CliRunner().invoke(app, [*words, "--help"]) for words in ([], [name]))

    assert f"\n  {name} " in listing.output
    assert (own.exit_code, f" {name} [OPTIONS]" in own.output, "╭" in own.output) == (0, 1, 0)


def test_a_misspelt_subcommand_is_bad_usage():
    result = CliRunner().invoke(app, ["doktor"])

    assert (result.exit_code, "No such command" in result.output) == (2, True)


def test_the_help_imports_none_of_the_work():
    assert not imported_by("--help") & {"numpy", "pydantic", "advisor.site"}
