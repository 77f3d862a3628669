"""Waking the service until it is told to stop."""

import logging
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.combining import OrTrigger
from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from advisor.service.duties import Duties
from advisor.service.stopping import StopSignals
from advisor.site.settings import ScheduleSettings
from advisor.site.site import Site

_LONGEST_NAP_S = 5.0  # each batch of mails that a server paces may be late by this

_log = logging.getLogger(__name__)


def morning_trigger(schedule: ScheduleSettings) -> CronTrigger:
    """By day names and with its own zone: APScheduler's defaults for both surprise."""
    return CronTrigger(
        day_of_week=",".join(schedule.weekdays),
        hour=schedule.time.hour,
        minute=schedule.time.minute,
        second=schedule.time.second,
        timezone=schedule.timezone,
    )


def serve(site: Site, signals: StopSignals) -> None:
    """Returns after SIGTERM or Ctrl-C, once the work in hand is finished."""
    schedule, duties = site.settings.schedule, Duties(site)

    def attend() -> None:
        duties.attend(datetime.now(UTC), stopping=lambda: signals.have_come)

    # The interval serves retries and the archive, and makes good any wake-up that was missed.
    naps = IntervalTrigger(seconds=min(_LONGEST_NAP_S, schedule.retry_s), timezone=UTC)
    scheduler = BackgroundScheduler(timezone=UTC)
    scheduler.add_job(
        attend,
        OrTrigger([morning_trigger(schedule), naps]),
        next_run_time=datetime.now(UTC),
        misfire_grace_time=None,
    )
    _log.info(
        "Serving %s. The morning runs at %s %s on %s.",
        *(site.folder, f"{schedule.time:%H:%M}", schedule.timezone, ", ".join(schedule.weekdays)),
    )
    scheduler.start()
    signals.wait()
    _log.info("Stopping.")
    scheduler.shutdown(wait=True)
