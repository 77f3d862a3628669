"""The [mail] section: who gets the mail, and how the server is reached."""

import re
from contextlib import suppress
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from email.utils import parseaddr
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import quote

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

Language = Literal["en", "de"]

SECRET_KEYS = ("password", "client_secret")

_ADDRESS = re.compile(r"[\w!#$%&'*+/=?^`{|}~.-]+@[a-z\d]([a-z\d.-]*[a-z\d])?", re.ASCII | re.I)
_MAILBOX = re.compile(r"(.*)<([^<>]*)>")
_LONGEST_NAME = 400  # keeps a header's line within the 998 characters that servers take
_LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")
_USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}


class _NamedAddress(str):
    """Is the bare address wherever it is compared or stored, and keeps its name for the header."""

    name: str


def name_of(address: str) -> str:
    """The name that the settings gave with an address, if any."""
    return address.name if isinstance(address, _NamedAddress) else ""


def _address(text: str) -> _NamedAddress:
    named = _MAILBOX.fullmatch(text.strip())
    name, bare = (named[1].strip(), named[2]) if named else ("", text.strip())
    is_quoted = re.fullmatch(r'"([^"\\]|\\.)*"', name)
    is_list = not is_quoted and re.search("[<>]", name)
    if is_list or not text.isprintable() or len(bare) > 254 or not _ADDRESS.fullmatch(bare):
        raise ValueError(f"{text[:80]!r} is not one mail address, such as planner@example.org.")
    if is_quoted:
        name = re.sub(r"\\(.)", r"\1", name[1:-1])
    elif name.startswith("=?"):  # copied from a mail's source
        with suppress(ValueError, LookupError, HeaderParseError):
            name = str(make_header(decode_header(name)))
    address = _NamedAddress(bare)
    address.name = " ".join(name.split())[:_LONGEST_NAME]
    return address


Address = Annotated[str, AfterValidator(_address)]


class MailSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    host: str | None = None  # None writes the mail to the outbox
    port: int | None = Field(None, ge=1, le=65535)  # None is the usual one for `security`
    security: Literal["starttls", "tls", "none"] = "starttls"
    ca_file: Path | None = None  # trusted by every connection, those to the feeds too
    timeout_s: float = Field(30, gt=0, le=600)

    sender: str = Field("", validate_default=True)  # may carry a name: "Advisor <a@example.org>"
    recipients: list[Address] = Field([], validate_default=True)
    operator: Address | None = None  # gets the failure mails
    production: list[Address] = []  # hears of each cut that is accepted or ended
    language: Language = "en"
    languages: dict[Address, Language] = {}

    login: Literal["none", "password", "xoauth2"] = "none"
    username: str | None = None  # None is the sender's address
    password: SecretStr | None = None
    password_file: Path | None = None
    tenant: str | None = None
    client_id: str | None = None
    client_secret: SecretStr | None = None
    client_secret_file: Path | None = None
    token_url: str | None = None  # None is Microsoft's, for `tenant`

    @model_validator(mode="before")
    @classmethod
    def _credentials_imply_their_login(cls, values: Any) -> Any:
        if isinstance(values, dict) and "login" not in values:
            if values.get("client_id"):
                return {**values, "login": "xoauth2"}
            if any(values.get(key) for key in ("username", "password", "password_file")):
                return {**values, "login": "password"}
        return values

    @field_validator("host")
    @classmethod
    def _host_is_a_bare_name(cls, host: str | None) -> str | None:
        if host and not re.fullmatch(
            r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|[\da-fA-F:]*::?\w*:\w*", host
        ):
            raise ValueError("expected a name such as smtp.example.org, with no scheme or port.")
        return host or None

    @field_validator("sender")
    @classmethod
    def _sender_is_one_mailbox(cls, sender: str, info: ValidationInfo) -> str:
        if not sender and info.data.get("host"):
            raise ValueError("missing. With mail.host set, give the address that sends the mail.")
        if not sender:
            return "Kaub Advisor <advisor@example.org>"
        address = _address(sender)
        escaped = re.sub(r'["\\]', r"\\\g<0>", address.name)
        return f'"{escaped}" <{address}>' if escaped else str(address)

    @field_validator("recipients")
    @classmethod
    def _each_recipient_once(cls, recipients: list[str], info: ValidationInfo) -> list[str]:
        if not recipients and info.data.get("host"):
            raise ValueError("missing. With mail.host set, list at least one address.")
        unique = {address.lower(): address for address in recipients}
        return list(unique.values()) or ["planner@example.org"]

    @model_validator(mode="after")
    def _login_is_complete_and_encrypted(self) -> Self:
        if self.host is None or self.login == "none":
            return self
        if self.security == "none" and self.host not in _LOOPBACK_HOSTS:
            raise ValueError(
                'security = "none" would send the login in plain text. Use "starttls" or "tls".'
            )
        if self.login == "xoauth2" and not (self.client_id and (self.tenant or self.token_url)):
            raise ValueError('login = "xoauth2" needs client_id, and tenant or token_url.')
        return self

    @field_validator("token_url")
    @classmethod
    def _token_url_is_encrypted(cls, url: str | None) -> str | None:
        if url and not re.match(r"https://|http://(localhost|127\.0\.0\.1|\[::1\])(:\d+)?/", url):
            raise ValueError("expected an https:// address, since the client secret is sent to it.")
        return url

    @property
    def server_port(self) -> int:
        return self.port or _USUAL_PORTS[self.security]

    @property
    def sender_address(self) -> str:
        return parseaddr(self.sender)[1]

    @property
    def operators(self) -> list[str]:
        """Who hears of a failure: the planners, if nobody else would."""
        return [self.operator] if self.operator else self.recipients

    @property
    def token_endpoint(self) -> str:
        tenant = quote(self.tenant or "", safe="")
        return self.token_url or f"https://login.microsoftonline.com/{tenant}/oauth2/v2.0/token"

    def language_of(self, address: str) -> Language:
        chosen = {known.lower(): language for known, language in self.languages.items()}
        return chosen.get(address.lower(), self.language)
