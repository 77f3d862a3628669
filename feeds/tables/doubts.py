"""What a reader could not be sure of. Its figures stand, and the planner is told."""

from collections.abc import Iterable
from dataclasses import dataclass

from policies.listing import first_few

_MOST_MATERIALS = 20  # with more, a cause is the file's


@dataclass(frozen=True)
class Doubt:
    text: str  # file, row, cause and remedy
    material: str | None = None  # None: it may concern every material of the file


def _rows_named(numbers: Iterable[int]) -> str:
    """Such as "row 3" or "row 3 (also 4, 9)". The message speaks of the first."""
    first, *others = sorted(set(numbers))
    return f"row {first}" + (f" (also {first_few(list(map(str, others)))})" if others else "")


class Doubts:
    """Gathers those of one file. A cause is said once for each material, with all its rows."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._found: dict[str, dict[str | None, tuple[str, list[int]]]] = {}

    def add(self, topic: str, row: int | None, material: str | None, text: str) -> None:
        """`text` is the cause and the remedy. Of one topic and material, the first is shown."""
        _, rows = self._found.setdefault(topic, {}).setdefault(material, (text, []))
        if row is not None:
            rows.append(row)

    def listed(self) -> list[Doubt]:
        doubts = []
        for by_material in self._found.values():
            if len(by_material) > _MOST_MATERIALS:
                text, _ = min(by_material.values(), key=lambda found: found[1][:1])
                every_row = [row for _, rows in by_material.values() for row in rows]
                by_material = {None: (text, every_row)}
            for material, (text, rows) in by_material.items():
                place = f"{self._name}, {_rows_named(rows)}" if rows else self._name
                doubts.append(Doubt(f"{place}: {text}", material))
        return doubts
