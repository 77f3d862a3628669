"""A gauge's readings since 2000, from PEGELONLINE's download form or a ZIP saved from it."""

import io
import time
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from feeds.http import MEGABYTE, FeedError, Http
from feeds.river.gauge import Gauge
from feeds.river.measurements import parse_measurements, require_centimetres
from feeds.river.readings import BERLIN, Reading

FIRST_YEAR = 2000
PAUSE_S = 2.0  # the form rejects bursts

_LARGEST_YEAR_ZIP_BYTES = 20 * MEGABYTE
_LARGEST_MEMBER_BYTES = 120 * MEGABYTE  # sixty years of 15-minute readings
_INFO_FILE = "zeitreiheninformation.txt"
_FORM_PATH = "/gast/historische-zeitreihen/prepare-download"
_MOST_REDIRECTS = 5


class _Form(NamedTuple):
    url: str
    parameter: str


class _RefusedError(FeedError):
    """The form did not take these fields, and may take others."""


def download_years(
    http: Http, base_url: str, gauge: Gauge, years: Iterable[int], pause_s: float = PAUSE_S
) -> Iterator[tuple[int, list[Reading]]]:
    """Each year's unscreened readings as it arrives, so that the caller can store and resume.

    The form is on the host of the REST service at `base_url`. It can take minutes to answer,
    so give `http` long time-outs.
    """
    forms = _known_forms(base_url)
    for position, year in enumerate(years):
        if position == 0:
            _collect_cookie(http, base_url, gauge)
        else:
            time.sleep(pause_s)
        form, content = _first_that_works(http, forms, gauge, year, pause_s)
        forms = [form]
        readings = read_history_zip(content, gauge)
        yield year, [reading for reading in readings if reading.at.astimezone(BERLIN).year == year]


def read_history_zip(source: bytes | Path, gauge: Gauge) -> list[Reading]:
    """The readings in the form's ZIP, oldest first. Pass them through `screen` before use."""
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as zipped:
            _check_info(_read_member(zipped, _INFO_FILE), gauge)
            content = _read_member(zipped, ".json")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise FeedError("the file is not a ZIP, or it is damaged or encrypted") from None
    except OSError as error:
        raise FeedError(f"the file cannot be read ({error.strerror})") from None
    by_instant = {reading.at: reading for reading in parse_measurements(content)}
    return [by_instant[at] for at in sorted(by_instant)]


def _collect_cookie(http: Http, base_url: str, gauge: Gauge) -> None:
    """Some users find that the form wants the cookie of the gauge's page; most need none."""
    with suppress(FeedError):
        match http.get_json(f"{gauge.url(base_url)}.json"):
            case {"number": str(number)} if number.isdecimal():
                http.fetch(urljoin(base_url, f"/gast/stammdaten?pegelnr={number}"))


def _known_forms(base_url: str) -> list[_Form]:
    """The form is undocumented, and its users report two parameters and two hosts."""
    url = urljoin(base_url, _FORM_PATH)
    bare = url.replace("://www.", "://", 1)
    forms = [_Form(url, "WASSERSTAND ROHDATEN"), _Form(url, "W"), _Form(bare, "W")]
    return list(dict.fromkeys(forms))


def _first_that_works(
    http: Http, forms: list[_Form], gauge: Gauge, year: int, pause_s: float
) -> tuple[_Form, bytes]:
    *earlier, last = forms
    for form in earlier:
        try:
            return form, _fetch_zip(http, form, gauge, year)
        except FeedError as error:
            # A web application may answer a field that it does not know with a 500.
            if not isinstance(error, _RefusedError) and error.status != 500:
                raise
        time.sleep(pause_s)
    return last, _fetch_zip(http, last, gauge, year)


def _fetch_zip(http: Http, form: _Form, gauge: Gauge, year: int) -> bytes:
    fields = {
        "uuid": gauge.uuid,
        "parameter": form.parameter,
        "start": f"{year}-01-01",
        "end": f"{year + 1}-01-01",  # a date means its midnight: 12-31 would lose that day
        "format": "json",
    }
    url = form.url
    for _ in range(_MOST_REDIRECTS):
        # Sent on to the same form on the other host, we must post again, whatever the status says.
        is_form = urlsplit(url).path == _FORM_PATH
        reply = http.fetch(
            url,
            form=fields if is_form else None,
            follow_redirects=False,
            max_bytes=_LARGEST_YEAR_ZIP_BYTES,
        )
        if reply.location is None and is_form:
            raise _RefusedError(f"the form answered HTTP {reply.status} and offered no file")
        if reply.location is None:
            return reply.expect("a ZIP")
        if "errorpages" in reply.location:
            raise _RefusedError("the form refused the request")
        url = urljoin(url, reply.location)
        if _origin(url) != _origin(form.url):
            raise FeedError("the form pointed to another host, which was not followed")
    raise FeedError("the form redirects in a circle")


def _origin(url: str) -> tuple[str, str]:
    """The host with and without `www` is one."""
    parts = urlsplit(url)
    return parts.scheme, parts.netloc.rpartition("@")[2].lower().removeprefix("www.")


def _read_member(zipped: zipfile.ZipFile, ending: str) -> bytes:
    members = [
        member
        for member in zipped.infolist()
        if member.filename.lower().endswith(ending) and "__MACOSX/" not in member.filename
    ]
    if len(members) != 1:
        raise FeedError(
            f"the ZIP holds {len(members)} files ending in {ending}, where PEGELONLINE's "
            "download in the format JSON holds one"
        )
    # zipfile reads no further than the stated size, so a false one cannot get round this.
    if members[0].file_size > _LARGEST_MEMBER_BYTES:
        raise FeedError(f"the ZIP unpacks to over {_LARGEST_MEMBER_BYTES // MEGABYTE} MB")
    with zipped.open(members[0]) as file:
        return file.read(members[0].file_size)


def _check_info(content: bytes, gauge: Gauge) -> None:
    lines = (line.partition("=") for line in content.decode(errors="replace").splitlines())
    info = {key.strip(): value.strip() for key, _, value in lines}
    if info.get("station_uuid", "").lower() != gauge.uuid.lower():
        station = info.get("station_name", "unnamed")
        raise FeedError(f"the ZIP is for another gauge: {station[:40]!r}, not {gauge.name}")
    require_centimetres(info.get("timeseries_unit", "none"))
