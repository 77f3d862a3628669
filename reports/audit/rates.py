"""How each morning's expected barge rate follows from the tariff, to be recomputed by hand."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from policies.day.costs import barge_tariff
from policies.listing import first_few
from reports.audit.trail import Decided, Trail
from reports.spreadsheet import Sheet, Value
from reports.wording.language import Words, words_in

_COLUMNS = (
    *("Date", "Record", "Materials", "Priced on", "Band"),
    *("Chance", "Rate", "Chance x rate", "Unit"),
)


class BandRate(NamedTuple):
    name: str
    chance: float
    eur_per_unit: float


class _Sum(NamedTuple):
    day: date
    record: int
    priced: date
    unit: str
    bands: tuple[BandRate, ...]


def band_rates(words: Words, decided: Decided) -> tuple[BandRate, ...]:
    """All-in, at the prices of that day. Empty if no barge could be had."""
    if not decided.band_chances:
        return ()
    tariff = barge_tariff(decided.material.case.on(decided.day))
    names = [words.say("under {level}", level=words.centimetres(tariff.bands[0].from_cm))]
    names += [words.say("from {level}", level=words.centimetres(b.from_cm)) for b in tariff.bands]
    rates = (tariff.eur_per_teu(tariff.floors_cm) / decided.material.units_per_teu).tolist()
    stops = tariff.stops(tariff.floors_cm).tolist()
    return tuple(
        BandRate(words.say("{band} (stop)", band=name) if stop else name, chance, rate)
        for name, stop, chance, rate in zip(names, stops, decided.band_chances, rates, strict=True)
    )


def rates_sheet(trail: Trail) -> Sheet:
    """Materials that share a tariff and a lead time share their rows."""
    sums: dict[_Sum, list[str]] = defaultdict(list)
    for item in trail.decided:
        if bands := band_rates(words_in("en"), item):
            case = item.material.case
            priced = case.tariff.pricing_day(case.arrival_day(case.barge, item.day))
            key = _Sum(item.day, item.record, priced, item.material.unit, bands)
            sums[key].append(item.material.number)
    rows = [row for key, numbers in sums.items() for row in _rows(key, first_few(numbers))]
    return Sheet(title="Expected rate", columns=_COLUMNS, rows=rows)


def _rows(key: _Sum, materials: str) -> Iterator[list[Value]]:
    heading: list[Value] = [key.day, key.record, materials, key.priced]
    unit = f"EUR/{key.unit}"
    for name, chance, rate in key.bands:
        yield [*heading, name, chance, round(rate, 4), round(chance * rate, 4), unit]
    expected = sum(chance * rate for _, chance, rate in key.bands)
    yield [*heading, "Sum: the expected rate", None, None, round(expected, 2), unit]
