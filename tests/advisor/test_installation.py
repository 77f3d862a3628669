"""The package works away from the checkout. Its dependencies are borrowed, so no index is asked."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from urllib.parse import urljoin

import pytest
import requests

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
def test_an_installed_copy_gives_advice_and_runs_the_demo_with_its_desk(tmp_path, source):
    target = tmp_path / "installed"
    pip("install", source(tmp_path), "--target", target)
    # -S leaves out the editable install, so only the copy in `target` can be found.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib")])

    program = [sys.executable, "-S", target / "bin" / "advisor"]
    environment = os.environ | {"PYTHONPATH": path}

    def advisor(*arguments):
        command = [*program, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    advisor("init", ".", "--plant", "reference")
    advisor("history", "import", LEVELS_2026)
    advisor("stock", "set", "72", "--date", "2026-08-10")
    result = json.loads(advisor("run", "--offline", "--date", "2026-08-10", "--json"))

    assert [order["order_type"] for order in result["materials"][0]["orders"]] == ["rail"]
    assert len(list((tmp_path / "data" / "outbox").glob("*.eml"))) == 1
    with subprocess.Popen(
        [*program, "demo", "--web"],
        cwd=tmp_path,
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    ) as demo:
        try:
            link = next(line.strip() for line in demo.stdout if "http://" in line)
            with requests.Session() as browser:
                page = browser.get(link, params={"language": "de"}, timeout=30)
                style = browser.get(urljoin(page.url, "static/desk.css"), timeout=30)
        finally:
            demo.terminate()
    assert "Das habe ich bestellt" in page.text
    assert (style.status_code, demo.returncode) == (200, 0)
