"""Mailing someone a new link, without telling the asker whether the address is known."""

import logging
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from email.utils import make_msgid

from advisor.delivery.dispatch import transmit_personal
from advisor.delivery.links import Links
from advisor.morning.failure import cause_of
from advisor.morning.recording import envelope_for
from advisor.site.site import Site
from advisor.web.wording import desk_words
from reports.mail.compose import letter_mail, personalised
from reports.mail.letter import Entry, Letter
from reports.wording.commands import Action

MOST_PER_HOUR = 3  # for one address

_log = logging.getLogger(__name__)


class NewLinks:
    def __init__(self) -> None:
        self._asked: dict[str, list[float]] = defaultdict(list)
        self._lock = threading.Lock()
        # Apart from the request, whose duration would give a known address away.
        self._sender = ThreadPoolExecutor(1, "new-links")

    def ask(self, site: Site, address: str, now: datetime) -> None:
        """`address` is that of one of the site's people. Past the limit, nothing happens."""
        with self._lock:
            recent = [at for at in self._asked[address] if time.monotonic() - at < 3600]
            if len(recent) >= MOST_PER_HOUR:
                return
            self._asked[address] = [*recent, time.monotonic()]
        self._sender.submit(_send, site, address, now)

    def wait(self) -> None:
        """Until every link asked for so far has been tried."""
        self._sender.submit(int).result()


def _send(site: Site, address: str, now: datetime) -> None:
    words = desk_words(site.settings.mail.language_of(address))
    title = words.say("Your link to the desk")
    lines = (
        words.say(
            "It works for {days}, for whoever has it. Do not forward this mail.",
            days=words.days(site.settings.web.link_days),
        ),
        words.say("If you did not ask for it, there is nothing to do."),
    )
    action = Entry(title=title, lines=lines, actions=(Action("open"),), tone="order")
    letter = Letter(subject=title, banner=site.settings.site.banner, action=action)
    identity = make_msgid(domain="").strip("<@>")
    try:
        envelope = envelope_for(site, [address], now, identity=identity, name_material=False)
        message = letter_mail(letter, site.day_of(now), envelope).as_bytes()
        own = personalised(message, lambda page: Links(site).url(address, page))
        path = site.outbox / f"{site.day_of(now)}-link-{time.time_ns()}.eml"
        outcome = transmit_personal(site, own, address, path)[address]
        level = logging.INFO if outcome.state == "sent" else logging.ERROR
        _log.log(level, "New link for %s, %s: %s", address, outcome.state, outcome.detail)
    except Exception as error:  # nobody else would hear of it
        _log.error("No new link for %s. %s", address, cause_of(error, site))
