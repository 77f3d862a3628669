"""The reference case, on a file of levels."""

from pathlib import Path

from advisor.site.history import file_history
from advisor.site.site import REFERENCE_CONFIG, Site
from policies.river.levels import LevelHistory
from policies.terms.case import Case


def reference_inputs(levels: Path) -> tuple[Case, LevelHistory]:
    site = Site.load(REFERENCE_CONFIG, environment=False)
    return site.material(None).case, file_history(site, levels).levels
