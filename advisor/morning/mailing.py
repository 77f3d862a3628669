"""Writing and queueing the mails that a day's advice calls for. Nothing is sent here."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from email.message import EmailMessage

from advisor.ledger.contents import MailContent
from advisor.ledger.deliveries import MailDelivery, MailKind
from advisor.ledger.ledger import Ledger
from advisor.morning.cores import on_cores
from advisor.morning.recorded import current_briefing
from advisor.orders.bookkeeper import readers_day
from advisor.site.mail_settings import name_of
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing
from reports.mail.compose import Envelope, advice_mail


@dataclass(frozen=True)
class _Audience:
    """Recipients who agree in all of this share one mail."""

    materials: frozenset[str]
    language: str
    gist: str
    corrects: str | None


@dataclass(frozen=True)
class _MailNews:
    recipient: str
    audience: _Audience
    was_addressed: bool  # by an earlier mail of that day
    last_mail: int  # the record of the last that may have arrived, or 0


@dataclass
class AdviceMails:
    """Written, and not queued yet."""

    day: date
    now: datetime
    decision: int | None = None
    superseded: list[MailDelivery] = field(default_factory=list)
    written: list[tuple[EmailMessage, Envelope, str]] = field(default_factory=list)

    def queue(self, ledger: Ledger) -> None:
        for delivery in self.superseded:
            ledger.deliveries.mark(delivery, "superseded", self.now)
        for mail, envelope, gist in self.written:
            queue_mail(ledger, self.day, "advice", mail, envelope, gist, self.decision)


def write_advice(
    site: Site, ledger: Ledger, briefing: MorningBriefing, now: datetime
) -> AdviceMails:
    """A whole mail for each recipient to whom this advice, which is recorded, is news.

    The caller holds the site's lock. The ledger is free while the charts are drawn.
    """
    mails = AdviceMails(briefing.day, now)
    audiences: dict[_Audience, list[str]] = defaultdict(list)
    for news in _news(site, ledger, mails):
        audiences[news.audience].append(news.recipient)
    _write(site, ledger, mails, audiences, briefing.for_materials)
    return mails


def write_corrections(site: Site, ledger: Ledger, day: date, now: datetime) -> AdviceMails:
    """Whoever has had the day's mail gets only the materials whose advice has changed since."""
    mails = AdviceMails(day, now)
    audiences: dict[_Audience, list[str]] = defaultdict(list)
    with ledger.snapshot():
        current = ledger.advice.summaries(day)
        for news in (news for news in _news(site, ledger, mails) if news.was_addressed):
            own = news.audience.materials
            changed = frozenset(n for n in own if current[n].news > news.last_mail)
            audiences[replace(news.audience, materials=changed or own)].append(news.recipient)
    _write(
        site,
        ledger,
        mails,
        audiences,
        lambda own: current_briefing(ledger, map(current.__getitem__, own)),
    )
    return mails


def is_correction_owed(site: Site, ledger: Ledger, day: date, now: datetime) -> bool:
    return any(news.was_addressed for news in _news(site, ledger, AdviceMails(day, now)))


def note_own_change(
    site: Site,
    ledger: Ledger,
    day: date,
    maker: str,
    former_gists: Mapping[str, str],
    alarmed: Collection[str],
) -> None:
    """Who made a change has seen the new advice, and needs no mail unless an alarm has arisen.

    On the command line the maker may be a login, which is the first part of an address.
    """
    gists, name = ledger.advice.gists(day), maker.lower()
    last = {
        delivery.recipient.lower(): delivery
        for delivery in ledger.deliveries.between(day, day)
        if delivery.kind == "advice" and delivery.state != "superseded"
    }
    for recipient, materials in _materials_by_planner(site).items():
        address = recipient.lower()
        is_maker = name in (address, address.partition("@")[0])
        mail = last.get(address) if is_maker and materials.isdisjoint(alarmed) else None
        if mail and mail.state == "sent" and mail.gist == _gist(former_gists, materials):
            ledger.deliveries.note_known(mail, _gist(gists, materials))


