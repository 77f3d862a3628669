"""What a reader could not be sure of, and whose figures that puts in question."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from policies.listing import first_few

_MOST_MATERIALS = 20  # with more, a cause is said once for all of them


@dataclass(frozen=True, kw_only=True)
class Doubt:
    text: str  # file, row, cause and remedy
    materials: tuple[str, ...]  # none: all of the file's
    topic: str  # the same in tomorrow's file if the cause is, whatever the rows and figures
    in_question: bool  # False: it is only a remark, and the figures stand


class _Finding(NamedTuple):
    text: str
    rows: list[int]


def _rows_named(numbers: Iterable[int]) -> str:
    """Such as "row 3" or "row 3 (also 4, 9)". The message speaks of the first."""
    first, *others = sorted(set(numbers))
    return f"row {first}" + (f" (also {first_few(list(map(str, others)))})" if others else "")


class Doubts:
    """Gathers those of one file. A cause is said once for each material, with all its rows."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._found: dict[tuple[str, bool], dict[str | None, _Finding]] = {}

    def add(
        self,
        topic: str,
        row: int | None,
        material: str | None,
        text: str,
        *,
        in_question: bool = True,
    ) -> None:
        """`text` is the cause and the remedy. Of one topic and material, the first is shown."""
        by_material = self._found.setdefault((topic, in_question), {})
        finding = by_material.setdefault(material, _Finding(text, []))
        if row is not None:
            finding.rows.append(row)

    def listed(self) -> list[Doubt]:
        doubts = []
        for (topic, in_question), by_material in self._found.items():
            groups = [[material] for material in by_material]
            for group in [list(by_material)] if len(groups) > _MOST_MATERIALS else groups:
                findings = [by_material[material] for material in group]
                text = min(findings, key=lambda finding: finding.rows[:1]).text
                rows = [row for finding in findings for row in finding.rows]
                place = f"{self._name}, {_rows_named(rows)}" if rows else self._name
                doubts.append(
                    Doubt(
                        text=f"{place}: {text}",
                        materials=() if None in group else tuple(filter(None, group)),
                        topic=topic,
                        in_question=in_question,
                    )
                )
        return doubts
