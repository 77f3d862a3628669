"""Sending what the ledger has queued: note the attempt, send, note the outcome."""

from datetime import date, datetime
from itertools import groupby
from pathlib import Path

from advisor.atomic import write_atomically
from advisor.delivery.smtp import Outcome, send
from advisor.ledger.contents import MailContent
from advisor.ledger.deliveries import Delivery
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from reports.mail.compose import browser_view


def dispatch(site: Site, ledger: Ledger, day: date, now: datetime) -> None:
    """Try each undelivered mail of `day` once. The caller holds the site's lock.

    A mail whose fate a crash left unknown goes again, byte for byte, so under its Message-ID.
    """
    waiting = [delivery for delivery in ledger.deliveries.undelivered() if delivery.day == day]
    for number, group in groupby(waiting, key=lambda delivery: delivery.mail):
        deliveries = list(group)
        message = MailContent.from_json(ledger.records.get(number).content).message.encode()
        with ledger.transaction():
            for delivery in deliveries:
                ledger.deliveries.mark(delivery, "sending", now)
        recipients = [delivery.recipient for delivery in deliveries]
        outcomes = transmit(site, message, recipients, outbox_path(site, deliveries[0]))
        with ledger.transaction():
            for delivery in deliveries:
                outcome = outcomes[delivery.recipient]
                ledger.deliveries.mark(delivery, outcome.state, now, outcome.detail)


def expire_before(ledger: Ledger, day: date, now: datetime) -> None:
    """Give up on earlier days' mail: "order today", read a day late, would mislead."""
    with ledger.transaction():
        for delivery in ledger.deliveries.undelivered():
            if delivery.day < day:
                ledger.deliveries.mark(delivery, "expired", now, delivery.detail)


def outbox_path(site: Site, delivery: Delivery) -> Path:
    return site.outbox / f"{delivery.day}-{delivery.kind}-{delivery.mail}.eml"


def transmit(site: Site, message: bytes, recipients: list[str], path: Path) -> dict[str, Outcome]:
    """By SMTP or, without mail.host, to `path` with an .html copy beside it."""
    if site.settings.mail.host is not None:
        return send(site.settings.mail, message, recipients)
    try:
        write_atomically(path.with_suffix(".html"), browser_view(message).encode())
        write_atomically(path, message)
        outcome = Outcome("sent", f"written to {path}")
    except OSError as error:
        outcome = Outcome("deferred", f"{path} cannot be written: {error.strerror}.")
    return dict.fromkeys(recipients, outcome)
