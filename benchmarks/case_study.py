"""The reference case and a river for the years of the dissertation's case study."""

import argparse
from datetime import date
from pathlib import Path

from advisor.approval.policy_files import read_policy
from advisor.site.history import file_history
from advisor.site.site import REFERENCE_CONFIG, STARTER_POLICY, Site
from policies.river.levels import LevelHistory
from policies.river.simulation import simulate_history
from policies.terms.case import Case

FIRST_DAY, LAST_DAY = date(2017, 5, 1), date(2023, 9, 1)


def case_study(parser: argparse.ArgumentParser) -> tuple[argparse.Namespace, Case, LevelHistory]:
    """Parse the command line. Without a file of levels, the river is simulated."""
    parser.add_argument("levels", type=Path, nargs="?", help="Kaub levels, 2017 to 2023")
    arguments, site = parser.parse_args(), Site.load(REFERENCE_CONFIG)
    if arguments.levels:
        levels = file_history(site, arguments.levels).levels
    else:
        print("No file of levels was named, so the river is simulated.")
        levels = simulate_history(read_policy(STARTER_POLICY).river, FIRST_DAY, LAST_DAY, seed=0)
    return arguments, site.material(None).case, levels
