"""The mail's chart for each material, drawn when it is first asked for."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from dataclasses import replace
from datetime import date

from advisor.web.mornings import Morning
from policies.briefing.briefing import MorningBriefing
from reports.wording.language import words_in

_MOST_KEPT = 1000  # of one morning, at about 25 KB each
# A chart costs as much as ten pages. From this many materials on, there are enough of them to
# hold up the pages, so a second process draws them.
_MANY_MATERIALS = 50


class Charts:
    def __init__(self) -> None:
        self._drawing = threading.Lock()  # matplotlib draws one at a time
        self._helper: ProcessPoolExecutor | None = None

    def png(self, morning: Morning, number: str, language: str, today: date) -> bytes:
        key = number, language, today
        if png := morning.charts.get(key):
            return png
        with self._drawing:
            if key not in morning.charts:
                if len(morning.charts) >= _MOST_KEPT:
                    morning.charts.clear()
                own = replace(morning.briefing, materials=(morning.items[number],))
                draw = self._draw_apart if len(morning.items) >= _MANY_MATERIALS else _draw
                morning.charts[key] = draw(own, language, today)
            return morning.charts[key]

    def close(self) -> None:
        if self._helper:
            self._helper.shutdown()
            self._helper = None

    def _draw_apart(self, briefing: MorningBriefing, language: str, today: date) -> bytes:
        if self._helper is None:
            spawn = multiprocessing.get_context("spawn")  # a fork would copy other threads' locks
            self._helper = ProcessPoolExecutor(1, spawn, _end_with_the_desk)
        try:
            return self._helper.submit(_draw, briefing, language, today).result()
        except BrokenProcessPool:  # it was killed; the next chart starts another
            self.close()
            return _draw(briefing, language, today)


def _draw(briefing: MorningBriefing, language: str, today: date) -> bytes:
    from reports.mail.chart import chart_png  # matplotlib takes half a second to import

    return chart_png(words_in(language).as_of(briefing.day, today), briefing, briefing.materials[0])


def _end_with_the_desk() -> None:
    """Not sooner, as Ctrl-C would have it, and not later, if the desk is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
