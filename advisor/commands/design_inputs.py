"""What the design commands read, and the check of where they will write."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from advisor.commands.context import load_history, note, site_or_reference, warn
from feeds.tables.text import decode_typed
from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.material import Material

if TYPE_CHECKING:
    from resilience.examples import ExampleName
    from resilience.scenarios import Scenarios

_LARGEST_FILE_BYTES = 1_000_000


@dataclass(frozen=True)
class DesignHistory:
    levels: LevelHistory
    material: Material
    simulated: bool

    def scenarios(
        self, count: int | None, seed: int, *, by_decade: bool
    ) -> "Scenarios | Mapping[int, Scenarios]":
        from resilience.scenarios import build_scenarios, scenarios_by_decade

        tariff = self.material.case.tariff
        scenarios = build_scenarios(self.levels, tariff, None if by_decade else count, seed)
        if skipped := scenarios.skipped_years:
            warn(f"Left out, as levels are missing: {', '.join(map(str, skipped))}.")
        return scenarios_by_decade(self.levels, tariff, count, seed) if by_decade else scenarios


def load_past(
    context: typer.Context,
    path: Path | None,
    first: date | None,
    last: date | None,
    material: str | None,
) -> DesignHistory:
    site = site_or_reference(context)
    chosen = site.material(material).material
    history = load_history(site, path)
    levels = history.levels
    if first and last and last < first:
        raise InputError(f"--to is {last}, which is before --from, {first}.")
    first, last = max(first or date.min, levels.first_day), min(last or date.max, levels.last_day)
    if last < first:
        raise InputError(
            f"The history runs from {levels.first_day} to {levels.last_day}, "
            "and has no day within --from and --to."
        )
    if simulated := history.is_simulated_from(first):
        warn("The history holds simulated levels, so the figures are no basis for a decision.")
    return DesignHistory(levels.between(first, last), chosen, simulated)


def read_description(path: Path | None, example: "ExampleName") -> tuple[str, str]:
    """The file's name and text."""
    from resilience.examples import example_text

    if path is None:
        note(f"This is the example case. `advisor design example {example}` writes a copy to edit.")
        return f"the {example} example", example_text(example)
    with path.open("rb") as file:
        content = file.read(_LARGEST_FILE_BYTES + 1)
    if len(content) > _LARGEST_FILE_BYTES:
        raise InputError(f"{path} has over {_LARGEST_FILE_BYTES:,} bytes, so it is no {example}.")
    try:
        return str(path), decode_typed(str(path), content)
    except InputError:  # its remedies are for spreadsheets
        raise InputError(
            f"{path} is empty or not plain text. `advisor design example {example}` writes a "
            "file to start from."
        ) from None


def require_writable(outputs: list[Path | None], inputs: list[Path | None]) -> None:
    """Checked first, so that a long solve is not lost to a wrong path."""
    taken = [path.resolve() for path in inputs if path]
    for path in filter(None, outputs):
        if path.is_dir() or path.resolve() in taken:
            raise InputError(f"{path} is a folder, or is used twice. Name another file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
        taken.append(path.resolve())
