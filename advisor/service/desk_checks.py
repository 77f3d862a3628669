"""The doctor's checks of the desk. They sign nobody in and send no code."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from advisor.service.diagnosis import Diagnosis
from advisor.service.permissions import is_open_to_all
from advisor.sign_in.proxy import proxy_secret
from advisor.sign_in.store import cookie_key, store_path
from advisor.site.site import Site
from advisor.site.web_settings import WebSettings, is_loopback
from feeds.http import FeedError


def check_desk(site: Site, *, offline: bool) -> Iterator[Diagnosis]:
    web, settings = site.settings.web, site.settings
    if not web.url:
        return
    if store_path(site).exists():
        cookie_key(site)  # raises if the file is damaged or cannot be read
        if is_open_to_all(store_path(site)):
            message = (
                "Every user of this machine can read the desk's codes, and so sign in as anyone. "
                f"Delete {store_path(site)}: a new, private one is made, and all are signed out."
            )
            yield Diagnosis("desk", "fault", message)
    yield from _check_exposure(web)
    yield from _check_sign_on(web)
    if web.link_days is not None:
        message = "web.link_days has no effect, since links no longer sign anyone in. Delete it."
        yield Diagnosis("desk", "warning", message)
    if settings.approval.two_names and len(settings.roles.analysts) == 1:
        message = "approval.two_names needs two analysts at the desk. Add one to roles.analysts."
        yield Diagnosis("desk", "warning", message)
    if offline:
        yield Diagnosis("desk", "ok", f"Mails link to {web.url}. It was not asked.")
        return
    yield _ask(site)
    if web.user_header:
        yield from _send_own_header(site)


def _check_exposure(web: WebSettings) -> Iterator[Diagnosis]:
    if web.is_exposed_in_plain:
        message = "web.url is plain HTTP, so codes and cookies can be read on the network."
        yield Diagnosis("desk", "warning", f"{message} Put a proxy with TLS in front.")
    elif web.is_encrypted and not is_loopback(web.host_and_port[0]):
        message = (
            f"{web.listen} takes plain HTTP from other machines. Let only your proxy reach it."
        )
        yield Diagnosis("desk", "warning", message)


def _check_sign_on(web: WebSettings) -> Iterator[Diagnosis]:
    if web.has_sign_on:
        proxy_secret(web)  # raises if it is too short or cannot be read
        if (path := web.proxy_secret_file) and path.exists() and is_open_to_all(path):
            message = (
                "Every user of this machine can read web.proxy_secret_file, and so sign in as "
                f"anyone. Make a new secret, and run: chmod 600 {path}"
            )
            yield Diagnosis("desk", "fault", message)
    elif web.user_header:
        message = (
            "web.user_header is not believed without a secret from the proxy, so people sign in "
            "by code. Set ADVISOR_WEB__PROXY_SECRET or web.proxy_secret_file, and have the proxy "
            "send it, as deploy/nginx-sign-on.conf does."
        )
        yield Diagnosis("desk", "fault", message)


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


def _send_own_header(site: Site) -> Iterator[Diagnosis]:
    """As any client could, to the site's two addresses. A desk that believes it names the user."""
    web, http = site.settings.web, replace(site.settings.http, retries=0)
    address = next(name for item in site.materials.values() for name in item.planners).lower()
    listen = web.listen.replace("0.0.0.0:", "127.0.0.1:").replace("[::]:", "[::1]:")
    for base in dict.fromkeys((web.url, f"http://{listen}{web.prefix}")):
        with suppress(FeedError):  # that the desk is down has been said
            headers = {web.user_header: address}
            reply = http.fetch(f"{base}/sign-in", headers=headers, follow_redirects=False)
            if reply.status == 200 and address.encode() in reply.body:
                message = (
                    f"Anyone can sign in as anyone: {base} believed a {web.user_header} sent from "
                    "outside. Have the proxy overwrite it, as deploy/nginx-sign-on.conf does."
                )
                yield Diagnosis("desk", "fault", message)
            else:
                message = f"{base} ignores a {web.user_header} sent from outside."
                yield Diagnosis("desk", "ok", message)
