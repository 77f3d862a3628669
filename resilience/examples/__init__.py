"""The dissertation's cases, as commented files that users can copy and edit."""

from importlib.resources import files
from typing import Literal

ExampleName = Literal["network", "portfolio"]


def example_text(name: ExampleName) -> str:
    return files(__package__).joinpath(f"{name}.toml").read_text("utf-8")
