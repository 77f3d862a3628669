"""The browsers that are signed in. A browser holds a token, and only the server knows its worth."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import TypeAdapter

from advisor.ledger.database import instant_text
from advisor.sign_in.store import digest, new_secret, open_store
from advisor.site.site import Site

FRESH_FOR = timedelta(minutes=15)  # after a code, for approving and rolling back

_USE_NOTED_EVERY = timedelta(minutes=10)  # so that reading a page seldom writes


@dataclass(frozen=True, kw_only=True)
class Session:
    id: int
    address: str  # in lower case
    browser: str  # such as "Firefox, Windows"
    began_at: datetime
    confirmed_at: datetime  # by the last code
    used_at: datetime

    def is_fresh(self, now: datetime) -> bool:
        return now - self.confirmed_at < FRESH_FOR


_SESSIONS = TypeAdapter(list[Session])


@dataclass(frozen=True)
class Sessions:
    site: Site
    now: datetime

    def begin(self, address: str, browser: str, earlier_token: str = "") -> str:
        """Returns the new token. The browser's earlier one is of no more use."""
        token, now = new_secret(), instant_text(self.now)
        earlier = self.find(earlier_token)
        began = instant_text(earlier.began_at) if earlier and earlier.address == address else now
        with open_store(self.site) as store:
            store.execute(
                "DELETE FROM sessions WHERE token_digest = ? OR used_at <= ?",
                (digest(earlier_token), self._lapsed_until),
            )
            store.execute(
                "INSERT INTO sessions VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                (digest(token), address, browser, began, now, now),
            )
        return token

    def find(self, token: str) -> Session | None:
        return next(iter(self._select("token_digest = ?2", digest(token))), None)

    def note_use(self, session: Session) -> bool:
        """Whether its life was prolonged, as the cookie's then must be."""
        lifetime = timedelta(hours=self.site.settings.web.session_hours)
        if self.now - session.used_at < min(_USE_NOTED_EVERY, lifetime / 10):
            return False
        with open_store(self.site) as store:
            query = "UPDATE sessions SET used_at = ? WHERE id = ?"
            store.execute(query, (instant_text(self.now), session.id))
        return True

    def of(self, address: str | None) -> list[Session]:
        """A person's or, for None, everyone's. The last used comes first."""
        return self._select("?2 IS NULL OR address = ?2", address and address.lower())

    def end(self, sessions: list[Session]) -> None:
        with open_store(self.site) as store:
            store.executemany("DELETE FROM sessions WHERE id = ?", [(it.id,) for it in sessions])

    @property
    def _lapsed_until(self) -> str:
        return instant_text(self.now - timedelta(hours=self.site.settings.web.session_hours))

    def _select(self, where: str, value: str | None) -> list[Session]:
        query = f"SELECT * FROM sessions WHERE used_at > ?1 AND ({where}) ORDER BY used_at DESC, id"
        with open_store(self.site) as store:
            rows = store.execute(query, (self._lapsed_until, value))
            return _SESSIONS.validate_python(map(dict, rows))
