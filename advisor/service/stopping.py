"""Waiting for SIGTERM or Ctrl-C, so that the work in hand can be finished first."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager


class StopSignals:
    have_come = False  # not an Event: a signal handler must not take a lock

    def wait(self) -> None:
        while not self.have_come:
            time.sleep(0.2)


@contextmanager
def stop_signals() -> Iterator[StopSignals]:
    signals = StopSignals()
    former = {
        number: signal.signal(number, lambda *_: setattr(signals, "have_come", True))
        for number in (signal.SIGTERM, signal.SIGINT)
    }
    try:
        yield signals
    finally:
        for number, handler in former.items():
            signal.signal(number, handler)
