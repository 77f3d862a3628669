"""The reference case on a file of levels, and the three made-up plants."""

import tempfile
from pathlib import Path

from advisor.site.examples import example_settings
from advisor.site.history import file_history
from advisor.site.site import REFERENCE_CONFIG, Site
from policies.river.levels import LevelHistory
from policies.terms.case import Case


def reference_inputs(levels: Path) -> tuple[Case, LevelHistory]:
    site = Site.load(REFERENCE_CONFIG, environment=False)
    return site.material(None).case, file_history(site, levels).levels


def write_plants(folder: Path) -> dict[str, Path]:
    """The settings of each plant. `waiting` is `containers` without emergency transport."""
    containers = example_settings("containers")
    waiting = containers.replace('on_stop = "emergency"', 'on_stop = "wait"')
    texts = {"containers": containers, "waiting": waiting, "bulk": example_settings("bulk")}
    for name, text in texts.items():
        (folder / f"{name}.toml").write_text(text, "utf-8")
    return {name: folder / f"{name}.toml" for name in texts}


def plant_cases() -> dict[str, Case]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = write_plants(Path(scratch)).items()
        return {
            name: Site.load(path, environment=False).material(None).case for name, path in paths
        }
