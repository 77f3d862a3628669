"""How long to wait before the next try."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from advisor.delivery.replies import is_throttled
from advisor.ledger.deliveries import MailDelivery

LONGEST_PAUSE = timedelta(minutes=30)
# Servers count mails by the minute. The ledger keeps whole seconds, hence one more.
THROTTLE_PAUSE = timedelta(seconds=61)


def pause_after(attempts: int, first_pause_s: float) -> timedelta:
    """Doubles with each attempt."""
    if attempts == 0:
        return timedelta(0)
    return min(LONGEST_PAUSE, timedelta(seconds=first_pause_s * 2 ** min(attempts - 1, 20)))


def resumption(waiting: Iterable[MailDelivery]) -> datetime | None:
    """When all of them go on, if the server has asked for fewer mails a minute."""
    throttled = [item.updated_at for item in waiting if is_throttled(item.detail)]
    return max(throttled) + THROTTLE_PAUSE if throttled else None