def _write(
    site: Site,
    ledger: Ledger,
    mails: AdviceMails,
    audiences: Mapping[_Audience, list[str]],
    briefing_of: Callable[[frozenset[str]], MorningBriefing],
) -> None:
    if not audiences:
        return
    day, now = mails.day, mails.now
    mails.decision, _ = ledger.records.index("decision", day, day)[-1]
    head = ledger.records.hash_of(mails.decision)
    # A Message-ID names one mail, also where a decision is mailed a second time.
    earlier = {item.message_id for item in ledger.deliveries.between(day, day)}
    first = 1 + sum(head[:24] in message_id for message_id in earlier)
    letters = []
    for place, (audience, recipients) in enumerate(audiences.items(), first):
        envelope = envelope_for(
            site,
            recipients,
            now,
            identity=f"{day}.{head[:24]}.{place}",
            chain_head=head,
            corrects=audience.corrects,
        )
        envelope = replace(envelope, today=readers_day(ledger, day, site.day_of(now)))
        letters.append((briefing_of(audience.materials), envelope))
    count = sum(len(audience.materials) for audience in audiences)
    written = on_cores(lambda letter: advice_mail(*letter), letters, materials=count)
    for mail, (_, envelope), audience in zip(written, letters, audiences, strict=True):
        mails.written.append((mail, envelope, audience.gist))


def envelope_for(
    site: Site,
    recipients: list[str],
    now: datetime,
    *,
    identity: str,
    chain_head: str = "",
    corrects: str | None = None,
    name_material: bool | None = None,
) -> Envelope:
    mail = site.settings.mail
    return Envelope(
        sender=mail.sender,
        recipients=tuple(recipients),
        names={address: name_of(address) for address in recipients},
        message_id=f"<{identity}@{mail.sender_address.rpartition('@')[2]}>",
        sent_at=now.astimezone(site.settings.schedule.timezone),
        language=mail.language_of(recipients[0]),
        chain_head=chain_head,
        corrects=corrects,
        banner=site.settings.site.banner,
        desk_url=site.settings.web.url,
        site_name=site.settings.site.name,
        name_material=len(site.materials) > 1 if name_material is None else name_material,
    )


def queue_mail(
    ledger: Ledger,
    day: date,
    kind: MailKind,
    mail: EmailMessage,
    envelope: Envelope,
    gist: str,
    decision: int | None = None,
) -> None:
    content = MailContent(
        decision=decision,
        message_id=envelope.message_id,
        recipients=envelope.recipients,
        message=mail.as_bytes().decode("ascii"),
    )
    with ledger.transaction():
        record = ledger.records.append("mail", day, envelope.sent_at, content.to_json())
        ledger.deliveries.queue(
            mail=record.number,
            day=day,
            kind=kind,
            recipients=envelope.recipients,
            message_id=envelope.message_id,
            gist=gist,
            at=envelope.sent_at,
        )


def _news(site: Site, ledger: Ledger, outcome: AdviceMails) -> Iterator[_MailNews]:
    """A mail that a mistyped date sent ahead of its day does not stand in for that day's."""
    day = outcome.day
    has_come = day <= site.day_of(outcome.now)
    earlier: dict[str, list[MailDelivery]] = defaultdict(list)
    for delivery in ledger.deliveries.between(day, day):
        if has_come and site.day_of(delivery.updated_at) < day:
            outcome.superseded += [delivery] if delivery.state in ("pending", "deferred") else []
        elif delivery.kind == "advice" and delivery.state not in ("superseded", "expired"):
            earlier[delivery.recipient.lower()].append(delivery)

    gists = ledger.advice.gists(day)
    for recipient, materials in _materials_by_planner(site).items():
        gist, mails = _gist(gists, materials), earlier[recipient.lower()]
        was_addressed = bool(mails)
        while mails and mails[-1].gist != gist and mails[-1].state in ("pending", "deferred"):
            outcome.superseded.append(mails.pop())
        if (mails and mails[-1].gist == gist) or not (own := materials & gists.keys()):
            continue
        last = mails[-1] if mails and mails[-1].state != "refused" else None
        language = site.settings.mail.language_of(recipient)
        audience = _Audience(frozenset(own), language, gist, last.message_id if last else None)
        yield _MailNews(recipient, audience, was_addressed, last.mail if last else 0)


def _materials_by_planner(site: Site) -> dict[str, frozenset[str]]:
    spelling: dict[str, str] = {}
    materials: dict[str, set[str]] = defaultdict(set)
    for item in site.materials.values():
        for planner in item.planners:
            materials[spelling.setdefault(planner.lower(), planner)].add(item.number)
    return {planner: frozenset(numbers) for planner, numbers in materials.items()}


def _gist(gists: Mapping[str, str], materials: frozenset[str]) -> str:
    """What one planner is told to do."""
    told = ", ".join(gists[number] for number in sorted(materials) if number in gists)
    return hashlib.sha256(f"[{told}]".encode()).hexdigest()
