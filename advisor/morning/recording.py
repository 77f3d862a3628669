"""Recording a decision and the mails that it calls for. Nothing is sent here."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from email.message import EmailMessage
from importlib.metadata import version

from advisor.ledger.advice import Summary
from advisor.ledger.contents import DecisionContent, MailContent
from advisor.ledger.deliveries import MailDelivery, MailKind
from advisor.ledger.ledger import Ledger
from advisor.ledger.records import Record
from advisor.orders.answers import put_advice
from advisor.orders.bookkeeper import readers_day
from advisor.site.mail_settings import name_of
from advisor.site.settings_file import recordable
from advisor.site.site import Site
from policies.briefing.advice import RULES_VERSION
from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.inputs import MorningInputs, ShortageTold
from reports.mail.compose import Envelope, advice_mail


@dataclass(frozen=True)
class _Audience:
    """Recipients who agree in all of this share one mail."""

    materials: frozenset[str]
    language: str
    gist: str
    corrects: str | None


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


def record_advice(
    site: Site,
    ledger: Ledger,
    inputs: MorningInputs,
    briefing: MorningBriefing,
    now: datetime,
    *,
    always: bool = False,
) -> AdviceMails:
    """Write a mail for each recipient to whom this advice is news. A mere rerun records nothing.

    The caller holds the site's lock. The ledger is free while the charts are drawn.
    """
    mails = AdviceMails(inputs.day, now)
    audiences = _audiences(site, ledger, briefing, mails)
    if not (audiences or always or mails.superseded):
        return mails
    decision = _record_decision(site, ledger, inputs, briefing, now)
    mails.decision = decision.number
    # A Message-ID names one mail, also where a decision is mailed a second time.
    earlier = {item.message_id for item in ledger.deliveries.between(inputs.day, inputs.day)}
    first = 1 + sum(decision.hash[:24] in message_id for message_id in earlier)
    for place, (audience, recipients) in enumerate(audiences.items(), first):
        envelope = envelope_for(
            site,
            recipients,
            now,
            identity=f"{inputs.day}.{decision.hash[:24]}.{place}",
            chain_head=decision.hash,
            corrects=audience.corrects,
        )
        envelope = replace(envelope, today=readers_day(ledger, inputs.day, site.day_of(now)))
        mail = advice_mail(briefing.for_materials(audience.materials), envelope)
        mails.written.append((mail, envelope, audience.gist))
    return mails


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


def _audiences(
    site: Site, ledger: Ledger, briefing: MorningBriefing, outcome: AdviceMails
) -> dict[_Audience, list[str]]:
    """A mail that a mistyped date sent ahead of its day does not stand in for that day's."""
    has_come = briefing.day <= site.day_of(outcome.now)
    earlier: dict[str, list[MailDelivery]] = defaultdict(list)
    for delivery in ledger.deliveries.between(briefing.day, briefing.day):
        if has_come and site.day_of(delivery.updated_at) < briefing.day:
            outcome.superseded += [delivery] if delivery.state in ("pending", "deferred") else []
        elif delivery.kind == "advice" and delivery.state not in ("superseded", "expired"):
            earlier[delivery.recipient.lower()].append(delivery)

    audiences: dict[_Audience, list[str]] = defaultdict(list)
    for recipient, materials in _materials_by_planner(site).items():
        gist, mails = _gist(briefing.for_materials(materials)), earlier[recipient.lower()]
        while mails and mails[-1].gist != gist and mails[-1].state in ("pending", "deferred"):
            outcome.superseded.append(mails.pop())
        if mails and mails[-1].gist == gist:
            continue
        corrects = mails[-1].message_id if mails and mails[-1].state != "refused" else None
        language = site.settings.mail.language_of(recipient)
        audiences[_Audience(materials, language, gist, corrects)].append(recipient)
    return audiences


def _materials_by_planner(site: Site) -> dict[str, frozenset[str]]:
    spelling: dict[str, str] = {}
    materials: dict[str, set[str]] = defaultdict(set)
    for item in site.materials.values():
        for planner in item.planners:
            materials[spelling.setdefault(planner.lower(), planner)].add(item.number)
    return {planner: frozenset(numbers) for planner, numbers in materials.items()}


def _gist(briefing: MorningBriefing) -> str:
    """What the planner is told to do. Other figures may move without calling for a correction."""
    told = sorted(
        (
            item.material.number,
            item.advice is not None,
            [(order.order_type, order.quantity_teu, str(order.due)) for order in item.orders],
            item.stock is not None and item.stock.alarm,
        )
        for item in briefing.materials
    )
    return hashlib.sha256(repr(told).encode()).hexdigest()


def _record_decision(
    site: Site, ledger: Ledger, inputs: MorningInputs, briefing: MorningBriefing, now: datetime
) -> Record:
    """Not twice in a row, as after a crash before its mails were queued."""
    day, items = inputs.day, {item.material.number: item for item in briefing.materials}
    content = DecisionContent(
        software_version=version("kaub-advisor"),
        rules_version=RULES_VERSION,
        settings=recordable(site.settings),
        inputs=inputs,
        advice={number: item.advice for number, item in items.items() if item.advice},
        no_advice={number: item.no_advice for number, item in items.items() if item.no_advice},
        band_chances={number: _band_chances(item) for number, item in items.items() if item.barge},
    ).to_json()
    for number, _ in ledger.records.index("decision", day, day)[-1:]:
        if (last := ledger.records.get(number)).content == content:
            return last
    told = {item.material.number: item.shortage_told for item in inputs.materials}
    with ledger.transaction():
        put_advice(ledger, day, briefing.materials)
        record = ledger.records.append("decision", day, now, content)
        ledger.advice.put_summaries(
            [
                _summary(record, place, item, told[item.material.number])
                for place, item in enumerate(briefing.materials)
            ]
        )
    return record


def _band_chances(item: MaterialBriefing) -> tuple[float, ...]:
    if item.river is None or item.barge is None:
        return ()
    tariff = item.material.case.tariff
    chances = item.river.band_chances(tariff, tariff.pricing_day(item.barge.due))
    return tuple(round(chance, 6) for chance in chances)


def _summary(
    record: Record, place: int, item: MaterialBriefing, told: ShortageTold | None
) -> Summary:
    stock = item.stock
    short_from = None
    if stock and stock.alarm:
        short_from = stock.unavoidable.first_day if stock.unavoidable else record.day
    return Summary(
        day=record.day,
        material=item.material.number,
        decision=record.number,
        place=place,
        advised=item.advice is not None,
        stock_teu=stock.position.morning_teu if stock else None,
        cover_days=stock.cover_days if stock else None,
        short_from=short_from,
        alarm_since=short_from and (told.since if told else record.day),
    )
