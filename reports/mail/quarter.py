"""The mail that tells the analysts that a quarter's review and candidate are ready."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from email.message import EmailMessage
from pathlib import Path

from reports.mail.attachments import Attachment
from reports.mail.compose import Envelope, letter_mail
from reports.mail.letter import Letter, Passage
from reports.wording.commands import RETRAIN, Action
from reports.wording.language import words_in

_MOST_LINES, _LONGEST_LINE = 12, 800
_LARGEST_ATTACHMENT_BYTES = 5_000_000


def quarter_mail(
    first: date, summary: Sequence[str], page: Path | None, envelope: Envelope
) -> EmailMessage:
    """In English, like the page that it carries. Without a page, `summary` says what failed."""
    quarter, day = f"Q{(first.month + 2) // 3} {first.year}", envelope.sent_at.date()
    attachments = []
    if page is None:
        title = f"The review of {quarter} could not be made"
        action = Passage(title=title, lines=tuple(summary), actions=(RETRAIN,), tone="warning")
        footer = "The advice goes on under the policy in force."
    else:
        title = f"The review of {quarter} is ready"
        actions = (Action("see_policies"),)
        action = Passage(title=title, lines=tuple(summary), actions=actions, tone="order")
        footer = f"The advice changes only once a candidate is approved. The review is {page}."
        if page.is_file() and page.stat().st_size <= _LARGEST_ATTACHMENT_BYTES:
            attachments.append(Attachment(f"review-{first}.html", "text/html", page.read_bytes()))
            footer = "The advice changes only once a candidate is approved. The review is attached."
    letter = Letter(subject=title, banner=envelope.banner, action=action, footer=(footer,))
    letter = letter.shortened(words_in("en"), _MOST_LINES, _LONGEST_LINE)
    return letter_mail(letter, day, replace(envelope, language="en"), attachments)
