"""HTTP that always ends: bounded in time, in tries and in size."""

import json
import socket
import ssl
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import requests
import urllib3
from requests.adapters import HTTPAdapter
from requests.cookies import RequestsCookieJar
from urllib3.connection import HTTPConnection

from feeds.tls import CaFileError, distrust, tls_context

MEGABYTE = 1_000_000
_LARGEST_REPLY_BYTES = 4 * MEGABYTE  # 31 days of a gauge that reads every minute are 3.3 MB
_CHUNK_BYTES = 65_536
_TOO_MANY_REQUESTS = 429


class FeedError(Exception):
    """A service gave nothing usable.

    The message is a short clause that is safe to log and to mail: it never holds the URL.
    """

    def __init__(self, cause: str, *, status: int | None = None) -> None:
        super().__init__(cause)
        self.status = status


def is_about_trust(cause: str) -> bool:
    """Such a FeedError brings its own remedy, and a hint at the network would mislead."""
    return "certificate" in cause


class _PassingError(FeedError):
    """A network error, a 429 or a 5xx: the only faults that a second try may cure."""

    asked_pause_s: float = 0


@dataclass(frozen=True)
class Reply:
    status: int
    location: str | None
    body: bytes

    def expect(self, expected: str) -> bytes:
        """The body, unless it is an error or a web page in place of the `expected` thing."""
        if not 200 <= self.status < 300:
            raise FeedError(f"the server answered HTTP {self.status}", status=self.status)
        if self.body[:1024].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
            raise FeedError(f"the server sent an HTML page in place of {expected}")
        return self.body


def parse_json(content: bytes) -> Any:
    try:
        return json.loads(content, parse_int=float)
    except (ValueError, RecursionError):
        raise FeedError("the data is not valid JSON") from None


@dataclass(frozen=True)
class Http:
    """`timeout_s` bounds each wait for the server, `deadline_s` a whole fetch with its retries."""

    timeout_s: float = 10
    deadline_s: float = 30
    retries: int = 2
    backoff_s: float = 0.5
    ca_file: Path | None = None  # trusted beside the system's store
    cookies: RequestsCookieJar = field(default_factory=RequestsCookieJar, repr=False)

    def get_json(self, url: str) -> Any:
        return parse_json(self.fetch(url).expect("JSON"))

    def fetch(
        self,
        url: str,
        *,
        form: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
        follow_redirects: bool = True,
        max_bytes: int = _LARGEST_REPLY_BYTES,
    ) -> Reply:
        """GET the URL, or POST `form` to it. Any answer below 500 but 429 is returned."""
        adapter = _AbortableAdapter(self.ca_file)
        result: Future[Reply] = Future()

        def attempt(session: requests.Session) -> Reply:
            with session.request(
                "GET" if form is None else "POST",
                url,
                data=form,
                headers=headers,
                allow_redirects=follow_redirects,
                timeout=self.timeout_s,
                stream=True,
            ) as response:
                return _read(response, max_bytes, adapter.aborted)

        def work() -> None:
            try:
                with self._session(adapter) as session:
                    result.set_result(self._retry(lambda: attempt(session), adapter.aborted))
            except Exception as error:
                result.set_exception(error)

        # Socket time-outs start again with every byte and do not cover name look-ups, so only
        # a second thread can hold a deadline.
        threading.Thread(target=work, name="fetch", daemon=True).start()
        try:
            return result.result(self.deadline_s)
        except TimeoutError:
            raise FeedError(f"timed out: no complete reply within {self.deadline_s:g} s") from None
        finally:
            adapter.abort()

    def _session(self, adapter: HTTPAdapter) -> requests.Session:
        session = requests.Session()
        session.cookies = self.cookies
        session.max_redirects = 5
        session.headers["User-Agent"] = "kaub-advisor"
        session.hooks["response"].append(_drop_redirect_body)
        session.mount("http://", adapter)
        session.mount("https://", adapter)
        return session

    def _retry(self, attempt: Callable[[], Reply], aborted: threading.Event) -> Reply:
        # Driven from here, since on an adapter it would miss a body that breaks off.
        retry = urllib3.Retry(total=self.retries, backoff_factor=self.backoff_s, backoff_max=30)
        while True:
            try:
                return attempt()
            except (OSError, ValueError, urllib3.exceptions.HTTPError, FeedError) as error:
                fault = error if isinstance(error, FeedError) else self._in_plain_words(error)
            if not isinstance(fault, _PassingError):
                raise fault
            if fault.asked_pause_s >= self.deadline_s:
                cause = f"{fault} and asks for a pause of {fault.asked_pause_s:.0f} s"
                raise FeedError(cause, status=fault.status)
            try:
                retry = retry.increment()
            except urllib3.exceptions.MaxRetryError:
                tries = f" ({self.retries + 1} tries)" if self.retries else ""
                raise FeedError(f"{fault}{tries}", status=fault.status) from None
            if aborted.wait(max(self.backoff_s, retry.get_backoff_time(), fault.asked_pause_s)):
                raise fault

    def _in_plain_words(self, error: Exception) -> FeedError:
        """The libraries' own messages quote the URL, which may hold a key."""
        match _certificate_fault(error) or error:
            case ssl.SSLCertVerificationError() as refusal:
                return FeedError(f"the certificate is not trusted ({distrust(refusal)})")
            case requests.exceptions.SSLError():
                return FeedError("the TLS handshake failed")
            case requests.exceptions.ProxyError():
                return _PassingError("the proxy could not be reached or refused the request")
            case requests.Timeout() | urllib3.exceptions.TimeoutError():
                return _PassingError(f"timed out: no answer for {self.timeout_s:g} s")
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
