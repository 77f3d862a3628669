"""Personal links to the desk. Each names one address, is signed by the site, and expires."""

import hashlib
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from filelock import FileLock
from itsdangerous import BadData, URLSafeTimedSerializer

from advisor.atomic import write_atomically
from advisor.site.site import Site
from policies.errors import NotDoneError

TOKEN_FIELD = "key"  # in a link's query

_KEY = re.compile("[0-9a-f]{64}")
_TOKEN_IN_TEXT = re.compile(rf"\b{TOKEN_FIELD}=[\w.=-]+|[\w-]*\.[\w-]{{6}}\.[\w-]{{43}}")


def key_path(site: Site) -> Path:
    return site.data_dir / "desk.key"


def site_key(site: Site) -> str:
    """Made at first use. Deleting its file ends every link and session."""
    path = key_path(site)
    try:
        if not path.exists():
            with FileLock(path.with_suffix(".lock")):  # the morning and the desk must agree on it
                if not path.exists():
                    write_atomically(path, secrets.token_hex(32).encode(), mode=0o600)
        key = path.read_text("ascii", "replace").strip()
    except OSError as error:
        raise NotDoneError(
            f"The desk's key, {path}, cannot be used ({error.strerror}). Give the data folder "
            "and its files to the service's user."
        ) from None
    if not _KEY.fullmatch(key):
        raise NotDoneError(f"The desk's key, {path}, is damaged. Delete it, and a new one is made.")
    return key


@dataclass(frozen=True)
class Links:
    site: Site

    def url(self, address: str, path: str = "/") -> str:
        """Behind a single sign-on, the link is only the page's address and lets nobody in."""
        web = self.site.settings.web
        if web.user_header:
            return web.url + path
        token = self._signer().dumps(address.lower())
        return f"{web.url}{path}{'&' if '?' in path else '?'}{TOKEN_FIELD}={token}"

    def address_in(self, token: str) -> str | None:
        """None if the token has expired, or is not this site's."""
        lifetime = timedelta(days=self.site.settings.web.link_days)
        with suppress(BadData):
            return str(self._signer().loads(token, max_age=int(lifetime.total_seconds())))
        return None

    def _signer(self) -> URLSafeTimedSerializer:
        digest = {"digest_method": hashlib.sha256}
        return URLSafeTimedSerializer(site_key(self.site), salt="link", signer_kwargs=digest)


def without_tokens(text: str) -> str:
    """For what is logged or recorded: a spam filter may quote the link that it dislikes."""
    return _TOKEN_IN_TEXT.sub("[link]", text)
