"""The plants that a new site can start from, each with policies that were trained for it.

To renew them, run `advisor train` in a new site of that plant, on the Kaub levels of 2000 to 2025.
"""

from pathlib import Path
from typing import Literal

from advisor.site.site import REFERENCE_CONFIG, STARTER_POLICY

ExamplePlant = Literal["containers", "bulk", "works", "reference"]  # the last is the dissertation's

_FOLDER = Path(__file__).with_name("plants")
_FIRST_LINE_OF_TERMS = "# EUR per TEU by the level"


def example_settings(plant: ExamplePlant) -> str:
    """The text of a config.toml: the sections that every site has, and then that plant's terms."""
    text = REFERENCE_CONFIG.read_text("utf-8")
    if plant == "reference":
        return text
    common = text[: text.index(_FIRST_LINE_OF_TERMS)]
    if plant != "containers":
        weekdays = 'order_days = ["mon", "tue", "wed", "thu", "fri"'
        common = common.replace(f'{weekdays}, "sat", "sun"', weekdays)
    if plant == "works":
        common = common.replace("# production = [", "production = [")
    return common + (_FOLDER / f"{plant}.toml").read_text("utf-8")


def starter_policy_path(plant: ExamplePlant) -> Path:
    """Of a plant with one material."""
    return STARTER_POLICY if plant == "reference" else _FOLDER / f"{plant}.json"


def works_policy_paths() -> dict[str, Path]:
    """By material. They were trained together."""
    paths = sorted((_FOLDER / "works").glob("policy-*.json"))
    return {path.stem.removeprefix("policy-"): path for path in paths}
