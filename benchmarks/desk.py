"""Time the desk with 1,000 materials and 20 planners at once, on loopback.

Run: python -m benchmarks.desk [--baseline CHECKOUT]

Each planner asks for one page after another, with no pause for reading. The baseline is the style
sheet, asked for in the same way. In a second round they also wait for each material's chart, which
nobody has asked for before. Then they answer advice, sending each form twice, while the next
morning runs in a process of its own. `--baseline` first runs that checkout's own version of this.
Needs the test dependencies and a Unix.
"""

import argparse
import html
import multiprocessing
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from http.client import HTTPConnection
from multiprocessing.synchronize import Event
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from advisor.demo.example_site import at_dawn
from advisor.morning.run import MorningRequest, run_morning
from advisor.site.site import Site
from advisor.web.desk import Desk
from advisor.web.server import listen_on, serving
from benchmarks.morning import DAY, example_site

MATERIALS, PLANNERS, ROUNDS, CHART_ROUNDS = 1000, 20, 10, 3
TARGET_S = 0.5  # for 95% of pages
_PATIENCE_S, _DAWN_S = 120, 15
_FORM = re.compile(r'<form method="post" action="(/material/accept[^"]*)">(.*?)</form>', re.S)
_HIDDEN = re.compile(r'name="(\w+)" value="([^"]*)"')


class Planner:
    def __init__(self, site: Site, index: int) -> None:
        web = site.settings.web
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.answered: list[str] = []  # materials
        self._connection = HTTPConnection(*web.host_and_port, timeout=_PATIENCE_S)
        self._cookie = ""
        self._sign_in(site, f"planner{index}@example.org")

    def _sign_in(self, site: Site, address: str) -> None:
        """By the code in the outbox."""
        token = dict(_HIDDEN.findall(self.ask("sign-in", "/sign-in")))
        self.ask("sign-in", "/sign-in", token | {"address": address})
        for _ in range(_PATIENCE_S * 10):
            for path in site.outbox.glob("*-sign-in-*.eml"):
                if f"To: {address}" in (mail := path.read_text()):
                    path.unlink()
                    code = re.findall(r"code is (\d+)", mail)[0]
                    self.ask("sign-in", "/sign-in/code", token | {"code": code})
                    return
            time.sleep(0.1)
        raise RuntimeError(f"No code came for {address}.")

    def ask(self, kind: str, url: str, form: dict[str, str] | None = None) -> str:
        headers = {"Cookie": self._cookie, "Content-Type": "application/x-www-form-urlencoded"}
        start = time.perf_counter()
        self._connection.request("POST" if form else "GET", url, urlencode(form or {}), headers)
        reply = self._connection.getresponse()
        body = reply.read().decode(errors="replace")
        self.seconds[kind].append(time.perf_counter() - start)
        self._cookie = reply.getheader("Set-Cookie", self._cookie).partition(";")[0]
        if reply.status >= 400:
            raise RuntimeError(f"{url.partition('?')[0]} answered {reply.status}")
        return body

    def baseline(self) -> None:
        for _ in range(ROUNDS):
            self.ask("style sheet", "/static/desk.css")

    def browse(self, with_charts: bool = False) -> None:
        for place in range(CHART_ROUNDS if with_charts else ROUNDS):
            number = re.findall(r"/material\?number=(\d+)", self.ask("list", "/"))[place]
            self.ask("advice", f"/material?number={number}")
            if with_charts:
                self.ask("chart", f"/chart.svg?number={number}")
                self.seconds["with chart"].append(
                    self.seconds["advice"][-1] + self.seconds["chart"][-1]
                )
            self.ask("books", f"/books?number={number}")
            self.ask("orders", "/orders")

    def answer(self, morning: subprocess.Popen[bytes]) -> None:
        for action, inside in _FORM.findall(self.ask("list", f"/?waiting=1&on={DAY}")):
            if morning.poll() is not None:
                return
            for _ in range(2):
                self.ask("answer", html.unescape(action), dict(_HIDDEN.findall(inside)))
            self.answered += re.findall(r"number=(\d+)", action)
            self.ask("list", f"/?waiting=1&on={DAY}")
            time.sleep(1)  # or the advice would run out before the morning has begun to write


