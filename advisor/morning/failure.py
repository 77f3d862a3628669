"""Telling the operator that a morning failed, even if the ledger is what broke."""

import hashlib
import logging
import sqlite3
import traceback
from collections import defaultdict
from datetime import date, datetime
from pathlib import Path

from advisor.delivery.dispatch import dispatch, transmit
from advisor.ledger.database import explain
from advisor.ledger.runs import Run
from advisor.morning.failure_marks import FailureMarks
from advisor.morning.lock import site_lock
from advisor.morning.mailing import envelope_for, queue_mail
from advisor.site.mail_settings import SECRET_KEYS
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from reports.mail.compose import Envelope, failure_mail

_LOCK_PATIENCE_S = 60

_log = logging.getLogger(__name__)


def cause_of(error: Exception, site: Site) -> str:
    if isinstance(error, InputError | NotDoneError):
        cause = str(error)
    elif isinstance(error, sqlite3.Error):
        cause = explain(error)
    else:
        cause = describe_unexpected(error)
    for key in SECRET_KEYS:
        if secret := getattr(site.settings.mail, key):
            cause = cause.replace(secret.get_secret_value(), "[secret]")
    return cause.encode(errors="replace").decode()  # a file's name need not be UTF-8


def describe_unexpected(error: Exception) -> str:
    """What a developer needs in place of a traceback."""
    frames = traceback.extract_tb(error.__traceback__)
    origin = "".join(f" ({Path(last.filename).name}, line {last.lineno})" for last in frames[-1:])
    return f"{type(error).__name__}: {error}{origin}"


def report_failure(site: Site, day: date, now: datetime, cause: str) -> None:
    """One mail per day and cause, however often the morning is tried again."""
    gist = hashlib.sha256(f"{site.folder}{day}{cause}".encode(errors="replace")).hexdigest()
    by_language: dict[str, list[str]] = defaultdict(list)
    for operator in site.settings.mail.operators:
        by_language[site.settings.mail.language_of(operator)].append(operator)
    envelopes = [
        envelope_for(
            site, group, now, identity=f"{day}.{gist[:24]}.{language}", name_material=False
        )
        for language, group in by_language.items()
    ]
    try:
        _send_on_record(site, day, now, cause, gist, envelopes)
    except Exception as error:
        _log.warning("The failure could not be recorded: %s", cause_of(error, site))
        _send_off_record(site, day, cause, gist, envelopes)


def _send_off_record(
    site: Site, day: date, cause: str, gist: str, envelopes: list[Envelope]
) -> None:
    """If even `FailureMarks` cannot remember, the repeats at least share a Message-ID."""
    told = FailureMarks(site, day, gist)
    for place, envelope in enumerate(envelopes, 1):
        if waiting := [address for address in envelope.recipients if not told.knows(address)]:
            path = site.outbox / f"{day}-failure-unrecorded-{place}.eml"
            message = failure_mail(day, cause, envelope).as_bytes()
            for address, outcome in transmit(site, message, waiting, path).items():
                if outcome.state != "deferred":
                    told.note(address)


def _send_on_record(
    site: Site, day: date, now: datetime, cause: str, gist: str, envelopes: list[Envelope]
) -> None:
    with site.ledger() as ledger, site_lock(site, _LOCK_PATIENCE_S):
        with ledger.transaction():
            ledger.runs.add(Run(day=day, at=now, outcome="failed", detail=cause))
            if all(delivery.gist != gist for delivery in ledger.deliveries.between(day, day)):
                for envelope in envelopes:
                    mail = failure_mail(day, cause, envelope)
                    queue_mail(ledger, day, "failure", mail, envelope, gist)
        dispatch(site, ledger, day, now)
