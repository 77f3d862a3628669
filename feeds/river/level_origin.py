"""What a file says that it holds: which gauge, which quantity, and in which time zone."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from feeds.tables.cells import Cell, plain_forms, text_of, word_key, words_of

KAUBS_NUMBER = "25700100"

_KNOWN_GAUGES = (
    "Konstanz Basel Rheinfelden Breisach Kehl Iffezheim Plittersdorf Maxau Speyer Mannheim Worms "
    "Mainz Oestrich Bingen Kaub Boppard Koblenz Andernach Oberwinter Bonn Köln Cologne Düsseldorf "
    "Ruhrort Duisburg Wesel Rees Emmerich Lobith Cochem Trier Raunheim Würzburg Heidelberg "
    "Pfelling Hofkirchen Passau Regensburg Dresden Magdeburg"
)
_BY_KEY = {word_key(name): name for name in _KNOWN_GAUGES.split()}
_GAUGE_WORD = r"pegel|messstelle|messstation|station|ga(?:u)?ge"
# "Pegel Maxau", "Station: Greenville", "Water level at Vicksburg"
_INTRODUCED = re.compile(
    rf"(?i:(?<![^\W\d])(?:(?:{_GAUGE_WORD})(?:s?[ _]?name)?[\s:=]+|(?:level|stage|river) at\s+))"
    r"([A-ZÄÖÜ][^\W\d_]{2,})"
)
_AS_A_FIELD = re.compile(rf"\W*(?:{_GAUGE_WORD}) ?[:=]+ ?([^\W\d_]{{3,}})", re.IGNORECASE)
_BY_NUMBER = re.compile(rf"(?:{_GAUGE_WORD})\D{{0,12}}(\d{{8}})\b", re.IGNORECASE)
_AFTER_THE_QUANTITY = re.compile(r"(?i:wasserstand|pegelstand|level) ([A-ZÄÖÜ][a-zäöüß]{3,})")
_NO_NAMES = re.compile(
    r"rhein|rhine|daten|data|online|null|zero|n(umme)?r$|number|name|wasser|water|stand|level|height|"
    r"wert|value|reading|tages|daily|uhr|mittel|mean|export|histor|archiv|list|date|datum|jahr|"
    r"report|bericht|abruf|einheit|unit|mess|zeit|time|aktuell|current|morgen|heute|roh|download"
)
_LEVEL_WORD = re.compile(r"wasserstand|wasserstaend|pegelstand|pegelstaend|level|stage|height")
_OTHER_QUANTITY = re.compile(
    r"abfl[uü]e?ss|durchfl[uü]e?ss|discharge|\bflow\b|streamflow|m3 ?/? ?s\b|m\^3|\bcbm\b|\bcfs\b|"
    r"ft3|cumecs|temperat|°c|niederschlag|rainfall|fahrrinne|tiefe\b|\bdepth\b|tiefgang|draught|"
    r"(?<![^\W_])q(?![^\W_])"
)
_ZONE = re.compile(
    r"(?<![^\W_])((?:Etc/)?GMT|UTC|MES?Z|CES?T|Winterzeit|Normalzeit)(?![^\W\d_])"
    r"(?: ?([-+]) ?(\d\d?)(?::?(\d\d))?)?",
    re.IGNORECASE,
)
_OTHER_HOURS = {
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"BST": 1, "WET": 0, "EET": 2, "EEST": 3},
}
_OTHER_ZONE = re.compile(rf"\b({'|'.join(_OTHER_HOURS)})\b")
_PLACE_ZONE = re.compile(r"\b(?:America|Asia|Australia|Europe|US)/[\w/]+")
_AFTER_A_CLOCK = re.compile(r"\d{4}[ ,T]+\d\d?:\d\d\S* ?(Uhr )?\w+|-\d\d[ T]\d\d?:\d\d\S* ?\w+")
_HOURS = {"utc": 0, "gmt": 0, "mez": 1, "cet": 1, "winterzeit": 1, "normalzeit": 1}
_LOCAL_TIME = re.compile(r"ortszeit|gesetzlich|local|sommerzeit|berlin", re.IGNORECASE)


class OtherGauge(NamedTuple):
    name: str
    is_certain: bool  # if not, it may be the town in an address


def is_one_of(cell: Cell, names: Iterable[str]) -> bool:
    key = word_key(cell)
    return any((name_key := word_key(name)) and name_key in key for name in names)


def known_gauge(cell: Cell) -> str | None:
    return next((_BY_KEY[word] for word in words_of(cell) if word in _BY_KEY), None)


def other_gauge(label: str, captions: Sequence[str], ours: Sequence[str]) -> OtherGauge | None:
    """The gauge that a column's label or the titles name, unless it is the site's."""
    for found in () if is_one_of(label, ours) else _gauges_named(label, captions, ours):
        is_ours = is_one_of(found.name, ours) or any(is_one_of(own, [found.name]) for own in ours)
        return None if is_ours else found
    return None


def _gauges_named(label: str, captions: Sequence[str], ours: Sequence[str]) -> Iterator[OtherGauge]:
    """The plainest statement first. The site's own gauge is among them."""
    if name := known_gauge(label):
        yield OtherGauge(name, is_certain=True)
    for line in (label, *captions):
        for name in _INTRODUCED.findall(line):
            if known_gauge(name) or not (_NO_NAMES.search(word_key(name)) or is_one_of(line, ours)):
                yield OtherGauge(name, is_certain=True)
    if any(is_one_of(line, ours) for line in captions):
        return
    for line in captions:
        if (found := _AS_A_FIELD.fullmatch(line)) and not _NO_NAMES.search(word_key(found[1])):
            yield OtherGauge(found[1], is_certain=True)
        if (found := _BY_NUMBER.search(line)) and is_one_of("Kaub", ours):
            yield OtherGauge("Kaub" if found[1] == KAUBS_NUMBER else found[1], is_certain=True)
        if name := known_gauge(line):
            rest = [word for word in words_of(line) if word.isalpha() and word not in _BY_KEY]
            about_it = _LEVEL_WORD.search(word_key(line)) or "pegel" in word_key(line)
            yield OtherGauge(name, is_certain=not rest or bool(about_it and len(rest) <= 4))
    if (found := _AFTER_THE_QUANTITY.search(label)) and not _NO_NAMES.search(word_key(found[1])):
        yield OtherGauge(found[1], is_certain=False)


