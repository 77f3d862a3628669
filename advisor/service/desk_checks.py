"""The doctor's checks of the desk. They make no key and send no link."""

from collections.abc import Iterator
from dataclasses import replace

from advisor.delivery.links import key_path, site_key
from advisor.service.diagnosis import Diagnosis
from advisor.service.permissions import is_open_to_all
from advisor.site.site import Site
from advisor.site.web_settings import is_loopback
from feeds.http import FeedError


def check_desk(site: Site, *, offline: bool) -> Iterator[Diagnosis]:
    web, settings = site.settings.web, site.settings
    if not web.url:
        return
    if key_path(site).exists():
        site_key(site)  # raises if it is damaged or cannot be read
        if is_open_to_all(key_path(site)):
            message = (
                "Every user of this machine can read the desk's key, and so sign in as anyone. "
                f"Delete {key_path(site)}: a new, private one is made, and old links end."
            )
            yield Diagnosis("desk", "fault", message)
    if web.is_exposed_in_plain:
        message = "web.url is plain HTTP, so links and cookies can be read on the network."
        yield Diagnosis("desk", "warning", f"{message} Put a proxy with TLS in front.")
    elif web.is_encrypted and not is_loopback(web.host_and_port[0]):
        message = (
            f"{web.listen} takes plain HTTP from other machines. Let only your proxy reach it."
        )
        yield Diagnosis("desk", "warning", message)
    if settings.approval.two_names and len(settings.roles.analysts) == 1:
        message = "approval.two_names needs two analysts at the desk. Add one to roles.analysts."
        yield Diagnosis("desk", "warning", message)
    if offline:
        yield Diagnosis("desk", "ok", f"Mails link to {web.url}. It was not asked.")
    else:
        yield _ask(site)


def _ask(site: Site) -> Diagnosis:
    """Only a warning: `doctor` is also run before the service is started."""
    web = site.settings.web
    try:
        http = replace(site.settings.http, retries=0)
        reply = http.fetch(f"{web.url}/sign-in", follow_redirects=False)
    except FeedError as error:
        cause = str(error)
    else:
        if reply.status == 200 and b"Kaub Advisor" in reply.body:
            return Diagnosis("desk", "ok", f"It answers at {web.url}.")
        if web.user_header and reply.status in (302, 303, 307, 401, 403):
            return Diagnosis("desk", "ok", f"{web.url} asks for a sign-on. Try it in a browser.")
        cause = f"another page answered, with HTTP {reply.status}"
    return Diagnosis(
        "desk",
        "warning",
        f"It does not answer at {web.url}: {cause}. Start `advisor serve` or `advisor web`, and "
        f"check that your proxy leads to {web.listen}.",
    )
