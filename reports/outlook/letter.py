"""The outlook in brief, for the terminal and the analysts' monthly mail."""

from dataclasses import replace
from email.message import EmailMessage

from reports.mail.attachments import Attachment
from reports.mail.compose import Envelope, letter_mail
from reports.mail.letter import Letter, Passage, Section, Tone, with_entries
from reports.mail.text import letter_text
from reports.outlook import wording
from reports.wording.language import words_in
from reports.wording.orders import material_text
from training.outlook.site import MaterialOutlook, SiteOutlook

_MOST_ENTRIES, _LONGEST_LINE = 13, 600  # a year has up to 13 months
_TONES: tuple[Tone, ...] = ("plain", "warning", "alarm")  # by `wording.risk`


def outlook_text(outlook: SiteOutlook) -> str:
    return letter_text(_letter(outlook, ""))


def outlook_mail(outlook: SiteOutlook, page: bytes, envelope: Envelope) -> EmailMessage:
    """In English, like the page that it carries."""
    day = outlook.period.first
    letter = replace(
        _letter(outlook, envelope.banner),
        footer=("The attached page has the charts, the loads by week and every material.",),
    )
    attachment = Attachment(f"outlook-{day}.html", "text/html", page)
    return letter_mail(letter, day, replace(envelope, language="en"), [attachment])


def _letter(outlook: SiteOutlook, banner: str) -> Letter:
    total = outlook.total
    months = (
        Passage(
            title=wording.month_name(month.period),
            value=wording.about_eur(month.freight_eur.p50),
            lines=(
                f"Range {wording.between(month.freight_eur)} EUR. "
                f"Chance of a day short: {wording.chance(month.shortage_chance)}.",
            ),
        )
        for month in total.months
    )
    caveats = (Passage(lines=(text,), tone="warning") for text in wording.caveats(outlook))
    detailed = [item for item in outlook.materials if item.options]
    more = len(outlook.materials) - len(detailed)
    letter = Letter(
        subject=f"Outlook: about {wording.about_eur(total.freight_eur.p50)} of freight, "
        f"chance of running dry {wording.chance(total.shortage_chance)}",
        banner=banner,
        about=wording.span(outlook.period),
        action=Passage(
            title=wording.headline(outlook),
            lines=(wording.freight_sentence(total), wording.site_shortage_sentence(outlook)),
            tone=_TONES[wording.risk(total)],
        ),
        attention=with_entries(Section(title="Caution", entries=tuple(caveats), layout="alerts")),
        sections=with_entries(
            Section(title="Freight by month", entries=tuple(months)),
            Section(
                title="Materials",
                entries=tuple(map(_material_entry, detailed)),
                note=f"The page lists {more:,} more." if more else "",
            ),
        ),
    )
    return letter.shortened(words_in("en"), _MOST_ENTRIES, _LONGEST_LINE)


def _material_entry(item: MaterialOutlook) -> Passage:
    lines = (
        wording.shortage_sentence(item.summary, "it"),
        wording.overdue_sentence(item),
        wording.safety_stock_sentence(item),
    )
    return Passage(
        title=material_text(item.material),
        value=wording.about_eur(item.summary.freight_eur.p50),
        lines=tuple(filter(None, lines)),
        tone=_TONES[wording.risk(item.summary)],
    )
