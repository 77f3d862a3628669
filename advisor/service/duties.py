"""What the service owes at a given moment, worked out from the ledger.

No duty depends on a timer having fired. So a late start, a restart and a machine that slept
all catch up in the same way.
"""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from advisor.delivery.dispatch import dispatch, planners_mail, planners_without_mail
from advisor.delivery.pacing import pause_after, resumption
from advisor.ledger.deliveries import MailDelivery
from advisor.morning.failure import cause_of, report_failure
from advisor.morning.lock import site_lock
from advisor.morning.run import MorningRequest, MorningResult, run_morning
from advisor.morning.updating import bring_up_to_date, current_morning, send_corrections
from advisor.service.downloading import archive_forecasts
from advisor.service.heartbeat import ping_heartbeat
from advisor.service.reminding import queue_reminders
from advisor.service.stamp import settings_stamp
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError

_ARCHIVE_PAUSE = timedelta(hours=1)
_REMINDER_PAUSE = timedelta(minutes=1)  # between two looks for unanswered advice
_DONE_ALREADY = "The mail of %s was dealt with already, so this process did nothing."

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Failures:
    day: date
    count: int
    last: datetime


class Duties:
    """The schedule is the one at the start. Other settings are read anew for each duty done."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._schedule = site.settings.schedule
        self._failures: _Failures | None = None
        self._archived_at: datetime | None = None
        self._reminded_at: datetime | None = None
        self._just_started = True
        self._settings_stamp = settings_stamp(site)
        self._accounted_for: date | None = None  # the last morning of which the log has told
        self._logged: dict[date, set[str]] = {}

    def attend(self, now: datetime, stopping: Callable[[], bool] = lambda: False) -> None:
        """Do whatever is due. A duty that fails stops neither the others nor the service."""
        day = now.astimezone(self._schedule.timezone).date()
        for duty in (
            self._follow_clock,
            self._morning,
            self._corrections,
            self._reminders,
            self._undelivered_mail,
            self._forecast_archive,
        ):
            if stopping():
                return
            try:
                duty(day, now)
            except Exception as error:
                self._log_once(day, cause_of(error, self._site))
        self._just_started = False

    def _morning(self, day: date, now: datetime) -> None:
        due = self._schedule.morning_of(day)
        if due is None or now < due:
            return
        failures = self._failures if self._failures and self._failures.day == day else None
        if failures and now < failures.last + pause_after(failures.count, self._schedule.retry_s):
            return
        if self._has_run(day, due) and not self._lacks_a_planner(day):
            if self._accounted_for != day:
                _log.info(_DONE_ALREADY, day)
            self._accounted_for = day
            return
        self._failures = _Failures(day, failures.count + 1 if failures else 1, now)
        try:
            self._reload()
        except Exception as error:
            report_failure(self._site, day, now, cause_of(error, self._site))
            raise
        result = run_morning(self._site, MorningRequest(day=day, now=now))
        self._failures, self._just_started, self._accounted_for = None, False, day
        if result.tried:
            _log_morning(result)
        else:
            _log.info(_DONE_ALREADY, day)
        if result.is_good:
            self._ping()

    def _lacks_a_planner(self, day: date) -> bool:
        """A corrected address gets today's advice without anyone running a command."""
        self._follow_settings()
        with self._site.ledger() as ledger:
            return bool(planners_without_mail(self._site, ledger, day))

    def _corrections(self, day: date, now: datetime) -> None:
        """Whoever changes the books sees to this, unless that process ends too soon."""
        with self._site.ledger() as ledger:
            if ledger.stale.all() and current_morning(self._site, ledger, now):
                self._reload_if_sound()
                bring_up_to_date(self._site, ledger, now)
            _log_deliveries(send_corrections(self._site, ledger, now))

    def _reminders(self, day: date, now: datetime) -> None:
        if self._reminded_at and timedelta(0) <= now - self._reminded_at < _REMINDER_PAUSE:
            return
        self._reminded_at = now
        self._follow_settings()
        with self._site.ledger() as ledger:
            queue_reminders(self._site, ledger, now)

    def _follow_settings(self) -> None:
        if settings_stamp(self._site) != self._settings_stamp:
            self._reload_if_sound()

    def _follow_clock(self, day: date, now: datetime) -> None:
        with suppress(NotDoneError, InputError), self._site.ledger() as ledger:
            ledger.follow_clock(now)  # the morning meets any fault too, and mails it

    def _has_run(self, day: date, due: datetime) -> bool:
        """A trial in the small hours does not count: it lacked the 05:00 reading."""
        try:
            with self._site.ledger() as ledger:
                last = ledger.runs.last(until=day)
        except Exception:
            return False  # the morning meets the same fault, and mails it
        return last is not None and last.day == day and last.outcome != "failed" and last.at >= due

    def _undelivered_mail(self, day: date, now: datetime) -> None:
        with self._site.ledger() as ledger:
            waiting = [item for item in ledger.deliveries.undelivered() if item.day == day]
        if until := resumption(waiting):
            if now < until:
                return
        elif not any(self._is_worth_a_try(delivery, now) for delivery in waiting):
            return
        self._reload_if_sound()
        with site_lock(self._site), self._site.ledger() as ledger:
            tried = dispatch(self._site, ledger, day, now)
            _log_deliveries(
                item for item in ledger.deliveries.between(day, day) if item.id in tried
            )
            last = ledger.runs.last(until=day)
            is_advised = last is not None and last.day == day and last.outcome == "advised"
            is_good = is_advised and all(
                item.state == "sent" for item in planners_mail(self._site, ledger, day)
            )
        if tried and is_good:
            self._ping()

    def _is_worth_a_try(self, delivery: MailDelivery, now: datetime) -> bool:
        """A restart tries at once, since it often follows a repair."""
        pause = pause_after(delivery.attempts, self._schedule.retry_s)
        return self._just_started or now >= delivery.updated_at + pause

    def _forecast_archive(self, day: date, now: datetime) -> None:
        """Hourly from its time until today's issue is in, on days without a morning too."""
        if now < self._schedule.instant(day, self._schedule.forecast_time):
            return
        if self._archived_at and now < self._archived_at + _ARCHIVE_PAUSE:
            return
        is_first_today = self._archived_at is None or self._site.day_of(self._archived_at) < day
        self._archived_at = now
        with self._site.ledger() as ledger:
            if not is_first_today and any(i.kind == "daily" for i in ledger.river.issues(day, day)):
                return
            self._reload_if_sound()
            for feed in archive_forecasts(self._site, ledger):
                if feed.fault or feed.is_new:
                    _log.log(logging.WARNING if feed.fault else logging.INFO, "%s", feed)

    def _log_once(self, day: date, cause: str) -> None:
        """A lasting fault is met at every wake-up, and would flood the log."""
        logged = self._logged.get(day, set())
        if cause not in logged:
            _log.error("%s", cause)
        self._logged = {day: logged | {cause}}

    def _reload(self) -> None:
        self._settings_stamp = settings_stamp(self._site)
        self._site = Site.load(self._site.config_path)

    def _reload_if_sound(self) -> None:
        try:
            self._reload()
        except (InputError, NotDoneError) as error:
            _log.warning("The earlier settings stay in use. %s", error)

    def _ping(self) -> None:
        if fault := ping_heartbeat(self._site.settings):
            _log.warning("%s", fault)


def _log_morning(result: MorningResult) -> None:
    materials = result.briefing.materials
    advised = sum(item.advice is not None for item in materials)
    _log.log(
        logging.INFO if advised == len(materials) else logging.ERROR,
        "The morning of %s has advice for %d of %d materials.",
        *(result.briefing.day, advised, len(materials)),
    )
    _log_deliveries(item for item in result.deliveries if item.id in result.tried)


def _log_deliveries(deliveries: Iterable[MailDelivery]) -> None:
    for item in deliveries:
        level = logging.INFO if item.state == "sent" else logging.ERROR
        _log.log(level, "Mail for %s, %s: %s", item.recipient, item.state, item.detail)
