"""Jobs run in a real process of their own, one at a time."""

import os
import signal
import time
from datetime import timedelta

import pytest
from filelock import FileLock

from advisor.jobs.queue import JobQueue, JobRequest
from advisor.jobs.supervisor import Supervisor
from tests.support.live_plant import TODAY, at

REVIEW = JobRequest(kind="review", day=TODAY, first=TODAY - timedelta(7), last=TODAY)
LONG = JobRequest(kind="comparison", day=TODAY)
NOON = at(12)


@pytest.fixture
def queue(plant):
    return JobQueue(plant.site)


@pytest.fixture
def supervisor(plant):
    supervisor = Supervisor(plant.site, is_isolated=True)
    yield supervisor
    supervisor.stop()


def attend_until(supervisor, holds, now=NOON):
    deadline = time.monotonic() + 300  # at the lowest priority, beside other tests
    while not holds():
        assert time.monotonic() < deadline
        supervisor.attend(now)
        time.sleep(0.05)


def states(queue):
    return [job.state for job in queue.all()]


def test_one_runs_at_a_time_and_cancelling_it_lets_the_next_one_in(plant, queue, supervisor):
    first, _ = (queue.add(request, "analyst", NOON) for request in (LONG, REVIEW))
    attend_until(supervisor, lambda: states(queue) == ["running", "waiting"])
    beside = Supervisor(plant.site, is_isolated=True)
    beside.attend(NOON)
    assert beside._worker is None
    assert os.getpriority(os.PRIO_PROCESS, supervisor._worker.process.pid) == 19

    queue.cancel(first)

    attend_until(supervisor, lambda: states(queue) == ["cancelled", "done"])


def test_a_job_survives_a_restart_and_one_crash_and_says_so_after_a_second(queue, supervisor):
    number = queue.add(LONG, "analyst", NOON)
    attend_until(supervisor, lambda: queue.get(number).starts == 1)
    supervisor.stop()
    assert states(queue) == ["waiting"]

    for starts in (2, 3):
        later = NOON + timedelta(minutes=starts)
        attend_until(supervisor, lambda n=starts: queue.get(number).starts == n, later)
        supervisor._worker.process.send_signal(signal.SIGKILL)
        attend_until(supervisor, lambda: supervisor._worker is None, later)
    attend_until(supervisor, lambda: states(queue) == ["failed"], at(13))

    assert "cut off twice" in queue.get(number).result.summary[0]


@pytest.mark.parametrize(
    ("now", "starts"),
    [(at(5, 44), True), (at(5, 46), False), (at(6, 14), False), (at(6, 15), True)],
)
def test_none_starts_while_the_morning_is_due(queue, supervisor, now, starts):
    queue.add(REVIEW, "analyst", now)

    supervisor.attend(now)

    assert (supervisor._worker is not None) == starts


def test_a_worker_that_outlived_its_service_is_left_to_finish(queue, supervisor):
    queue.add(REVIEW, "analyst", NOON)

    with FileLock(queue.lock_path):
        queue.start_next()
        supervisor.attend(NOON)
        supervisor.stop()

    assert [(job.state, job.starts) for job in queue.all()] == [("running", 1)]
