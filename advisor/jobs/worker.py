"""The process that does the next job and then ends, so that its memory is freed.

python -m advisor.jobs.worker CONFIG [--isolated]
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from advisor.jobs.queue import Job, JobQueue, JobResult
from advisor.morning.failure import cause_of
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from training.progress import Progress

ISOLATED = "--isolated"  # for the demo: no ADVISOR_ variables, no network, and its own clock

_LOCK_PATIENCE_S = 5
_LOOK_EVERY_S = 1.0


def work_on_next(site: Site, *, is_isolated: bool = False) -> Job | None:
    """The job as it ended. None if none waits, or another worker is at one."""
    queue = JobQueue(site)
    with suppress(Timeout), FileLock(queue.lock_path, timeout=_LOCK_PATIENCE_S):
        if job := queue.start_next():
            _work_on(queue, job, is_isolated)
            return queue.get(job.number)
    return None


def _work_on(queue: JobQueue, job: Job, is_isolated: bool) -> None:
    from advisor.jobs.work import Work  # slow, and the page should show the start at once

    now = job.asked_at if is_isolated else datetime.now(UTC)
    try:
        with _watched(queue, job) as progress:
            result = Work(queue.site, job, now, progress, offline=is_isolated).result()
    except Exception as error:
        cause = tuple(cause_of(error, queue.site).splitlines())
        queue.finish(job.number, "failed", JobResult(summary=cause))
    else:
        queue.finish(job.number, "done", result)


@contextmanager
def _watched(queue: JobQueue, job: Job) -> Iterator[Progress]:
    """Stores the newest progress each second, and ends the process once the job is cancelled."""
    newest: list[tuple[str, int, int]] = []
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(_LOOK_EVERY_S):
            with suppress(NotDoneError):  # the job's end meets the same fault
                stored = queue.get(job.number)
                if stored is None or stored.state != "running":
                    os._exit(0)  # files are written whole, and the ledger in transactions
                if newest and newest[0] != (stored.stage, stored.done, stored.total):
                    queue.note_progress(job.number, *newest[0])

    def progress(stage: str, done: int, total: int) -> None:
        newest[:] = [(stage, int(done), int(total))]

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield progress
    finally:
        ended.set()
        watcher.join()


def main(config: str, *flags: str) -> None:
    if sys.platform != "win32":
        os.nice(19)  # the morning and the desk come first
    try:
        site = Site.load(Path(config), environment=ISOLATED not in flags)
        work_on_next(site, is_isolated=ISOLATED in flags)
    except (InputError, NotDoneError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
