"""HTTP that always ends: bounded in time, in tries and in size."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

MEGABYTE = 1_000_000
_LARGEST_REPLY_BYTES = 4 * MEGABYTE  # 31 days of a gauge that reads every minute are 3.3 MB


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

    @cached_property
    def cookies(self) -> Any:
        from requests.cookies import RequestsCookieJar

        return RequestsCookieJar()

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
        from feeds.transport import fetch

        return fetch(
            self,
            url,
            form=form,
            headers=headers,
            follow_redirects=follow_redirects,
            max_bytes=max_bytes,
        )