def large_site(folder: Path, port: int, materials: int = MATERIALS) -> Site:
    """After its first morning."""
    site, _ = example_site(folder, materials)
    if (table := folder / "materials.csv").exists():
        header, *rows = (row.rpartition(",")[0] for row in table.read_text().splitlines())
        rows = [f"{row},planner{place % PLANNERS}@example.org" for place, row in enumerate(rows)]
        table.write_text("\n".join([f"{header},planners", *rows]))
    web = f'[web]\nurl = "http://127.0.0.1:{port}"\nlisten = "127.0.0.1:{port}"\n'
    site.config_path.write_text(site.config_path.read_text().replace("[web]\n", web))
    site = Site.load(site.config_path, environment=False)
    run_morning(site, MorningRequest(day=DAY, now=at_dawn(site, DAY), offline=True))
    return site


def _serve(config: Path, listener: socket.socket, ended: Event) -> None:
    site = Site.load(config, environment=False)
    now = at_dawn(site, DAY + timedelta(1))
    with serving(Desk(site, clock=lambda: now, environment=False), listener):
        ended.wait(600)


def _at_once(planners: list[Planner], work: Callable[[Planner], None]) -> dict[str, list[float]]:
    for planner in planners:
        planner.seconds.clear()
    with ThreadPoolExecutor(len(planners)) as pool:
        list(pool.map(work, planners))
    kinds = {kind: None for planner in planners for kind in planner.seconds}
    timed = {kind: [s for planner in planners for s in planner.seconds[kind]] for kind in kinds}
    for kind, seconds in timed.items():
        _report(kind, seconds)
    return timed


def _report(name: str, seconds: list[float]) -> float:
    median, most = np.percentile(seconds, (50, 95))
    print(f"{name:12} {len(seconds):5} requests, median {median:.3f} s, 95% within {most:.3f} s")
    return float(most)


def _browse(planners: list[Planner], with_charts: bool) -> float:
    """The time within which 95% of the pages came."""
    print("With charts:" if with_charts else "Pages alone:")
    timed = _at_once(planners, lambda planner: planner.browse(with_charts))
    pages = [s for kind in timed if "chart" not in kind for s in timed[kind]]
    return max(_report("all pages", pages), float(np.percentile(timed.get("with chart", 0), 95)))


def _answer_during_the_morning(site: Site, planners: list[Planner]) -> bool:
    print("During the morning:")
    run = ["--config", str(site.config_path), "run", "--offline", "--date", str(DAY + timedelta(1))]
    with subprocess.Popen(
        [sys.executable, "-m", "advisor", *run],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as morning:
        _at_once(planners, lambda planner: planner.answer(morning))
    sent = Counter(number for planner in planners for number in planner.answered)
    with site.ledger() as ledger:
        entries = ledger.entries.latest(None, 10 * MATERIALS)
        advice = ledger.advice.between(DAY, DAY)
        ordered = Counter(o.material for o in ledger.orders.open() if o.source == "advice")
    recorded = Counter(e.content.material for e in entries if e.content.action == "accept")
    print(
        f"{sent.total()} answers were each sent twice during the morning, which ended with exit "
        f"code {morning.returncode}. {recorded.total()} were recorded."
    )
    is_once = sent == recorded and ordered == {number: len(advice[number]) for number in sent}
    return bool(sent) and is_once and morning.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--baseline", type=Path)
    if baseline := parser.parse_args().baseline:
        print(f"{baseline}:", flush=True)
        environment = os.environ | {"PYTHONPATH": str(baseline.resolve())}
        subprocess.run([sys.executable, "-m", "benchmarks.desk"], cwd=baseline, env=environment)
        print("This checkout:")
    processes = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as scratch, listen_on("127.0.0.1", 0) as listener:
        site = large_site(Path(scratch, "site"), listener.getsockname()[1])
        ended = processes.Event()
        server = processes.Process(target=_serve, args=(site.config_path, listener, ended))
        server.start()
        try:
            planners = [Planner(site, index) for index in range(PLANNERS)]
            planners[0].ask("list", "/")
            time.sleep(_DAWN_S)  # the desk reads the morning before anyone is up
            _at_once(planners, Planner.baseline)
            slowest_s = max(_browse(planners, with_charts) for with_charts in (False, True))
            is_sound = _answer_during_the_morning(site, planners)
        finally:
            ended.set()
            server.join()
    return 0 if slowest_s < TARGET_S and is_sound else 1


if __name__ == "__main__":
    sys.exit(main())
