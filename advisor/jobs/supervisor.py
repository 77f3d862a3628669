"""Having the waiting jobs done, for as long as the service runs."""

import logging
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import IO

from filelock import FileLock, Timeout

from advisor.jobs.queue import JobQueue
from advisor.jobs.regular import attend_to_regular_jobs
from advisor.jobs.worker import ISOLATED
from advisor.morning.failure import cause_of
from advisor.service.stamp import settings_stamp
from advisor.site.site import Site

_LOOK_EVERY_S = 1.0
_SCHEDULE_EVERY = timedelta(minutes=1)
_PAUSE_AFTER_CRASH = timedelta(seconds=30)
_AROUND_THE_MORNING = timedelta(minutes=15)
_LOGGED_LINES = 5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Worker:
    process: subprocess.Popen[bytes]
    messages: IO[bytes]
    open_jobs: list[int]  # when it started


class Supervisor:
    """With `is_regular`, it also asks for the monthly outlook and the quarter's retraining."""

    def __init__(self, site: Site, *, is_regular: bool = False, is_isolated: bool = False) -> None:
        self._site, self._stamp = site, settings_stamp(site)
        self._is_regular, self._is_isolated = is_regular, is_isolated
        self._worker: _Worker | None = None
        self._start_from = self._schedule_from = datetime.min.replace(tzinfo=UTC)
        self._last_fault = ""

    def attend(self, now: datetime) -> None:
        """Never waits: it starts a worker, or learns that one has ended."""
        try:
            if self._worker and self._worker.process.poll() is not None:
                self._report(self._worker, now)
            if (stamp := settings_stamp(self._site)) != self._stamp:
                self._stamp = stamp
                self._site = Site.load(self._site.config_path, environment=not self._is_isolated)
            if self._is_regular and now >= self._schedule_from:
                self._schedule_from = now + _SCHEDULE_EVERY
                attend_to_regular_jobs(self._site, now)
            if not self._worker and now >= self._start_from:
                self._start(now)
        except Exception as error:
            if (fault := cause_of(error, self._site)) != self._last_fault:
                _log.error("The analysts' jobs are held up. %s", fault)
            self._last_fault = fault

    def stop(self) -> None:
        """The job in hand begins anew after the next start."""
        if worker := self._worker:
            self._worker, queue = None, JobQueue(self._site)
            worker.process.kill()
            worker.process.wait()
            worker.messages.close()
            with suppress(Timeout), FileLock(queue.lock_path, timeout=0):
                queue.put_back()

    def _start(self, now: datetime) -> None:
        queue = JobQueue(self._site)
        if not (jobs := queue.open()) or _is_the_mornings_turn(self._site, now):
            return
        try:
            with FileLock(queue.lock_path, timeout=0):
                pass
        except Timeout:
            return  # a worker that another service started, or that outlived this one
        messages = tempfile.TemporaryFile()  # noqa: SIM115 - a pipe that nobody reads would fill up
        module = [sys.executable, "-P", "-m", "advisor.jobs.worker"]
        process = subprocess.Popen(
            [*module, str(self._site.config_path), *[ISOLATED] * self._is_isolated],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=messages,
        )
        self._worker = _Worker(process, messages, [job.number for job in jobs])

    def _report(self, worker: _Worker, now: datetime) -> None:
        self._worker, self._schedule_from = None, now
        with worker.messages:
            worker.messages.seek(0)
            lines = worker.messages.read().decode(errors="replace").splitlines()
        if code := worker.process.returncode:
            self._start_from = now + _PAUSE_AFTER_CRASH
            _log.error(
                "A job's process ended with code %d. %s", code, " ".join(lines[-_LOGGED_LINES:])
            )
        for job in filter(None, map(JobQueue(self._site).get, worker.open_jobs)):
            if not job.is_open:
                level = logging.ERROR if job.state == "failed" else logging.INFO
                about = f"Job {job.number}, the {job.request.kind} of {job.request.day}"
                _log.log(level, "%s: %s. %s", about, job.state, " ".join(job.result.summary[:1]))


def _is_the_mornings_turn(site: Site, now: datetime) -> bool:
    """A job's first steps hold the ledger for some seconds, so none starts just then."""
    day = site.day_of(now + _AROUND_THE_MORNING)
    due = site.settings.schedule.morning_of(day)
    if due is None or abs(now - due) >= _AROUND_THE_MORNING:
        return False
    with site.ledger() as ledger:
        last = ledger.runs.last(until=day)
    return last is None or last.at < due


@contextmanager
def supervising(
    supervisor: Supervisor, clock: Callable[[], datetime] = lambda: datetime.now(UTC)
) -> Iterator[None]:
    """Beside the caller, until the caller is done."""
    stopped = threading.Event()

    def attend() -> None:
        while not stopped.wait(_LOOK_EVERY_S):
            supervisor.attend(clock())

    thread = threading.Thread(target=attend, name="jobs", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()
        supervisor.stop()
