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
def test_a_reason_typed_in_latin_1_is_recorded_as_it_was_meant(plant, tmp_path):
    plant.set_stock(72, AUGUST)
    plant.run(AUGUST)

    plant.do("order", "decline", "--date", AUGUST, "--reason", latin_1("Zug fällt aus"))

    plant.do("audit", "export", "--out", tmp_path / "audit.csv")
    assert "Zug fällt aus" in (tmp_path / "audit.csv").read_text("utf-8")
    assert (
        "No material ä" in plant.do("order", "list", "--material", latin_1("ä"), exit_code=2).stderr
    )


@linux
def test_files_with_latin_1_names_are_read_and_written(plant, tmp_path):
    levels = shutil.copy(LEVELS_2026, tmp_path / latin_1("Pegelstände.csv"))

    plant.json("history", "import", levels)
    made = json.loads(plant.do("backup", tmp_path / latin_1("März"), "--json").stdout)

    assert (tmp_path / latin_1("März") / "config.toml").exists()
    assert made["folder"].endswith("rz")


@pytest.mark.parametrize(
    ("platform", "encoding", "shown"),
    [
        ("win32", "cp1252", "Süd ≤ 80 → 5 €".encode()),
        ("linux", "latin-1", b"S\xfcd <= 80 -> 5 EUR"),
        ("linux", "ascii", b"Sued <= 80 -> 5 EUR"),
    ],
)
def test_signs_stay_readable_in_any_encoding(monkeypatch, platform, encoding, shown):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.delenv("PYTHONIOENCODING", raising=False)
        for name, value in (("platform", platform), ("stdout", stream), ("stderr", stream)):
            patch.setattr(sys, name, value)
        prepare_streams()

    stream.write("Süd ≤ 80 → 5 €")

    assert stream.buffer.getvalue() == shown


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
