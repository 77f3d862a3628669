"""Telling an outside monitor that the morning went well, so that it can notice silence."""

from advisor.site.settings import Settings
from feeds.http import FeedError


def ping_heartbeat(settings: Settings) -> str | None:
    """A warning if the ping failed. That does not spoil the morning."""
    if not (url := settings.schedule.heartbeat_url):
        return None
    try:
        status = settings.http.fetch(url).status
    except FeedError as error:
        cause = str(error)
    else:
        if status < 400:
            return None
        cause = f"the server answered HTTP {status}"
    return f"The heartbeat was not delivered: {cause}. Check schedule.heartbeat_url."
