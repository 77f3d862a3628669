"""Mailing an outlook to the analysts, on record like any other mail."""

import hashlib
from datetime import datetime

from advisor.delivery.dispatch import dispatch
from advisor.ledger.deliveries import MailDelivery
from advisor.morning.lock import site_lock
from advisor.morning.mailing import envelope_for, queue_mail
from advisor.outlook.monthly import analysts_owed, periods_mail
from advisor.site.site import Site
from reports.outlook.letter import outlook_mail
from training.outlook.site import SiteOutlook


def mail_outlook(
    site: Site, outlook: SiteOutlook, page: bytes, now: datetime
) -> list[MailDelivery]:
    """To each analyst who has had none this month. Returns how the month's mail stands."""
    day = outlook.period.first
    with site.ledger() as ledger, site_lock(site):
        if owed := analysts_owed(site, ledger, day):
            gist = hashlib.sha256(page).hexdigest()
            identity = hashlib.sha256(f"{ledger.records.head()}{gist}".encode()).hexdigest()
            envelope = envelope_for(site, owed, now, identity=f"{day}.{identity[:24]}.outlook")
            queue_mail(
                ledger, day, "outlook", outlook_mail(outlook, page, envelope), envelope, gist
            )
        dispatch(site, ledger, day, now)
        return periods_mail(site, ledger, day)
