"""Sending what the ledger has queued: note the attempt, send, note the outcome."""

import time
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import groupby
from pathlib import Path

from advisor.atomic import write_atomically
from advisor.delivery.pacing import THROTTLE_PAUSE, resumption
from advisor.delivery.replies import SendResult, is_throttled
from advisor.delivery.smtp import send
from advisor.ledger.contents import MailContent
from advisor.ledger.deliveries import DeliveryState, MailDelivery
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from policies.errors import InputError
from reports.mail.compose import browser_view

SIGN_IN_MARK = "-sign-in-"  # in the name of an outbox file that holds a code


def dispatch(site: Site, ledger: Ledger, day: date, now: datetime) -> set[int]:
    """Try each undelivered mail of `day` once, and say which. The caller holds the site's lock.

    A mail whose fate a crash left unknown goes again, under the same Message-ID. Once the
    server asks for fewer mails a minute, the rest wait, and no call tries any until that is over.
    """
    _drop_former_planners(site, ledger, day, now)
    _drop_outdated_reminders(ledger, now)
    waiting = [delivery for delivery in ledger.deliveries.undelivered() if delivery.day == day]
    if (until := resumption(waiting)) and until - THROTTLE_PAUSE <= now < until:
        return set()
    tried, started = set[int](), time.monotonic()
    for number, group in groupby(waiting, key=lambda delivery: delivery.mail):
        deliveries = list(group)
        message = MailContent.from_json(ledger.records.get(number).content).message.encode()
        with ledger.transaction():
            for delivery in deliveries:
                ledger.deliveries.mark(delivery, "sending", now)
        recipients = [delivery.recipient for delivery in deliveries]
        outcomes = transmit(site, message, recipients, outbox_path(site, deliveries[0]))
        tried |= {delivery.id for delivery in deliveries}
        at = now + timedelta(seconds=int(time.monotonic() - started))
        with ledger.transaction():
            for delivery in deliveries:
                outcome = outcomes[delivery.recipient]
                ledger.deliveries.mark(delivery, _state(delivery, outcome), at, outcome.detail)
                if outcome.state == "sent":
                    _drop_overtaken(ledger, delivery, at)
        if any(is_throttled(outcome.detail) for outcome in outcomes.values()):
            break
    return tried


def _drop_former_planners(site: Site, ledger: Ledger, day: date, now: datetime) -> None:
    """An address that was taken out of the settings is not tried again."""
    with suppress(InputError):  # a broken materials table must not hold up word of it
        planners = planners_of(site)
        for item in ledger.deliveries.undelivered():
            if item.day == day and item.kind == "advice" and item.recipient.lower() not in planners:
                ledger.deliveries.mark(item, "superseded", now, item.detail)


def _drop_outdated_reminders(ledger: Ledger, now: datetime) -> None:
    """After an entry, one may ask for what is ordered already. What is open is asked anew."""
    for item in ledger.deliveries.undelivered():
        if item.kind == "reminder" and ledger.entries.materials_after(item.mail):
            ledger.deliveries.mark(item, "superseded", now, item.detail)


def _state(before: MailDelivery, outcome: SendResult) -> DeliveryState:
    """A mail that may have arrived stays in doubt, so that any successor is a correction."""
    in_doubt = outcome.may_have_left or before.state == "sending"
    return "sending" if outcome.state == "deferred" and in_doubt else outcome.state


def _drop_overtaken(ledger: Ledger, sent: MailDelivery, now: datetime) -> None:
    """Old advice must not arrive after its correction, nor word of a failure after the advice."""
    for older in ledger.deliveries.undelivered_to(sent.recipient, sent.day):
        if older.id < sent.id and sent.kind == "advice":
            ledger.deliveries.mark(older, "superseded", now)


def planners_mail(site: Site, ledger: Ledger, day: date) -> list[MailDelivery]:
    """The newest advice mail of `day` for each of the site's present planners."""
    newest = {
        delivery.recipient.lower(): delivery
        for delivery in ledger.deliveries.between(day, day)
        if delivery.kind == "advice" and delivery.state != "superseded"
    }
    return [newest[planner] for planner in sorted(planners_of(site).keys() & newest.keys())]


def planners_without_mail(site: Site, ledger: Ledger, day: date) -> list[str]:
    """Those named since the morning of `day` ran, as when a wrong address was corrected."""
    addressed = {delivery.recipient.lower() for delivery in planners_mail(site, ledger, day)}
    return [address for key, address in planners_of(site).items() if key not in addressed]


def planners_of(site: Site) -> dict[str, str]:
    """Each address as it is written, by its lower case."""
    return {name.lower(): name for item in site.materials.values() for name in item.planners}


def requeue_refused(site: Site, ledger: Ledger, day: date, now: datetime) -> None:
    """Only on request, after someone has mended the mailbox or the relay."""
    with ledger.transaction():
        for delivery in planners_mail(site, ledger, day):
            if delivery.state == "refused":
                ledger.deliveries.mark(delivery, "pending", now)


def expire_before(ledger: Ledger, day: date, now: datetime) -> None:
    """Give up on earlier days' mail: "order today", read a day late, would mislead."""
    with ledger.transaction():
        for delivery in ledger.deliveries.undelivered():
            if delivery.day < day:
                ledger.deliveries.mark(delivery, "expired", now, delivery.detail)


def outbox_path(site: Site, delivery: MailDelivery) -> Path:
    return site.outbox / f"{delivery.day}-{delivery.kind}-{delivery.mail}.eml"


def transmit(
    site: Site, message: bytes, recipients: list[str], path: Path, mode: int = 0o666
) -> dict[str, SendResult]:
    """By SMTP or, without mail.host, to `path` with an .html copy beside it."""
    if site.settings.mail.host is not None:
        return send(site.settings.mail, message, recipients)
    try:
        write_atomically(path.with_suffix(".html"), browser_view(message).encode(), mode=mode)
        write_atomically(path, message, mode=mode)
        outcome = SendResult("sent", f"written to {path}")
    except OSError as error:
        outcome = SendResult("deferred", f"{path} cannot be written: {error.strerror}.")
    return dict.fromkeys(recipients, outcome)
