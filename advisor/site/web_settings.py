"""The [web] and [roles] sections: where the desk is, and who besides the planners may use it."""

import re
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)

from advisor.site.mail_settings import Address

_LISTEN = re.compile(r"(?:\[(?P<v6>[\da-fA-F:.]+)\]|(?P<host>[\w.-]+)):(?P<port>\d{1,5})", re.ASCII)
_URL = re.compile(r"https?://([\w.-]+|\[[\da-fA-F:.]+\])(:\d{1,5})?(/\w[\w.~-]*)*", re.ASCII)
_LONGEST_URL = 100  # every link of a mail repeats it, and Gmail clips a long mail


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host.lower() == "localhost"


def _each_once(addresses: tuple[str, ...]) -> tuple[str, ...]:
    return tuple({address.lower(): address for address in addresses}.values())


Addresses = Annotated[tuple[Address, ...], AfterValidator(_each_once)]


class RoleSettings(BaseModel):
    """Planners are not listed here: they are the recipients of each material's mail."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    analysts: Addresses = ()
    auditors: Addresses = ()
    deputies: Addresses = ()  # whom a planner may name, beside the planners and analysts


class WebSettings(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    url: str = ""  # as people's browsers reach the desk; "" switches it off
    listen: str = "127.0.0.1:8080"
    allow_plain_http: bool = False
    session_hours: float = Field(90 * 24, gt=0, le=365 * 24)  # for which a browser may lie unused
    user_header: str = ""  # in which a single sign-on names the user's mail address
    proxies: tuple[str, ...] = ()  # that header is believed only from these addresses,
    proxy_secret: SecretStr | None = None  # and only together with this
    proxy_secret_file: Path | None = None
    link_days: float | None = Field(None, exclude=True)  # of release f35117f, and without effect

    @field_validator("url")
    @classmethod
    def _url_is_plain(cls, url: str) -> str:
        url = url.strip().rstrip("/")
        found = _URL.fullmatch(url)
        if url and not (found and len(url) <= _LONGEST_URL and int((found[2] or ":1")[1:]) < 2**16):
            raise ValueError(
                "expected an address such as https://kaub.example.org or "
                f"https://intranet.example.org/kaub, of at most {_LONGEST_URL} characters."
            )
        if url:
            urlsplit(url)  # refuses brackets that hold no IPv6 address
        return url

    @field_validator("listen")
    @classmethod
    def _listen_is_host_and_port(cls, listen: str) -> str:
        found = _LISTEN.fullmatch(listen)
        if not found or not 0 < int(found["port"]) < 2**16:
            raise ValueError('expected host:port, such as "127.0.0.1:8080" or "[::1]:8080".')
        return listen

    @field_validator("user_header")
    @classmethod
    def _header_is_a_name(cls, header: str) -> str:
        if not re.fullmatch("[A-Za-z0-9-]*", header):
            raise ValueError('expected letters, digits and hyphens, as in "X-Auth-Request-Email".')
        return header

    @field_validator("proxies")
    @classmethod
    def _proxies_are_addresses(cls, proxies: tuple[str, ...]) -> tuple[str, ...]:
        for proxy in proxies:
            try:
                is_everyone = ip_network(proxy).prefixlen == 0
            except ValueError:
                raise ValueError(
                    f"{proxy[:80]!r} is not an address such as 127.0.0.1, or a range such as "
                    "10.1.2.0/24."
                ) from None
            if is_everyone:
                raise ValueError(f"{proxy} would let anyone claim any name. List your proxy alone.")
        return proxies

    @model_validator(mode="after")
    def _nobody_gets_in_by_default(self) -> Self:
        if self.is_exposed_in_plain and not self.allow_plain_http:
            raise ValueError(
                f"url is {self.url}, so anyone on the network could read the cookies that let "
                "people in. Use https://, or set allow_plain_http = true."
            )
        if self.user_header and not self.proxies:
            raise ValueError("user_header needs proxies: the addresses from which it is believed.")
        return self

    @property
    def has_sign_on(self) -> bool:
        """Without a secret the header is not believed, and people sign in by code."""
        return bool(self.user_header and (self.proxy_secret or self.proxy_secret_file))

    @property
    def is_encrypted(self) -> bool:
        return self.url.startswith("https://")

    @property
    def is_exposed_in_plain(self) -> bool:
        host = urlsplit(self.url).hostname
        return host is not None and not self.is_encrypted and not is_loopback(host)

    @property
    def prefix(self) -> str:
        """The sub-path, such as "/kaub", or ""."""
        return urlsplit(self.url).path

    @property
    def host_and_port(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def proxy_networks(self) -> list[IPv4Network | IPv6Network]:
        return [ip_network(proxy) for proxy in self.proxies]
