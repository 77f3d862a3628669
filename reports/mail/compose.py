"""A morning as a finished message: headers, text, HTML, chart and attachments."""

import base64
import email
import email.policy
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from email.header import Header
from email.message import EmailMessage
from email.utils import parseaddr
from functools import cache

from policies.briefing.briefing import MorningBriefing
from reports.mail.addresses import address_header
from reports.mail.attachments import Attachment, orders_file, traces_file
from reports.mail.chart import chart_png
from reports.mail.html import Picture, letter_html
from reports.mail.letter import Letter, clipped, joined, one_line
from reports.mail.links import AsLink, Offering, as_command
from reports.mail.morning import failure_letter, morning_letter
from reports.mail.site_chart import site_caption, site_drawing
from reports.mail.stock import range_caption
from reports.mail.text import letter_text
from reports.wording.language import Words, words_in
from reports.wording.orders import material_text

# Gmail clips a mail near 102 KB. This holds for text, HTML and chart together, as encoded.
MOST_BODY_BYTES = 88_000
# Tried in turn until the body fits: (entries of a list, characters of a line).
_CUTS = ((40, 2000), (25, 1000), (16, 600), (10, 400), (8, 400), (6, 300), (3, 200), (1, 100))
_LONGEST_SUBJECT = 250
_SITE_DPI = 140  # its plain bars need less than the curves of a chart

# Headers that are encoded here must go out as they are.
_WIRE = email.policy.SMTP.clone(cte_type="7bit", refold_source="none")


@dataclass(frozen=True)
class Envelope:
    sender: str
    recipients: tuple[str, ...]
    message_id: str
    sent_at: datetime  # in the site's zone
    language: str
    chain_head: str = ""
    corrects: str | None = None  # the Message-ID of the mail that this one replaces
    banner: str = ""  # the site's own line atop each mail
    site_name: str = ""
    name_material: bool = False  # the site has several materials, so commands name theirs
    names: Mapping[str, str] = field(default_factory=dict)  # of recipients, by address
    today: date | None = None  # the reader's day, if not that of `sent_at`
    desk_url: str = ""  # with it, the mail offers links in place of commands


@dataclass(frozen=True)
class _Chart:
    picture: Picture
    png: bytes


def advice_mail(briefing: MorningBriefing, envelope: Envelope) -> EmailMessage:
    words = words_in(envelope.language).as_of(
        briefing.day, envelope.today or envelope.sent_at.date()
    )
    letter = morning_letter(
        words, briefing, banner=envelope.banner, name_material=envelope.name_material
    )
    letter = _marked(words, letter, envelope)
    site = _site_chart(words, briefing)
    # For several materials the site's picture stands alone, as two would crowd out the text.
    chart = None if site and len(briefing.materials) > 1 else _chart(words, briefing)
    charts = [*filter(None, (site, chart))]
    tries = [(charts, _CUTS[0])] * (len(charts) > 1) + [(charts[:1], cut) for cut in _CUTS]
    shown, message = _first_that_fits(words, letter, briefing.day, envelope, tries)
    attachments = []
    if len(briefing.materials) > 1:
        attachments.append(orders_file(words, briefing))
    if attachments or shown != letter:
        attachments.append(traces_file(words, briefing, letter, _offering(envelope)))
    return _addressed(message, letter.subject, envelope, attachments)


def _first_that_fits(
    words: Words,
    letter: Letter,
    day: date,
    envelope: Envelope,
    tries: Sequence[tuple[list["_Chart"], tuple[int, int]]],
) -> tuple[Letter, EmailMessage]:
    """Or the last. A long digest never fits at once, so it starts in the middle."""

    @cache
    def tried(place: int) -> tuple[Letter, EmailMessage, bool]:
        pictures, cut = tries[place]
        shown = letter.shortened(words, *cut)
        message = _body(shown, day, envelope, pictures)
        return shown, message, len(message.as_bytes()) <= MOST_BODY_BYTES

    is_long = any(len(section.entries) > _CUTS[0][0] for section in letter.attention)
    place = len(tries) // 2 if is_long else 0
    while place and tried(place)[2] and tried(place - 1)[2]:
        place -= 1
    while place + 1 < len(tries) and not tried(place)[2]:
        place += 1
    return tried(place)[:2]


def failure_mail(day: date, cause: str, envelope: Envelope) -> EmailMessage:
    words = words_in(envelope.language).as_of(day, envelope.sent_at.date())
    letter = _marked(words, failure_letter(words, day, cause, banner=envelope.banner), envelope)
    return letter_mail(letter, day, envelope)


def letter_mail(
    letter: Letter, day: date, envelope: Envelope, attachments: Sequence[Attachment] = ()
) -> EmailMessage:
    """A letter without a chart."""
    return _addressed(_body(letter, day, envelope, []), letter.subject, envelope, attachments)


