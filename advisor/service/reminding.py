"""Advice to order that nobody has answered goes once more, to its planners and their deputies."""

import hashlib
from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, timedelta

from advisor.ledger.database import instant_text
from advisor.ledger.ledger import Ledger
from advisor.morning.mailing import envelope_for, queue_mail
from advisor.people.deputies import namings, with_deputies
from advisor.people.roles import people_of
from advisor.site.site import Site
from policies.briefing.inputs import advice_key
from reports.mail.reminder import Unanswered, reminder_mail

_TIME_TO_ANSWER = timedelta(hours=1)  # also where the morning ran late, or the advice has changed


def queue_reminders(site: Site, ledger: Ledger, now: datetime) -> int:
    """One a day for each person. Returns how many mails it has queued."""
    day, clock = site.day_of(now), site.settings.remind_time
    if clock is None or now < site.settings.schedule.instant(day, clock):
        return 0
    if not _audiences(site, ledger, now):
        return 0
    with ledger.transaction():  # asked again, so that no answer and no other process comes between
        audiences = _audiences(site, ledger, now)
        for (_, items), addresses in audiences.items():
            digest = hashlib.sha256(f"{ledger.records.head()}{addresses}".encode()).hexdigest()
            envelope = envelope_for(site, addresses, now, identity=f"{day}.{digest[:24]}.reminder")
            queue_mail(ledger, day, "reminder", reminder_mail(day, items, envelope), envelope, "")
    return len(audiences)


def _audiences(
    site: Site, ledger: Ledger, now: datetime
) -> dict[tuple[str, tuple[Unanswered, ...]], list[str]]:
    """Those who share a mail, by its language and content. A deputy also hears of an alarm."""
    day = site.day_of(now)
    audiences: dict[tuple[str, tuple[Unanswered, ...]], list[str]] = defaultdict(list)
    if not (unanswered := _unanswered(site, ledger, day, now)):
        return {}
    reminded = {
        item.recipient.lower()
        for item in ledger.deliveries.between(day, day)
        if item.kind == "reminder" and item.state != "superseded"
    }
    people = people_of(site)
    for address, person in with_deputies(site, people, namings(ledger).values(), day).items():
        own = people[address].materials if address in people else frozenset()
        items = tuple(
            replace(item, is_anothers=item.material.number not in own)
            for item in unanswered
            if person.plans(item.material.number)
            and (item.loads or item.material.number not in own)
        )
        if items and address not in reminded:
            audiences[site.settings.mail.language_of(address), items].append(address)
    return audiences


def _unanswered(site: Site, ledger: Ledger, day: date, now: datetime) -> list[Unanswered]:
    """Most urgent first. Advice whose books have just changed is about to be replaced."""
    query = (
        "SELECT max(number) FROM records WHERE kind = 'decision' AND day = ? AND recorded_at <= ?"
    )
    values = day.isoformat(), instant_text(now - _TIME_TO_ANSWER)
    (old_enough,) = ledger.connection.execute(query, values).fetchone()
    if old_enough is None:
        return []
    loads, stale, found = ledger.advice.between(day, day), ledger.stale.all(), []
    for number, advice in ledger.advice.summaries(day).items():
        waiting = tuple(load.load for load in loads[number] if load.answer == "open")
        is_current = advice.news <= old_enough and number in site.materials and number not in stale
        if is_current and (waiting or advice.short_from):
            standing = (load for load in loads[number] if not load.withdrawn)
            found.append(
                Unanswered(
                    material=site.materials[number].material,
                    loads=waiting,
                    key=advice_key(day, number, standing),
                    short_from=advice.short_from,
                )
            )
    return found
