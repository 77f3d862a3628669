"""The codes that confirm a browser: asking for one, the state of its mail, and entering it.

Every request is stored and tried in the same way, whether or not a mail goes out. So neither a
reply nor its duration tells which addresses the desk knows.
"""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from advisor.ledger.database import instant_text
from advisor.sign_in.store import digest, open_store
from advisor.site.site import Site

DIGITS = 8
LIFETIME = timedelta(minutes=15)  # from the moment that the mail server takes it
MOST_TRIES = 5
MOST_MAILS_PER_HOUR = 5  # to one address, for each allowance

# A browser that is signed in as the address has its own, which no stranger can use up.
Allowance = Literal["signed_in", "anyone"]

_HOUR = timedelta(hours=1)
_MOST_WITHHELD = 10_000  # requests without a mail, which anyone can make
_EARLIER = f"""
    SELECT
        total(mail = 'sent' OR tries > 0 OR (mail = 'waiting' AND expires_at > :now)),
        total(
            mail = 'waiting' AND expires_at > :now
            AND asker_digest = :asker AND tries < {MOST_TRIES}
        )
    FROM codes WHERE address = :address AND allowance = :allowance AND mail != 'withheld'
"""


@dataclass(frozen=True)
class WaitingCode:
    id: int
    address: str
    code: str
    attempts: int  # at sending it


@dataclass(frozen=True)
class Codes:
    """An `asker` is the secret in the cookie of the browser that asks."""

    site: Site
    now: datetime

    def ask(self, asker: str, address: str, allowance: Allowance, *, is_known: bool) -> None:
        """A mail that never left uses up nothing, unless its code was guessed at."""
        values = {
            "asker": digest(asker),
            "address": address,
            "allowance": allowance,
            "code": f"{secrets.randbelow(10**DIGITS):0{DIGITS}}",
            "now": self._after(timedelta(0)),
            "expiry": self._after(LIFETIME),
        }
        with open_store(self.site) as store:
            store.execute(
                "DELETE FROM codes WHERE asked_at <= ? "
                "OR (mail = 'withheld' AND id < (SELECT max(id) FROM codes) - ?)",
                (self._after(-_HOUR), _MOST_WITHHELD),
            )
            used, on_its_way = store.execute(_EARLIER, values).fetchone()
            is_mailed = is_known and used < MOST_MAILS_PER_HOUR and not on_its_way
            store.execute(
                "INSERT INTO codes (asker_digest, address, allowance, code, asked_at, expires_at, "
                "mail, due_at) VALUES (:asker, :address, :allowance, :code, :now, :expiry, :mail, "
                ":now)",
                values | {"mail": "waiting" if is_mailed else "withheld"},
            )

    def redeem(self, asker: str, typed: str) -> str | None:
        """The address that it confirms. Each try counts against all of the browser's codes."""
        with open_store(self.site) as store:
            store.execute(
                "UPDATE codes SET tries = tries + 1 WHERE asker_digest = ?", [digest(asker)]
            )
            rows = store.execute(
                "SELECT address, code FROM codes WHERE asker_digest = ? AND expires_at > ? "
                "AND tries <= ? AND mail IN ('waiting', 'sent')",
                (digest(asker), self._after(timedelta(0)), MOST_TRIES),
            )
            for address, code in rows.fetchall():
                if secrets.compare_digest(code.encode(), typed.encode()):
                    # Only the owner of the mailbox gets here, so this one need not count.
                    query = "DELETE FROM codes WHERE asker_digest = ? AND address = ?"
                    store.execute(query, (digest(asker), address))
                    return str(address)
        return None

    def due(self) -> list[WaitingCode]:
        """Those whose mail is to be tried now."""
        with open_store(self.site) as store:
            rows = store.execute(
                "SELECT id, address, code, attempts FROM codes "
                "WHERE mail = 'waiting' AND due_at <= ?1 AND expires_at > ?1 ORDER BY id",
                [self._after(timedelta(0))],
            )
            return [WaitingCode(*row) for row in rows]

    def note_sent(self, code: WaitingCode) -> None:
        self._update(code, "mail = 'sent', expires_at = ?", self._after(LIFETIME))

    def note_deferred(self, code: WaitingCode, pause: timedelta) -> None:
        self._update(code, "due_at = ?", self._after(pause))

    def note_refused(self, code: WaitingCode) -> None:
        self._update(code, "mail = ?", "failed")

    def _update(self, code: WaitingCode, changes: str, value: str) -> None:
        with open_store(self.site) as store:
            query = f"UPDATE codes SET attempts = attempts + 1, {changes} WHERE id = ?"
            store.execute(query, (value, code.id))

    def _after(self, span: timedelta) -> str:
        return instant_text(self.now + span)