def browser_view(raw_message: bytes) -> str:
    """The HTML part as a page that stands alone, with the chart inside it."""
    message = email.message_from_bytes(raw_message, policy=email.policy.default)
    page = ""
    for part in message.walk():
        if part.get_content_type() == "text/html" and not part.is_attachment():
            page = part.get_content().replace("\r\n", "\n")
        elif content_id := part["Content-ID"]:
            inline = f"data:image/png;base64,{base64.b64encode(part.get_content()).decode()}"
            page = page.replace(f'src="cid:{content_id.strip("<>")}"', f'src="{inline}"')
    return page


def _marked(words: Words, letter: Letter, envelope: Envelope) -> Letter:
    if envelope.chain_head:
        witness = words.say("Audit chain head: {checksum}", checksum=envelope.chain_head)
        letter = replace(letter, footer=(*letter.footer, witness))
    if envelope.corrects:
        letter = replace(
            letter,
            subject=words.say("Correction: {subject}", subject=letter.subject),
            correction=words.say(
                "Correction: new inputs changed the advice. For each material below, this mail "
                "replaces the earlier one. If you have ordered on that, record the order."
            ),
        )
    return letter


def _chart(words: Words, briefing: MorningBriefing) -> _Chart | None:
    """Of the most urgent material among those with most to draw."""
    item = max(briefing.materials, key=lambda it: bool(it.stock) + bool(it.river), default=None)
    if item is None or not (item.stock or item.river):
        return None
    png = chart_png(words, briefing, item)
    shows = [words.say("the river's level and forecast over the tariff bands")] * bool(item.river)
    shows += [words.say("the projected stock")] * bool(item.stock)
    picture = Picture(
        name="chart",
        content_id=_content_id(png),
        description=words.say("Chart: {panels}", panels=words.listing(shows)),
        heading=clipped(material_text(item.material), 80) if len(briefing.materials) > 1 else "",
        caption=range_caption(words, item.stock, item.material.case) if item.stock else "",
    )
    return _Chart(picture, png)


def _site_chart(words: Words, briefing: MorningBriefing) -> _Chart | None:
    """Of the most urgent material that shares a limit, and of all that it is linked with."""
    from reports.mail.drawing_png import as_png  # matplotlib takes half a second to import

    site = next((item.site for item in briefing.materials if item.site), None)
    if site is None:
        return None
    png = as_png(site_drawing(words, site, briefing.day), _SITE_DPI)
    picture = Picture(
        name="site",
        content_id=_content_id(png),
        description=words.say("Chart: each material's cover and cuts, and the shared slots"),
        heading=words.say("The next four weeks"),
        caption=site_caption(words, site),
    )
    return _Chart(picture, png)


def _content_id(png: bytes) -> str:
    """Some clients cache pictures by it, so each chart needs its own."""
    return f"chart.{hashlib.sha256(png).hexdigest()[:16]}@kaub-advisor"


def _offering(envelope: Envelope) -> Offering:
    if not envelope.desk_url:
        return as_command
    return AsLink(words_in(envelope.language), envelope.desk_url)


def _body(letter: Letter, day: date, envelope: Envelope, charts: list[_Chart]) -> EmailMessage:
    html = letter_html(
        letter,
        language=envelope.language,
        masthead=joined("Kaub Advisor", envelope.site_name),
        day=words_in(envelope.language).long_day(day),
        pictures=[chart.picture for chart in charts],
        offer=_offering(envelope),
    )
    message = EmailMessage(_WIRE)
    message.set_content(letter_text(letter, _offering(envelope)), cte="quoted-printable")
    message.add_alternative(html, subtype="html", cte="quoted-printable")
    for chart in charts:
        *_, html_part = message.iter_parts()
        html_part.add_related(
            chart.png,
            "image",
            "png",
            cid=f"<{chart.picture.content_id}>",
            disposition="inline",
            filename=f"{chart.picture.name}.png",
        )
        html_part.set_param("type", "text/html")
    return message


def _addressed(
    message: EmailMessage, subject: str, envelope: Envelope, attachments: Sequence[Attachment]
) -> EmailMessage:
    for filename, content_type, content in attachments:
        maintype, subtype = content_type.split("/")
        params = {"charset": "utf-8"} if maintype == "text" else {}
        message.add_attachment(content, maintype, subtype, filename=filename, params=params)
    # The usual setter would decode "=?...?=" in a material's name, and can lose a space at a fold.
    subject = Header(
        clipped(one_line(subject), _LONGEST_SUBJECT), "utf-8", header_name="Subject"
    ).encode()
    message.set_raw("Subject", subject)
    message.set_raw("From", address_header([parseaddr(envelope.sender)]))
    named = [(envelope.names.get(address, ""), address) for address in envelope.recipients]
    message.set_raw("To", address_header(named))
    message["Date"] = envelope.sent_at
    message["Message-ID"] = envelope.message_id
    if envelope.corrects:
        # The setter would encode a long id, and clients would lose the thread.
        message.set_raw("In-Reply-To", one_line(envelope.corrects))
        message.set_raw("References", one_line(envelope.corrects))
    message["Auto-Submitted"] = "auto-generated"
    message["X-Auto-Response-Suppress"] = "OOF, AutoReply"
    message["Content-Language"] = envelope.language
    return message
