"""Time every page of the desk, with one material and with 1,000 and ten years of books.

Run: python -m benchmarks.desk_pages [--keep FOLDER]

One visitor with all three roles asks for each page in the desk's own process, first cold and then
three more times. Times are of the CPU. The baseline is the style sheet. `--keep` saves making the
large site again, which takes some minutes and 6 GB of disk.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import median

from advisor.approval.candidates import hand_in
from advisor.approval.evidence import prepare_evidence
from advisor.approval.in_force import PoliciesInForce
from advisor.approval.sets import Submission
from advisor.demo.example_site import at_dawn
from advisor.morning.run import MorningRequest, run_morning
from advisor.sign_in.sessions import Sessions
from advisor.sign_in.store import cookie_key
from advisor.site.site import Site
from advisor.web.app import create_app
from advisor.web.desk import Desk
from benchmarks.desk import MATERIALS, large_site
from benchmarks.morning import DAY
from benchmarks.past_books import add_ten_years
from policies.books.folding import BALANCE_DAYS

TARGET_S = 0.5  # for each page, once the desk has read the morning
_TODAY = DAY + timedelta(1)
_VISITOR = "planner0@example.org"


def _site(folder: Path, materials: int) -> Site:
    if not folder.exists():
        site = large_site(folder, 8080, materials)
        if materials > 1:
            with site.ledger() as ledger:
                add_ten_years(site, ledger, DAY - timedelta(BALANCE_DAYS + 1))
        run_morning(site, MorningRequest(day=_TODAY, now=at_dawn(site, _TODAY), offline=True))
    config = folder / "config.toml"
    if _VISITOR not in (text := config.read_text()):
        roles = f'[roles]\nanalysts = ["{_VISITOR}"]\nauditors = ["{_VISITOR}"]\n'
        own = f'[materials.100234]\nplanners = ["{_VISITOR}"]\n'
        config.write_text(text.replace("[roles]\n", roles).replace("[materials.100234]\n", own))
    return Site.load(config, environment=False)


def _pages(site: Site) -> Iterator[tuple[str, str]]:
    item, of = site.materials["100234"], "number=100234"
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
        offered = Submission(replace(in_force.policy(item.number), urgency_weight=2), {})
        version = in_force.stamp(item.number).version
        orders = (
            o for o in ledger.orders.open() if _VISITOR in site.materials[o.material].planners
        )
        order = next(orders, None)
    name = hand_in(site, offered)
    prepare_evidence(site, offered, item.material, at_dawn(site, _TODAY))
    yield from {
        "style sheet": "/static/desk.css",
        "list of materials": "/",
        "advice": f"/material?{of}",
        "chart": f"/chart.svg?{of}",
        "what-if": f"/what-if?{of}&stock=50",
        "worth, the form": f"/worth?{of}",
        "orders": "/orders",
        "books": f"/books?{of}",
        "loads": f"/books/loads?{of}",
        "upload": "/upload",
        "level": "/level",
        "deputies": "/deputies",
        "browsers": "/sessions",
        "policies": "/policies",
        "candidate, prepared": f"/policies/candidate?name={name}",
        "reports": "/reports",
        "rules in force": "/rules",
        "rules as a page": f"/rules/{version}.html?{of}",
        "audit": "/audit",
        "a day's record": f"/audit/morning?day={_TODAY}",
        "a day's replay": f"/audit/morning?day={_TODAY}&replay=1",
        "a decision": f"/audit/decision?day={_TODAY}&{of}",
        "search in vain": "/audit/orders?name=none",
    }.items()
    if order:
        yield "an order", f"/orders/{order.id}"
        yield "why this order", f"/audit/orders?name={order.reference or order.id}"


def _measure(site: Site) -> dict[str, tuple[float, float]]:
    now = at_dawn(site, _TODAY)
    app = create_app(Desk(site, clock=lambda: now, environment=False))
    app.secret_key, client = cookie_key(site), app.test_client()
    with client.session_transaction() as session:
        session.update(address=_VISITOR, token=Sessions(site, now).begin(_VISITOR, ""))

    def seconds(url: str) -> float:
        start = time.process_time()
        if (status := client.get(url, follow_redirects=True).status_code) not in (200, 422):
            raise RuntimeError(f"{url} answered {status}")
        return time.process_time() - start

    return {
        name: (seconds(url), median(seconds(url) for _ in range(3))) for name, url in _pages(site)
    }


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--keep", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().keep or Path(scratch)
        small, large = (_measure(_site(folder / str(n), n)) for n in (1, MATERIALS))
    print(f"{'Seconds':22}{'One material':>16}{'1,000':>16}\n{'':22}{'   first   again' * 2}")
    for name, times in large.items():
        cells = (f"{s:8.3f}" for s in (*small.get(name, (float("nan"),) * 2), *times))
        print(f"{name:22}{''.join(cells)}")
    return 0 if max(again for _, again in large.values()) < TARGET_S else 1


if __name__ == "__main__":
    sys.exit(main())
