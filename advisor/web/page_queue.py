"""Making the everyday pages one after another, in the order in which they were asked for."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENCE_S = 1.0  # behind a page that is stuck, the others go ahead side by side


class PageQueue:
    """Python runs one thread at a time and picks it by chance, so side by side some wait long."""

    def __init__(self) -> None:
        self._queue: deque[threading.Event] = deque()
        self._lock = threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        own = threading.Event()
        with self._lock:
            self._queue.append(own)
            self._queue[0].set()
        try:
            own.wait(_PATIENCE_S)
            yield
        finally:
            with self._lock:
                self._queue.remove(own)
                if self._queue:
                    self._queue[0].set()
