"""Time the desk's answer to an offer, for the works in the drought of 2026, on loopback.

Run: python -m benchmarks.worth_speed

The planner opens the form and types for ten seconds, while the site is played as it is. After a
change to the books, an offer that is sent at once has to wait for that too. The standard error is
that of a sure load of 1,000 t, as a share of its worth. Exits 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import requests

from advisor.demo.desk import demo_desk
from advisor.demo.playing import WORKS_MORNING, play_up_to

MATERIALS, TYPING_S, MOST_S, MOST_ERROR = ("300100", "300400", "300500"), 10, 2, 0.03
DUE = WORKS_MORNING + timedelta(4)
LOAD = {"ask": "load", "load": "1000", "due": str(DUE), "rate": "90"}
OFFERS = {
    "A sure load": LOAD,
    "A barge that meets the river": LOAD | {"type": "barge", "due": str(DUE + timedelta(14))},
    "A third train": {
        "ask": "slots",
        "limit": "trains",
        "slots": "3",
        "until": str(DUE + timedelta(21)),
    },
}


def _answer_s(session: requests.Session, url: str, offer: dict[str, str]) -> float:
    began = time.perf_counter()
    while "Refresh" in (reply := session.get(url, params=offer)).headers:
        pass
    reply.raise_for_status()
    return time.perf_counter() - began


def _advisor(folder: Path, *words: str) -> str:
    command = [sys.executable, "-m", "advisor", "--config", str(folder / "config.toml"), *words]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch, requests.Session() as session:
        folder, shares = Path(scratch, "site"), []
        with demo_desk(lambda url: play_up_to(folder, "works", WORKS_MORNING, url)) as links:
            for number in MATERIALS:  # this also compiles the simulator
                words = ["--material", number, "--date", str(WORKS_MORNING), "--offline", "--json"]
                found = json.loads(_advisor(folder, "worth", "--load=1000", f"--due={DUE}", *words))
                shares.append(found["standard_error_eur"] / found["break_even_eur"])
                print(f"{number}: {found['sentence']} Standard error: {shares[-1]:.1%}")
            url = f"{session.get(links['planner']).url}worth?number={MATERIALS[0]}"
            session.get(url).raise_for_status()
            time.sleep(TYPING_S)
            seconds = {name: _answer_s(session, url, offer) for name, offer in OFFERS.items()}
            for name, taken_s in seconds.items():
                print(f"{name:42} {taken_s:5.2f} s")
            words = ["--material", MATERIALS[0], "--date", str(WORKS_MORNING)]
            _advisor(folder, "stock", "set", "5000", *words)
            name = "A sure load, at once after a new count"
            print(f"{name:42} {_answer_s(session, url, LOAD):5.2f} s")
    return 0 if max(seconds.values()) <= MOST_S and max(shares) <= MOST_ERROR else 1


if __name__ == "__main__":
    sys.exit(main())
