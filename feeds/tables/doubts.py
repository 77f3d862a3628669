"""What a reader could not be sure of. Its figures stand, and the planner is told."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    text: str  # file, row, cause and remedy
    material: str | None = None  # None: it may concern every material of the file
