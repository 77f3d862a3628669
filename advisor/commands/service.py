"""`advisor serve`, `web`, `remind`, `doctor`, `status` and `backup`."""

import logging
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, emit, note, now, open_site, text_table, warn
from advisor.service.diagnosis import Diagnosis
from advisor.service.status import Status, site_status
from advisor.service.stopping import stop_signals
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError

_log = logging.getLogger(__name__)


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(self.format(record))


def serve(context: typer.Context) -> None:
    """Run the morning on schedule, its mail, the desk and the analysts' jobs, until stopped."""
    from advisor.service import scheduler

    site = open_site(context)
    _begin_service(site)
    with stop_signals() as signals, ExitStack() as stack:
        if site.settings.web.url:
            try:
                stack.enter_context(_desk(site))
            except (InputError, NotDoneError) as error:  # the morning must not depend on the desk
                _log.error("The desk is not served until the next start. %s", error)
        stack.enter_context(_jobs(site, is_regular=True))
        scheduler.serve(site, signals)


def web(context: typer.Context) -> None:
    """Serve the desk and do the jobs started there, until stopped."""
    site = open_site(context)
    if not site.settings.web.url:
        raise InputError(
            f"{site.config_path}: web.url is not set. Set it to the address at which people "
            'reach the desk, such as "http://127.0.0.1:8080" for a trial on this machine.'
        )
    _begin_service(site)
    with stop_signals() as signals, _desk(site), _jobs(site, is_regular=False):
        signals.wait()


def _desk(site: Site) -> AbstractContextManager[None]:
    from advisor.web.desk import Desk
    from advisor.web.server import serving

    return serving(Desk(site))


def _jobs(site: Site, *, is_regular: bool) -> AbstractContextManager[None]:
    from advisor.jobs.supervisor import Supervisor, supervising

    return supervising(Supervisor(site, is_regular=is_regular))


def _begin_service(site: Site) -> None:
    with site.ledger() as ledger:  # a site that can never work should fail while someone watches
        ledger.connection.migrate_file()  # or every page would migrate a copy of its own
    handler = _ToStandardError()
    handler.setFormatter(
        logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
    )
    # APScheduler warns of each wake-up that finds the last one still at work, which is normal.
    for name, level in (("advisor", logging.INFO), ("apscheduler", logging.ERROR)):
        logging.getLogger(name).addHandler(handler)
        logging.getLogger(name).setLevel(level)


def remind(context: typer.Context, as_json: Json = False) -> None:
    """From schedule.remind_time on, mail unanswered advice once more. `serve` does so itself."""
    from advisor.delivery.dispatch import dispatch
    from advisor.morning.lock import site_lock
    from advisor.service.reminding import queue_reminders

    site, at = open_site(context), now()
    day = site.day_of(at)
    with site.ledger() as ledger, site_lock(site):
        queue_reminders(site, ledger, at)
        dispatch(site, ledger, day, at)
        mails = ledger.deliveries.between(day, day)
    mails = [it for it in mails if it.kind == "reminder" and it.state != "superseded"]
    value = [{key: getattr(it, key) for key in ("recipient", "state", "detail")} for it in mails]
    lines = [f"Today's reminder for {it.recipient}: {it.state}." for it in mails]
    emit(as_json, {"reminders": value}, "\n".join(lines) or "No reminder is due.")
    if failed := next((it for it in mails if it.state != "sent"), None):
        raise NotDoneError(f"No mail for {failed.recipient}: {failed.detail}")


def doctor(
    context: typer.Context,
    offline: Annotated[
        bool, typer.Option("--offline", help="Skip the feeds and the mail server.")
    ] = False,
    test_mail: Annotated[
        bool, typer.Option("--test-mail", help="Send one to mail.operator, or else the recipients.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check the settings, ledger, policy, feeds and mail login. Exit 1 on a fault."""
    from advisor.service.doctor import examine

    if offline and test_mail:
        raise InputError("--test-mail needs the mail server. Leave out --offline.")
    try:
        site = open_site(context)
    except InputError as error:
        if as_json:
            faults = [Diagnosis("settings", "fault", line) for line in str(error).splitlines()]
            emit(True, {"ok": False, "findings": faults}, "")
        raise
    findings = []
    for finding in examine(site, now(), offline=offline, test_mail=test_mail):
        findings.append(finding)
        if not as_json:
            verdict = "FAULT" if finding.verdict == "fault" else finding.verdict
            message = finding.message.replace("\n", "\n" + " " * 19)
            emit(False, None, f"{verdict:8} {finding.check:9} {message}")
    is_ok = all(finding.verdict != "fault" for finding in findings)
    if as_json:
        emit(True, {"ok": is_ok, "findings": findings}, "")
    if not is_ok:
        raise typer.Exit(1)


def status(
    context: typer.Context,
    health: Annotated[
        bool,
        typer.Option(
            "--health", help="For a container: exit 0 before the first morning, and never 2."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Show the last run and its mail. Exit 1 unless planners are getting sound advice."""
    try:
        site = open_site(context)
        found = site_status(site, now(), may_be_new=health)
    except (InputError, OSError) as error:
        if health:  # Docker reserves exit code 2
            raise NotDoneError(str(error)) from None
        raise
    fields = ("recipient", "kind", "state", "attempts", "message_id", "updated_at", "detail")
    value = {
        "ok": not found.problems,
        "problems": found.problems,
        "last_run": found.last_run,
        "deliveries": [{key: getattr(item, key) for key in fields} for item in found.deliveries],
        "next_morning": found.next_morning,
    }
    emit(as_json, value, _status_text(found, site))
    if found.problems:
        raise typer.Exit(1)


def _status_text(found: Status, site: Site) -> str:
    """The first line stands alone, since many monitors show no other."""
    zone = site.settings.schedule.timezone
    lines = [f"PROBLEM: {problem}" for problem in found.problems]
    well = (
        "the last morning was advised and its mail sent"
        if found.last_run
        else "no morning is due yet"
    )
    lines = lines or [f"OK: {well}."]
    if run := found.last_run:
        at, outcome = run.at.astimezone(zone), run.outcome.replace("_", " ")
        lines.append(f"Last run: the morning of {run.day}, at {at:%Y-%m-%d %H:%M %Z}: {outcome}.")
    lines.append(f"Next morning: {found.next_morning:%Y-%m-%d %H:%M %Z}.")
    if found.deliveries:
        rows = [
            (d.recipient, d.kind, d.state, d.attempts, f"{d.updated_at.astimezone(zone):%H:%M}")
            for d in found.deliveries
        ]
        lines += ["", text_table(("Recipient", "Mail", "State", "Tries", "Last"), rows)]
    return "\n".join(lines)


def backup(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    as_json: Json = False,
) -> None:
    """Make a consistent copy of the site, even while it runs. The copy is a site in itself."""
    from advisor.service.backup import back_up

    made = back_up(open_site(context), folder)
    for warning in made.warnings:
        warn(warning)
    emit(as_json, made, f"The site is copied to {made.folder}.\nChain head: {made.chain_head}")
