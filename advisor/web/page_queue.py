"""Making pages one after another, in the order in which they were asked for."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager


class PageQueue:
    """Python runs one thread at a time and picks it by chance, so side by side some wait long."""

    def __init__(self, patience_s: float) -> None:
        self._patience_s = patience_s  # behind a page that is stuck, the others go ahead together
        self._queue: deque[threading.Event] = deque()
        self._lock = threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        own = threading.Event()
        with self._lock:
            self._queue.append(own)
            self._queue[0].set()
        try:
            own.wait(self._patience_s)
            yield
        finally:
            with self._lock:
                self._queue.remove(own)
                if self._queue:
                    self._queue[0].set()
