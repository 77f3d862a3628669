"""Logging in to the mail server, by password or by Microsoft 365's XOAUTH2."""

import base64
import re
import smtplib
from pathlib import Path

from pydantic import SecretStr

from advisor.site.mail_settings import MailSettings
from feeds.http import FeedError, Http, is_about_trust, parse_json

_SCOPE = "https://outlook.office365.com/.default"
_ACCEPTED, _GO_ON = 235, 334


class LoginError(Exception):
    """The cause and the remedy."""


class Login:
    """Remembers every form in which it sent a secret, since a server may quote one back."""

    def __init__(self, settings: MailSettings) -> None:
        self._settings = settings
        self._user = settings.username or settings.sender_address
        self._secrets: list[str] = []

    def redact(self, text: str) -> str:
        for secret in sorted(self._secrets, key=len, reverse=True):
            text = text.replace(secret, "***")
        return text

    def perform(self, smtp: smtplib.SMTP) -> None:
        """Speaks AUTH itself, as smtplib cannot send a password with an umlaut."""
        settings = self._settings
        if settings.login == "none":
            return
        offered = smtp.esmtp_features.get("auth", "").upper().split()
        wanted = ["XOAUTH2"] if settings.login == "xoauth2" else ["PLAIN", "LOGIN"]
        mechanism = next((name for name in wanted if name in offered), None)
        if mechanism is None:
            raise LoginError(
                f"the server does not offer login by {' or '.join(wanted)}. Check mail.login and "
                'mail.security; a company relay usually needs login = "none".'
            )
        answers = self._answers(mechanism)
        code, text = smtp.docmd("AUTH", mechanism)
        # A refused token draws one more challenge, and its verdict follows an empty line.
        for answer in [*answers, ""]:
            if code == _GO_ON:
                code, text = smtp.docmd(answer)
        if code != _ACCEPTED:
            reply = f"{code} {text.decode(errors='replace')}"
            raise LoginError(f"the server refused the login ({reply}). {self._remedy(reply)}")

    def _answers(self, mechanism: str) -> list[str]:
        settings = self._settings
        if mechanism == "XOAUTH2":
            answers = [f"user={self._user}\1auth=Bearer {self._fetch_token()}\1\1"]
        else:
            password = self._secret("password", settings.password, settings.password_file)
            plain = mechanism == "PLAIN"
            answers = [f"\0{self._user}\0{password}"] if plain else [self._user, password]
        encoded = [base64.b64encode(a.encode(errors="surrogateescape")).decode() for a in answers]
        self._secrets.append(encoded[-1])
        return encoded

    def _remedy(self, reply: str) -> str:
        if self._settings.login == "xoauth2":
            return (
                "An admin must grant the app SMTP.SendAsApp, register its service principal in "
                "Exchange, give that access to the mailbox in mail.username, and enable SMTP AUTH."
            )
        if "5.7.30" in reply or "5.7.139" in reply:
            return (
                "Microsoft 365 has switched off password login or SMTP AUTH for this mailbox. "
                'Use mail.login = "xoauth2", or the company relay.'
            )
        return "Check mail.username and the password."

    def _secret(self, key: str, given: SecretStr | None, file: Path | None) -> str:
        """A file is read at each login, so a new secret needs no restart."""
        secret = given.get_secret_value() if given else ""
        if not secret and file:
            try:
                secret = file.read_text(encoding="utf-8-sig").strip("\r\n")
            except (OSError, UnicodeError):
                raise LoginError(
                    f"mail.{key}_file, {file}, cannot be read as UTF-8 text. "
                    "Check its path and permissions."
                ) from None
        if not secret:
            raise LoginError(
                f"there is no {key.replace('_', ' ')}. Set ADVISOR_MAIL__{key.upper()} in the "
                f"environment, or mail.{key}_file."
            )
        self._secrets.append(secret)
        return secret

    def _fetch_token(self) -> str:
        settings = self._settings
        secret = self._secret("client_secret", settings.client_secret, settings.client_secret_file)
        form = {
            "grant_type": "client_credentials",
            "client_id": settings.client_id or "",
            "client_secret": secret,
            "scope": _SCOPE,
        }
        http = Http(settings.timeout_s, 2 * settings.timeout_s, retries=1, ca_file=settings.ca_file)
        try:
            reply = http.fetch(settings.token_endpoint, form=form, follow_redirects=False)
            answer = parse_json(reply.body if reply.status in (400, 401) else reply.expect("JSON"))
        except FeedError as error:
            remedy = (
                ""
                if is_about_trust(str(error))
                else " Check mail.tenant, mail.token_url and the network."
            )
            raise LoginError(f"no OAuth token: {error}.{remedy}") from None
        match answer:
            case {"access_token": str(token)} if token:
                self._secrets.append(token)
                return token
        code = re.search(r"AADSTS\d+|invalid_[a-z]+|unauthorized_client", str(answer))
        raise LoginError(
            f"the OAuth token was refused ({code[0] if code else f'HTTP {reply.status}'}). Check "
            "mail.tenant and mail.client_id, and that the client secret has not expired."
        )
