"""Terminals that do not speak UTF-8, and a checkout on Windows."""

import io
import json
import os
import shutil
import subprocess
import sys

import pytest

from advisor.cli import main
from advisor.commands.console import prepare_streams
from advisor.site.site import REFERENCE_CONFIG, Site
from tests.support.data import LEVELS_2026, ROOT
from tests.support.sites import AUGUST

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs arguments that are bytes")


def latin_1(text):
    return os.fsdecode(text.encode("latin-1"))


@linux
def test_a_reason_typed_in_latin_1_is_refused_and_leaves_the_books_sound(plant):
    plant.set_stock(72, AUGUST)
    plant.run(AUGUST)
    words = ["order", "decline", "--date", AUGUST, "--reason", latin_1("Zug fällt aus")]

    assert "not UTF-8" in plant.do(*words, exit_code=2).stderr
    plant.do("audit", "verify")


@linux
def test_files_with_latin_1_names_are_read_and_written(plant, tmp_path):
    levels = shutil.copy(LEVELS_2026, tmp_path / latin_1("Pegelstände.csv"))

    plant.json("history", "import", levels)
    made = json.loads(plant.do("backup", tmp_path / latin_1("März"), "--json").stdout)

    assert (tmp_path / latin_1("März") / "config.toml").exists()
    assert made["folder"].endswith("rz")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_signs_stay_readable_in_any_encoding(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        prepare_streams()

    stream.write("Süd ≤ 80 → 5 €")

    assert stream.buffer.getvalue() == "Süd ≤ 80 → 5 €".encode()


def test_even_a_bug_gives_no_traceback(monkeypatch, capsys):
    monkeypatch.setattr("advisor.cli.app", lambda: 1 / 0)

    with pytest.raises(SystemExit, match="1"):
        main()

    assert "ZeroDivisionError: division by zero (test_consoles.py, line" in capsys.readouterr().err


def test_the_checkouts_own_settings_are_the_reference_case():
    here, shipped = (Site.load(path) for path in (ROOT / "config.toml", REFERENCE_CONFIG))

    assert here.materials == shipped.materials
    assert here.data_dir == ROOT / "data"


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs git")
def test_a_checkout_with_windows_settings_has_the_same_bytes(tmp_path):
    def git(*words):
        return subprocess.check_output(["git", "-C", ROOT, *words], text=True)

    for name, windows in (("unix", False), ("windows", True)):
        options = ["-c", f"core.autocrlf={windows}", "-c", f"core.symlinks={not windows}"]
        git(*options, "checkout-index", "--all", f"--prefix={tmp_path / name}/")

    for name in git("ls-files", "-z").split("\0")[:-1]:
        assert (tmp_path / "windows" / name).read_bytes() == (tmp_path / "unix" / name).read_bytes()
