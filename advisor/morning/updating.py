"""Keeping today's advice current: a change to the books works its materials out again at once."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime

from advisor.delivery.dispatch import dispatch
from advisor.ledger.contents import DecisionIndex
from advisor.ledger.deliveries import MailDelivery
from advisor.ledger.ledger import Ledger
from advisor.morning.gathering import gather
from advisor.morning.lock import site_lock
from advisor.morning.mailing import (
    AdviceMails,
    is_correction_owed,
    note_own_change,
    write_corrections,
)
from advisor.morning.production import cut_news, queue_cut_news
from advisor.morning.recording import record_decision
from advisor.orders.bookkeeper import SETTINGS, Bookkeeper, is_overtaken, is_rehearsal
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing
from policies.briefing.morning_brief import brief_morning
from policies.briefing.notices import Notice

_MOST_AT_ONCE = 100  # materials; no other entry can be made meanwhile
_LOCK_PATIENCE_S = 20
# The books give these anew each time. The morning's other notices are about its feeds and mail.
_OF_THE_BOOKS = ("file_doubt", "material_unlisted", "entry_ahead")


@dataclass
class Update:
    briefings: list[MorningBriefing] = field(default_factory=list)  # that were recorded
    changed: set[str] = field(default_factory=set)  # the materials whose advice is another now


def current_morning(site: Site, ledger: Ledger, now: datetime) -> date | None:
    """The day whose advice can still be acted on: today's, or the latest of a rehearsal."""
    today = site.day_of(now)
    day = ledger.records.last_day("decision", today)
    if day is None or is_overtaken(ledger, day, today):
        return None
    return day if day == today or is_rehearsal(site, ledger, today) else None


def bring_up_to_date(
    site: Site, ledger: Ledger, now: datetime, numbers: Collection[str] | None = None
) -> Update:
    """For those materials, or all, whose books have changed. Nothing is fetched or sent."""
    update = Update()
    waiting = [n for n in ledger.stale.all() if numbers is None or n in numbers]
    if not waiting or (day := current_morning(site, ledger, now)) is None:
        return update
    for start in range(0, len(waiting), _MOST_AT_ONCE):
        with ledger.transaction():
            stale = ledger.stale.all()
            own = {n: stale[n] for n in waiting[start : start + _MOST_AT_ONCE] if n in stale}
            if listed := [number for number in own if number in site.materials]:
                _work_out(
                    Bookkeeper(site, ledger, SETTINGS, now), day, listed, {*own.values()}, update
                )
            ledger.stale.clear(own)
    return update


def _work_out(
    keeper: Bookkeeper, day: date, numbers: list[str], makers: set[str], update: Update
) -> None:
    site, ledger = keeper.site, keeper.ledger
    keeper.follow_settings(day, numbers)
    morning, notices = _morning_of(ledger, day)
    gathered = gather(site, ledger, day, notices, numbers)
    briefing = brief_morning(gathered.inputs, gathered.policies)
    gists = ledger.advice.gists(day)
    before = {number: ledger.advice.summary(number, day) for number in gathered.books}
    if record_decision(site, ledger, gathered, briefing, keeper.now, amends=morning) is None:
        return
    update.briefings.append(briefing)
    alarmed = set()
    for number, was in before.items():
        if (new := ledger.advice.summary(number, day)) and new.gist != gists.get(number):
            update.changed.add(number)
            alarmed |= {number} if new.short_from and not (was and was.short_from) else set()
    if len(makers) == 1:
        note_own_change(site, ledger, day, makers.pop(), gists, alarmed)


def _morning_of(ledger: Ledger, day: date) -> tuple[int, list[Notice]]:
    """The number of the day's last whole decision, and what it said of the feeds."""
    number, _ = ledger.records.index("decision", day, day)[-1]
    last = DecisionIndex.from_json(ledger.records.get(number).content)
    return last.amends or number, [n for n in last.inputs.notices if n.code not in _OF_THE_BOOKS]


def send_corrections(site: Site, ledger: Ledger, now: datetime) -> list[MailDelivery]:
    """To planners and production, where the last mail no longer holds. Returns what was tried."""
    morning = current_morning(site, ledger, now)
    day = morning or site.day_of(now)
    is_owed = morning is not None and is_correction_owed(site, ledger, day, now)
    if not (is_owed or cut_news(site, ledger, day)):
        return []
    with site_lock(site, _LOCK_PATIENCE_S):
        mails = write_corrections(site, ledger, day, now) if is_owed else AdviceMails(day, now)
        with ledger.transaction():
            mails.queue(ledger)
            queue_cut_news(site, ledger, day, now)
        tried = dispatch(site, ledger, day, now)
    return [item for item in ledger.deliveries.between(day, day) if item.id in tried]
