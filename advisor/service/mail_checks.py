"""The doctor's checks of the mail server and of the secrets for it."""

import email.policy
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from email.message import EmailMessage
from email.utils import make_msgid, parseaddr

from advisor.delivery.dispatch import planners_mail, planners_of
from advisor.delivery.smtp import check_server, send
from advisor.service.diagnosis import Diagnosis, sentence
from advisor.service.permissions import is_open_to_all
from advisor.site.mail_settings import SECRET_KEYS, MailSettings, name_of
from advisor.site.settings_file import SECRETS
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from reports.mail.addresses import address_header


def check_secret_files(mail: MailSettings) -> Iterator[Diagnosis]:
    for name in (
        f"ADVISOR_{section}__{key}".upper() for section in SECRETS for key in SECRETS[section]
    ):
        if re.fullmatch(r"(['\"]).*\1", os.environ.get(name, "")):
            message = (
                f"{name} begins and ends with a quote, which counts as part of the secret. "
                "Docker's --env-file keeps quotes, so leave them out there."
            )
            yield Diagnosis("secrets", "warning", message)
    for key in (f"{secret}_file" for secret in SECRET_KEYS):
        if (path := getattr(mail, key)) is None:
            continue
        if not os.access(path, os.R_OK):
            message = f"mail.{key}, {path}, cannot be read. Check its path and owner."
            yield Diagnosis("secrets", "warning", message)  # the environment may hold the secret
        elif is_open_to_all(path):
            message = f"Every user of this machine can read mail.{key}. Run: chmod 600 {path}"
            yield Diagnosis("secrets", "fault", message)


def check_mail(site: Site, now: datetime, *, test_mail: bool) -> Iterator[Diagnosis]:
    mail = site.settings.mail
    if mail.host is None:
        message = f"Mail goes to {site.outbox} and reaches nobody. Set mail.host to send it."
        yield Diagnosis("mail", "warning", message)
        return
    addresses = list(mail.operators)
    with suppress(InputError):  # the materials have a check of their own
        addresses += planners_of(site).values()
    faults = check_server(mail, list(dict.fromkeys(addresses)))
    faults = faults or (_send_test_mail(mail, now) if test_mail else _refusals_today(site, now))
    for fault in faults:
        yield Diagnosis("mail", "fault", sentence(fault))
    if not faults:
        login = "no login" if mail.login == "none" else f"{mail.login} login"
        proof = (
            f"It took a test mail to {', '.join(mail.operators)}."
            if test_mail
            else "Some servers refuse only a whole mail; `--test-mail` tries one."
        )
        server = f"{mail.host}:{mail.server_port}"
        message = f"{server} accepts {mail.sender_address} and each recipient ({login}). {proof}"
        yield Diagnosis("mail", "ok", message)


def _refusals_today(site: Site, now: datetime) -> list[str]:
    """What the server says after a whole mail, no check without one can find."""
    with suppress(InputError, NotDoneError), site.ledger() as ledger:
        return [
            f"today's mail for {item.recipient} has not left. At the last try, {item.detail}"
            for item in planners_mail(site, ledger, site.day_of(now))
            if item.state in ("deferred", "refused")
        ]
    return []


def _send_test_mail(mail: MailSettings, now: datetime) -> list[str]:
    message = EmailMessage(email.policy.SMTP.clone(refold_source="none"))
    message.set_content("`advisor doctor --test-mail` sent this. There is nothing to do.")
    message["Subject"] = "Kaub Advisor: test mail"
    message.set_raw("From", address_header([parseaddr(mail.sender)]))
    message.set_raw("To", address_header((name_of(each), each) for each in mail.operators))
    message["Date"] = now
    message["Message-ID"] = make_msgid(domain=mail.sender_address.rpartition("@")[2])
    outcomes = send(mail, message.as_bytes(), mail.operators).values()
    return list(dict.fromkeys(outcome.detail for outcome in outcomes if outcome.state != "sent"))