@lru_cache(maxsize=1024)
def other_quantity(cell: Cell) -> bool:
    """Whether the text names a discharge, or anything else that a gauge measures but levels."""
    return _OTHER_QUANTITY.search(plain_forms(text_of(cell)).lower()) is not None


@lru_cache(maxsize=1024)
def names_a_level(cell: Cell) -> bool:
    return bool(_LEVEL_WORD.search(word_key(cell))) or "w" in words_of(cell)


def stated_zone(texts: Iterable[str]) -> tzinfo | None:
    """From the first text that names one. None for German time, which has a summer too.

    Hydrologists keep MEZ all year. "Retrieved 2026-07-11 12:00 UTC" says nothing of the readings.
    """
    for text in texts:
        said = _AFTER_A_CLOCK.sub("", text)
        place = _PLACE_ZONE.search(said)
        if place and place[0] != "Europe/Berlin" and place[0] in available_timezones():
            return ZoneInfo(place[0])
        zones = _ZONE.findall(said)
        if not zones and (other := _OTHER_ZONE.search(said)):
            return timezone(timedelta(hours=_OTHER_HOURS[other[0]]))
        names = {name.lower() for name, *_ in zones}
        if _LOCAL_TIME.search(text) or (names & {"mesz", "cest"} and names & {"mez", "cet"}):
            return None
        for name, sign, hours, minutes in zones:
            ahead = timedelta(hours=int(hours or 0) % 15, minutes=int(minutes or 0))
            if (sign == "-") != name.lower().startswith("etc/"):  # Etc/GMT-1 is ahead of UTC
                ahead = -ahead
            return timezone(
                timedelta(hours=_HOURS.get(name.lower().removeprefix("etc/"), 2)) + ahead
            )
    return None
