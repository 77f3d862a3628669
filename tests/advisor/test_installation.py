"""The package works away from the checkout. Its dependencies are borrowed, so no index is asked."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support.data import LEVELS_2026, ROOT


def pip(*arguments):
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *offline], check=True)


def wheel(folder):
    pip("wheel", ROOT, "--wheel-dir", folder)
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists() or shutil.which("git") is None:
        pytest.skip("needs git and a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_gives_advice_and_runs_the_demo(tmp_path, source):
    target = tmp_path / "installed"
    pip("install", source(tmp_path), "--target", target)
    # -S leaves out the editable install, so only the copy in `target` can be found.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib")])

    def advisor(*arguments):
        command = [sys.executable, "-S", target / "bin" / "advisor", *arguments]
        environment = os.environ | {"PYTHONPATH": path}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    advisor("init", ".")
    advisor("history", "import", LEVELS_2026)
    advisor("stock", "set", "72", "--date", "2026-08-10")
    result = json.loads(advisor("run", "--offline", "--date", "2026-08-10", "--json"))

    assert [order["order_type"] for order in result["materials"][0]["orders"]] == ["rail"]
    assert len(list((tmp_path / "data" / "outbox").glob("*.eml"))) == 1
    assert json.loads(advisor("demo", "--json"))["materials"][0]["orders"]
