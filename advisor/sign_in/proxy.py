"""Single sign-on: when to believe the address that a proxy passes on."""

import secrets
from contextlib import suppress
from ipaddress import IPv6Address, ip_address

from advisor.site.web_settings import WebSettings
from policies.errors import NotDoneError

SECRET_HEADER = "X-Kaub-Proxy-Secret"

_SHORTEST_SECRET = 32


def proxy_secret(web: WebSettings) -> str:
    """A file is read at each request, so a new secret needs no restart."""
    secret = web.proxy_secret.get_secret_value() if web.proxy_secret else ""
    if not secret and web.proxy_secret_file:
        try:
            secret = web.proxy_secret_file.read_text("utf-8-sig").strip()
        except (OSError, UnicodeError):
            raise NotDoneError(
                f"web.proxy_secret_file, {web.proxy_secret_file}, cannot be read as text. "
                "Check its path and owner."
            ) from None
    if len(secret) < _SHORTEST_SECRET:
        raise NotDoneError(
            f"The proxy's secret has fewer than {_SHORTEST_SECRET} characters. "
            "Make one with `openssl rand -hex 32`."
        )
    return secret


def is_from_proxy(web: WebSettings, peer: str, sent_secret: str) -> bool:
    """`peer` is the connection's own address. Any user of the proxy's machine has that too."""
    knows_secret = secrets.compare_digest(proxy_secret(web).encode(), sent_secret.encode())
    with suppress(ValueError):
        address = ip_address(peer)
        if isinstance(address, IPv6Address):
            address = address.ipv4_mapped or address
        return knows_secret and any(address in network for network in web.proxy_networks)
    return False
