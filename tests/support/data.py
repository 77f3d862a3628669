"""Where test inputs lie. Those that may not be shipped are read from beside the checkout."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LEVELS_2026 = ROOT / "advisor" / "demo" / "kaub_2026.csv"


def shared_file(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/{name}, which is not part of the project")
    return path
