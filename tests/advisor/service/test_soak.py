"""A year alone: a fake clock, a synthetic river, and servers that fail at seeded random."""

import random
from collections import Counter, defaultdict
from datetime import date, time, timedelta

from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import confirm, count_stock
from policies.terms.calendar import days_from
from tests.support.live_plant import at
from tests.support.mail_server import PLANNER
from tests.support.policies import synthetic_history

FIRST, LAST = date(2027, 1, 1), date(2027, 12, 31)
OTHER = "buyer@example.org"
FEED_FAULTS = ("500", "503", "404", "hang_up", "html", "garbage", "cut")
WAKE_UPS = (time(5, 59), time(6), time(6, 1), time(7), time(14), time(15), time(23))
MENDED_AT = time(15)  # every fault of a day but a dead gauge ends by then


def break_feeds(river, rng):
    for route in ("measurements", "series", "forecast", "outlook"):
        if rng.random() < 0.15:
            river.fail(route, rng.choice(FEED_FAULTS))
    value = rng.choice([99999, -888, 1100, *[None] * 20])
    river.edit_rows = lambda rows: [*rows[:-1], {**rows[-1], "value": value}] if value else rows


def break_mail(mail, rng):
    draw = rng.random()
    mail.refuse = {rng.choice([PLANNER, OTHER]): "450 Greylisted"} if draw < 0.1 else {}
    mail.refuse_sender = "421 Shutting down" if 0.1 <= draw < 0.2 else None
    mail.refuse_message = "451 Try later" if 0.2 <= draw < 0.3 else None
    mail.hang_up_after_taking = 0.3 <= draw < 0.35


def mend_mail(mail):
    mail.refuse, mail.hang_up_after_taking = {}, False
    mail.refuse_sender = mail.refuse_message = None


def test_every_due_date_gets_exactly_one_message_id_per_recipient(live):
    rng, river, mail = random.Random(0), live.river, live.mail
    river.history, river.step = synthetic_history(2, first_year=2026), timedelta(hours=12)
    live.configure(
        **mail.environment(recipients=[PLANNER, OTHER]),
        ADVISOR_SCHEDULE__WEEKDAYS='["sun", "mon", "tue", "wed", "thu", "fri"]',
    )
    site, service = live.plant.site, live.start_service()
    # The settings never change here, and reading them anew would be a third of the test's time.
    live.monkeypatch.setattr("advisor.site.site.Site.load", lambda path: site)
    message_ids, kinds = defaultdict(set), Counter()
    dead_gauge = {
        FIRST + timedelta(start + n) for start in rng.sample(range(360), 3) for n in range(4)
    }

    for day in days_from(FIRST, LAST):
        river.today = day
        if day.weekday() == FIRST.weekday():
            with site.ledger() as ledger:
                keeper = Bookkeeper(site, ledger, "p", at(5, day=day))
                count_stock(keeper, "100234", rng.randrange(60, 170), day)
                confirm(keeper, ["100234"])
        break_feeds(river, rng)
        down_until = time(7) if rng.random() < 0.05 else time(0)
        for river.clock in WAKE_UPS:
            break_mail(mail, rng)
            if river.clock >= MENDED_AT:
                river.mend()
                mend_mail(mail)
            if day in dead_gauge:
                river.fail("gauge", "503")
            if river.clock == down_until or rng.random() < 0.02:
                service = live.start_service()
            if river.clock >= down_until:
                service.attend(at(river.clock.hour, river.clock.minute, day=day))
            assert river.clock >= time(6) or not mail.received
        for received in mail.received:
            kinds["no advice" if b"No advice today" in received.raw else "advice"] += 1
            for recipient in received.recipients:
                kinds["repeat"] += received.message_id in message_ids[day, recipient]
                message_ids[day, recipient].add(received.message_id)
        mail.received.clear()

    due = [day for day in days_from(FIRST, LAST) if day.weekday() != 5]
    expected = {(day, recipient): 1 for day in due for recipient in (PLANNER, OTHER)}
    assert {key: len(ids) for key, ids in message_ids.items()} == expected
    assert len(set().union(*message_ids.values())) == len(due)
    assert kinds["repeat"] > 0, "no mail was left in doubt, so the test proved too little"
    assert 0 < kinds["no advice"] < 20
    with site.ledger() as ledger:
        archived = [issue.issued for issue in ledger.river.issues(FIRST) if issue.kind == "daily"]
        assert archived == list(days_from(FIRST, LAST))
        assert not ledger.deliveries.undelivered()
    live.plant.do("audit", "verify")
