"""Several commands in a process of their own, under conditions that the tests cannot share."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support.data import ROOT

_SCRIPT = """
import json, sys
from typer.testing import CliRunner
{prelude}
from advisor.cli import app
results = [CliRunner().invoke(app, words, catch_exceptions=False) for words in json.load(sys.stdin)]
json.dump([(result.exit_code, result.output) for result in results], sys.stdout)
"""


def bound_by_file_modes():
    """What to start a command with so that even root cannot write to a read-only file."""
    if sys.platform == "win32" or (os.geteuid() == 0 and not shutil.which("setpriv")):
        pytest.skip("needs Unix file modes and, as root, setpriv")
    dropped = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    return dropped if os.geteuid() == 0 else []


def run_commands(config, commands, *, through=(), prelude="", **environment):
    """The exit code and output of each."""
    finished = subprocess.run(
        [*through, sys.executable, "-c", _SCRIPT.format(prelude=prelude)],
        input=json.dumps([["--config", str(config), *map(str, words)] for words in commands]),
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)
