"""Real processes: killed at each step, run side by side, and stopped."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from tests.support.doomed import advisor_process
from tests.support.live_plant import TODAY
from tests.support.policies import synthetic_history

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and Unix signals")

PATIENCE_S = 120


def morning(live, **options):
    return advisor_process("--config", live.plant.config, "run", "--date", TODAY, **options)


def assert_the_next_run_loses_nothing(live, *, copies):
    result = live.run()

    assert [order["order_type"] for order in result["materials"][0]["orders"]] == ["rail"]
    assert len(live.mail.received) in copies
    assert {mail.message_id for mail in live.mail.received} == {
        result["deliveries"][0]["message_id"]
    }
    assert len(live.records("decision")) == len(live.records("mail")) == 1
    with live.plant.site.ledger() as ledger:
        assert ledger.damage() is None
        assert len(ledger.river.issues()) == 2
        assert len(ledger.river.readings(TODAY, TODAY)) == 7
    live.plant.do("audit", "verify")


def test_killed_just_before_any_commit_the_next_run_loses_nothing(live, tmp_path):
    data = live.plant.site.data_dir
    shutil.copytree(data, tmp_path / "before")
    mails_at_death = []

    for commit in itertools.count(1):
        process = morning(live, die_at_commit=commit)
        process.start()
        process.join(PATIENCE_S)
        if process.exitcode == 0:  # there are no more commits
            break
        assert process.exitcode == -signal.SIGKILL
        mails_at_death.append(len(live.mail.received))
        assert_the_next_run_loses_nothing(live, copies=[mails_at_death[-1] + 1])
        shutil.rmtree(data)
        shutil.copytree(tmp_path / "before", data)
        live.mail.received.clear()

    # Storing, deciding and noting the attempt come before the mail, and its outcome after it.
    assert mails_at_death[-4:] == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("step", "copies"), [("measurements", 1), ("recipient", 1), ("taken", 2), ("heartbeat", 1)]
)
def test_killed_while_talking_to_a_server_the_next_run_loses_nothing(live, step, copies):
    process = morning(live)

    def kill_at(reached):
        if reached == step and not killed.is_set():
            killed.set()
            os.kill(process.pid, signal.SIGKILL)

    killed = threading.Event()
    live.river.on_request = live.mail.on_step = kill_at
    process.start()
    process.join(PATIENCE_S)

    assert process.exitcode == -signal.SIGKILL
    assert_the_next_run_loses_nothing(live, copies=[copies])


def test_two_processes_at_once_send_one_mail(live):
    processes = [morning(live), morning(live)]
    for process in processes:
        process.start()
    for process in processes:
        process.join(PATIENCE_S)

    assert [process.exitcode for process in processes] == [0, 0]
    assert len(live.mail.received) == 1


def test_serve_catches_up_retries_and_finishes_its_mail_on_sigterm(live):
    today = live.plant.site.today()
    live.river.history = synthetic_history(2, first_year=today.year - 1)
    live.river.today = today
    live.plant.set_stock(70, today)
    live.configure(ADVISOR_SCHEDULE__TIME="00:00", ADVISOR_SCHEDULE__RETRY_S="0.2")
    replies = iter(["451 Try later"])

    def defer_once_then_stop(step):
        if step == "sender":
            live.mail.refuse_message = next(replies, None)
        elif step == "taken":
            process.terminate()

    live.mail.on_step = defer_once_then_stop
    command = [sys.executable, "-m", "advisor", "--config", live.plant.config, "serve"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            _, log = process.communicate(timeout=PATIENCE_S)
        finally:
            process.kill()

    assert process.returncode == 0, log
    assert len(live.mail.received) == 1
    assert "451 Try later" in log
    assert "Traceback" not in log
    assert live.plant.json("status")["deliveries"][0]["attempts"] == 2
