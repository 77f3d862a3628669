"""The desk's answers, from a process of its own: the desk loads no compiler, and stays quick."""

import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any

from training.worth.question import Futures, Question
from training.worth.result import Worth

_IDLE_S = 3600  # after which the process ends, and gives its memory back
_KEPT_ANSWERS, _MOST_WAITING, _MOST_THREADS = 32, 8, 4


def _own_process() -> Executor:
    from joblib.externals.loky import ProcessPoolExecutor

    pool: Executor = ProcessPoolExecutor(1, timeout=_IDLE_S)
    return pool


class Appraisals:
    def __init__(self, make_pool: Callable[[], Executor] = _own_process) -> None:
        self._make_pool, self._lock = make_pool, threading.Lock()
        self._pool: Executor | None = None
        self._asked: deque[tuple[Question | Futures, Future[Any]]] = deque(maxlen=_KEPT_ANSWERS)

    def prepare(self, futures: Futures) -> None:
        """Play the site as it is while the planner types, unless somebody waits for an answer."""
        with self._lock:
            if not self._waiting():
                self._submit(_prepare, futures)

    def answer(self, question: Question, patience_s: float) -> Worth | None:
        """None if it takes longer. The work goes on, and asking again finds it."""
        with self._lock:
            future = next((it for asked, it in self._asked if asked == question), None)
            if future is None or (future.done() and future.exception()):
                if self._waiting() >= _MOST_WAITING:
                    return None
                future = self._submit(appraise, question)
        try:
            worth: Worth = future.result(patience_s)
        except TimeoutError:
            return None
        return worth

    def close(self) -> None:
        with self._lock:
            pool: Any = self._pool
            self._pool = None
        if pool:
            pool.shutdown(kill_workers=True)

    def _waiting(self) -> int:
        return sum(not future.done() for _, future in self._asked)

    def _submit(self, work: Callable[[Any], Any], asked: Question | Futures) -> Future[Any]:
        self._pool = self._pool or self._make_pool()
        try:
            future = self._pool.submit(work, asked)
        except BrokenExecutor:  # its process was killed
            self._pool = self._make_pool()
            future = self._pool.submit(work, asked)
        self._asked.appendleft((asked, future))
        return future


def _prepare(futures: Futures) -> None:
    from training.worth.appraisal import appraiser_for

    appraiser_for(futures, _threads())


def appraise(question: Question) -> Worth:
    from training.worth.appraisal import appraiser_for

    return appraiser_for(question.futures, _threads()).worth(question.material, question.offer)


def _threads() -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS)
