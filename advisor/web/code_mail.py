"""Mailing the codes that people have asked for, apart from the request that asked."""

import logging
from datetime import datetime

from advisor.delivery.dispatch import SIGN_IN_MARK, transmit
from advisor.delivery.pacing import THROTTLE_PAUSE, pause_after
from advisor.morning.mailing import envelope_for
from advisor.sign_in.codes import LIFETIME, Codes, WaitingCode
from advisor.sign_in.store import cookie_key, digest
from advisor.site.site import Site
from advisor.web.wording import desk_words
from reports.mail.compose import letter_mail
from reports.mail.letter import Letter, Passage

_log = logging.getLogger(__name__)


def send_due_codes(site: Site, now: datetime) -> None:
    """One try for each. Someone is waiting, so the next comes within a minute."""
    codes = Codes(site, now)
    for waiting in codes.due():
        path = site.outbox / f"{site.day_of(now)}{SIGN_IN_MARK}{waiting.id}.eml"
        message, address = _message(site, waiting, now), waiting.address
        outcome = transmit(site, message, [address], path, mode=0o600)[address]
        if outcome.state == "sent":
            codes.note_sent(waiting)
        elif outcome.state == "deferred":
            pause = pause_after(waiting.attempts + 1, site.settings.schedule.retry_s)
            codes.note_deferred(waiting, min(pause, THROTTLE_PAUSE))
        else:
            codes.note_refused(waiting)
        level = logging.INFO if outcome.state == "sent" else logging.ERROR
        detail = outcome.detail.replace(waiting.code, "[code]")
        _log.log(level, "Sign-in code for %s, %s: %s", address, outcome.state, detail)


def _message(site: Site, waiting: WaitingCode, now: datetime) -> bytes:
    words = desk_words(site.settings.mail.language_of(waiting.address))
    lines = (
        words.say("Your code is {code}.", code=waiting.code),
        words.say(
            "Enter it in the browser in which you asked for it. It works once, for {minutes} "
            "minutes.",
            minutes=LIFETIME.seconds // 60,
        ),
        words.say("Tell it to nobody. If you did not ask for it, there is nothing to do."),
    )
    subject = words.say("Your code for the desk")
    letter = Letter(
        subject=subject,
        banner=site.settings.site.banner,
        about=subject,
        action=Passage(title=waiting.code, lines=lines, tone="order"),
    )
    # The same at each try, so that a mailbox can tell a repeat.
    identity = f"{digest(f'{cookie_key(site)}{waiting.id}')[:24]}.sign-in"
    envelope = envelope_for(site, [waiting.address], now, identity=identity, name_material=False)
    return letter_mail(letter, site.day_of(now), envelope).as_bytes()
