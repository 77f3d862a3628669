"""Progress bars on standard error. A log file gets a line now and then instead."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from advisor.commands.context import note
from training.progress import Progress

_SECONDS_BETWEEN_LINES = 30


@contextmanager
def progress_bars() -> Iterator[Progress]:
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        disable=not console.is_terminal,
        redirect_stdout=False,
    )
    tasks: dict[str, bars.TaskID] = {}
    last_line = time.monotonic()

    def show(stage: str, done: int, total: int) -> None:
        nonlocal last_line
        if stage not in tasks:
            tasks[stage] = display.add_task(stage, total=total)
        display.update(tasks[stage], completed=done, total=total)
        due = done == total or time.monotonic() - last_line > _SECONDS_BETWEEN_LINES
        if due and not console.is_terminal:
            note(f"{stage}: {done}/{total}")
            last_line = time.monotonic()

    with display:
        yield show
