"""Time answers and counts at the desk, with 1,000 materials and ten years of books.

Run: python -m benchmarks.books

Each time runs from sending the form to the end of the page that follows, which shows the new
advice. The baseline is the same on a site without a past. Needs the test dependencies, a Unix
and 12 GB of disk.
"""

import html
import re
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from advisor.demo.example_site import at_dawn
from advisor.morning.run import MorningRequest, run_morning
from advisor.web.desk import Desk
from advisor.web.server import listen_on, serving
from benchmarks.desk import Planner, large_site
from benchmarks.morning import DAY
from benchmarks.past_books import add_ten_years
from policies.books.folding import BALANCE_DAYS

TARGET_S = 0.5  # for 95% of requests
_TODAY = DAY + timedelta(1)
_MATERIALS = 40  # of one planner
_FORM = r'<form method="post" action="({}[^"]*)">(.*?)</form>'
_HIDDEN = re.compile(r'name="(\w+)" value="([^"]*)"')


def _send(planner: Planner, page: str, action: str, typed: dict[str, str]) -> float | None:
    """The seconds until the next page has come, or None if this one has no such form."""
    found = re.search(_FORM.format(action), planner.ask("form", page), re.S)
    if found is None:
        return None
    form = dict(_HIDDEN.findall(found[2])) | typed
    start = time.perf_counter()
    planner.ask("entry", html.unescape(found[1]), form)
    after = planner.ask("advice", f"/material?{page.partition('?')[2]}")
    if "Recorded." not in after:
        raise RuntimeError(f"{action} recorded nothing.")
    return time.perf_counter() - start


def _entries(planner: Planner) -> dict[str, list[float]]:
    listed = "".join(planner.ask("list", f"/?page={page}") for page in (1, 2))
    seconds: dict[str, list[float | None]] = {"answer": [], "stock count": []}
    for number in list(dict.fromkeys(re.findall(r"/material\?number=(\d+)", listed)))[:_MATERIALS]:
        count, where = {"quantity": "0", "day": str(_TODAY)}, f"?number={number}"
        seconds["stock count"].append(_send(planner, f"/books{where}", "/books/count", count))
        seconds["answer"].append(_send(planner, f"/material{where}", "/material/accept", {}))
    return {name: [s for s in timed if s is not None] for name, timed in seconds.items()}


def _measure(has_past: bool) -> float:
    with tempfile.TemporaryDirectory() as scratch, listen_on("127.0.0.1", 0) as listener:
        site = large_site(Path(scratch, "site"), listener.getsockname()[1])
        if has_past:
            with site.ledger() as ledger:
                add_ten_years(site, ledger, DAY - timedelta(BALANCE_DAYS + 1))
        now, start = at_dawn(site, _TODAY), time.process_time()
        run_morning(site, MorningRequest(day=_TODAY, now=now, offline=True))
        print(f"A ledger of {site.ledger_path.stat().st_size / 1e6:,.0f} MB:")
        print(f"  morning      {time.process_time() - start:.1f} s of CPU")
        with serving(Desk(site, clock=lambda: now, environment=False), listener):
            timed = _entries(Planner(site, 0))
    for name, seconds in timed.items():
        median, most = np.percentile(seconds, (50, 95))
        print(f"  {name:12} {len(seconds):3} times, median {median:.3f} s, 95% within {most:.3f} s")
    return max(float(np.percentile(seconds, 95)) for seconds in timed.values())


def main() -> int:
    _measure(has_past=False)
    return 0 if _measure(has_past=True) < TARGET_S else 1


if __name__ == "__main__":
    sys.exit(main())
