"""Which analysts have had this month's outlook, or another mail that comes once a period."""

from calendar import monthrange
from datetime import date

from advisor.ledger.deliveries import MailDelivery, MailKind
from advisor.ledger.ledger import Ledger
from advisor.site.site import Site


def periods_mail(
    site: Site, ledger: Ledger, day: date, kind: MailKind = "outlook", since: date | None = None
) -> list[MailDelivery]:
    """Each analyst's, by default of this month, unless its day passed before it was delivered."""
    newest = {
        item.recipient.lower(): item
        for item in ledger.deliveries.between(since or day.replace(day=1), _month_end(day))
        if item.kind == kind and (item.day == day or item.state in ("sent", "refused"))
    }
    return [newest[key] for key in map(str.lower, site.settings.roles.analysts) if key in newest]


def analysts_owed(
    site: Site, ledger: Ledger, day: date, kind: MailKind = "outlook", since: date | None = None
) -> list[str]:
    served = {item.recipient.lower() for item in periods_mail(site, ledger, day, kind, since)}
    return [address for address in site.settings.roles.analysts if address.lower() not in served]


def _month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])
