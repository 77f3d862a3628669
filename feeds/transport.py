"""One fetch with its retries, on requests. Only a command that fetches pays for that import."""

import socket
import ssl
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

import requests
import urllib3
from requests.adapters import HTTPAdapter
from urllib3.connection import HTTPConnection

from feeds.http import MEGABYTE, FeedError, Http, Reply
from feeds.tls import CaFileError, distrust, tls_context

_CHUNK_BYTES = 65_536
_TOO_MANY_REQUESTS = 429


class _PassingError(FeedError):
    """A network error, a 429 or a 5xx: the only faults that a second try may cure."""

    asked_pause_s: float = 0


def fetch(
    http: Http,
    url: str,
    *,
    form: Mapping[str, str] | None,
    headers: Mapping[str, str] | None,
    follow_redirects: bool,
    max_bytes: int,
) -> Reply:
    adapter = _AbortableAdapter(http.ca_file)
    result: Future[Reply] = Future()

    def attempt(session: requests.Session) -> Reply:
        with session.request(
            "GET" if form is None else "POST",
            url,
            data=form,
            headers=headers,
            allow_redirects=follow_redirects,
            timeout=http.timeout_s,
            stream=True,
        ) as response:
            return _read(response, max_bytes, adapter.aborted)

    def work() -> None:
        try:
            with _session(http, adapter) as session:
                result.set_result(_retry(http, lambda: attempt(session), adapter.aborted))
        except Exception as error:
            result.set_exception(error)

    # Socket time-outs start again with every byte and do not cover name look-ups, so only
    # a second thread can hold a deadline.
    threading.Thread(target=work, name="fetch", daemon=True).start()
    try:
        return result.result(http.deadline_s)
    except TimeoutError:
        raise FeedError(f"timed out: no complete reply within {http.deadline_s:g} s") from None
    finally:
        adapter.abort()


def _session(http: Http, adapter: HTTPAdapter) -> requests.Session:
    session = requests.Session()
    session.cookies = http.cookies
    session.max_redirects = 5
    session.headers["User-Agent"] = "kaub-advisor"
    session.hooks["response"].append(_drop_redirect_body)
    session.mount("http://", adapter)
    session.mount("https://", adapter)
    return session


def _retry(http: Http, attempt: Callable[[], Reply], aborted: threading.Event) -> Reply:
    # Driven from here, since on an adapter it would miss a body that breaks off.
    retry = urllib3.Retry(total=http.retries, backoff_factor=http.backoff_s, backoff_max=30)
    while True:
        try:
            return attempt()
        except (OSError, ValueError, urllib3.exceptions.HTTPError, FeedError) as error:
            fault = error if isinstance(error, FeedError) else _in_plain_words(http, error)
        if not isinstance(fault, _PassingError):
            raise fault
        if fault.asked_pause_s >= http.deadline_s:
            cause = f"{fault} and asks for a pause of {fault.asked_pause_s:.0f} s"
            raise FeedError(cause, status=fault.status)
        try:
            retry = retry.increment()
        except urllib3.exceptions.MaxRetryError:
            tries = f" ({http.retries + 1} tries)" if http.retries else ""
            raise FeedError(f"{fault}{tries}", status=fault.status) from None
        if aborted.wait(max(http.backoff_s, retry.get_backoff_time(), fault.asked_pause_s)):
            raise fault


def _in_plain_words(http: Http, error: Exception) -> FeedError:
    """The libraries' own messages quote the URL, which may hold a key."""
    match _certificate_fault(error) or error:
        case ssl.SSLCertVerificationError() as refusal:
            return FeedError(f"the certificate is not trusted ({distrust(refusal)})")
        case requests.exceptions.SSLError():
            return FeedError("the TLS handshake failed")
        case requests.exceptions.ProxyError():
            return _PassingError("the proxy could not be reached or refused the request")
        case requests.Timeout() | urllib3.exceptions.TimeoutError():
            return _PassingError(f"timed out: no answer for {http.timeout_s:g} s")
        case requests.TooManyRedirects():
            return FeedError("the server redirects in a circle")
        case urllib3.exceptions.DecodeError():
            return FeedError("the reply's compression is damaged")
        case ValueError():
            return FeedError("the address is not a valid http or https URL")
        case urllib3.exceptions.HTTPError():
            return _PassingError("the reply broke off")
    return _PassingError("the connection failed")


def _certificate_fault(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error


def _drop_redirect_body(response: requests.Response, **_: Any) -> None:
    """requests would read it whole, whatever its size."""
    if response.is_redirect:
        response.raw.close()


def _read(response: requests.Response, max_bytes: int, aborted: threading.Event) -> Reply:
    status = response.status_code
    if status >= 500 or status == _TOO_MANY_REQUESTS:
        fault = _PassingError(f"the server answered HTTP {status}", status=status)
        with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
            fault.asked_pause_s = urllib3.Retry().get_retry_after(response.raw) or 0
        raise fault
    body = bytearray()
    while not response.is_redirect and not aborted.is_set():
        chunk = response.raw.read1(_CHUNK_BYTES, decode_content=True)
        if not chunk:
            break
        body += chunk
        if len(body) > max_bytes:
            raise FeedError(f"the reply is too large: over {max_bytes / MEGABYTE:g} MB")
    return Reply(status, response.headers.get("Location"), bytes(body))


class _AbortableAdapter(HTTPAdapter):
    """Remembers its connections, so that a fetch past its deadline leaves no thread behind."""

    def __init__(self, ca_file: Path | None) -> None:
        super().__init__()
        self._ca_file = ca_file
        self.aborted = threading.Event()
        self._connections: list[HTTPConnection] = []

    def get_connection_with_tls_context(self, *args: Any, **kwargs: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*args, **kwargs)

        def connect(**options: Any) -> HTTPConnection:
            if pool.scheme == "https":
                options["ssl_context"] = self._tls_context()
            self._connections.append(type(pool).ConnectionCls(**options))
            return self._connections[-1]

        pool.ConnectionCls = connect
        return pool

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = self._tls_context()
        return super().proxy_manager_for(proxy, **options)

    def _tls_context(self) -> ssl.SSLContext:
        """requests adds its own bundle to this, or the one in REQUESTS_CA_BUNDLE."""
        try:
            return tls_context(self._ca_file)
        except CaFileError as error:
            raise FeedError(str(error)) from None

    def abort(self) -> None:
        self.aborted.set()
        for connection in self._connections:
            if sock := connection.sock:
                with suppress(OSError):  # it has closed by itself
                    sock.shutdown(socket.SHUT_RDWR)
