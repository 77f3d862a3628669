"""The plants that a new site can start from, each with a policy that was trained for it.

To renew one, run `advisor train` in a new site of that plant, on the Kaub levels of 2000 to 2025.
"""

from pathlib import Path
from typing import Literal

from advisor.site.site import REFERENCE_CONFIG, STARTER_POLICY

ExamplePlant = Literal["containers", "bulk"]  # None stands for the dissertation's case

_FOLDER = Path(__file__).with_name("plants")
_FIRST_LINE_OF_TERMS = "# EUR per TEU by the level"


def example_settings(plant: ExamplePlant | None) -> str:
    """The text of a config.toml: the sections that every site has, and then that plant's terms."""
    text = REFERENCE_CONFIG.read_text("utf-8")
    if plant is None:
        return text
    common = text[: text.index(_FIRST_LINE_OF_TERMS)]
    if plant == "bulk":
        weekdays = 'order_days = ["mon", "tue", "wed", "thu", "fri"'
        common = common.replace(f'{weekdays}, "sat", "sun"', weekdays)
    return common + (_FOLDER / f"{plant}.toml").read_text("utf-8")


def starter_policy_path(plant: ExamplePlant | None) -> Path:
    return STARTER_POLICY if plant is None else _FOLDER / f"{plant}.json"
