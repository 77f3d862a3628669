"""How each morning's expected barge rate follows from the tariff, to be recomputed by hand."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from policies.listing import first_few
from policies.terms.tariff import Tariff
from reports.audit.trail import Trail
from reports.spreadsheet import Sheet, Value

_COLUMNS = (
    *("Date", "Record", "Materials", "Priced on", "Band"),
    *("Chance", "Rate", "Chance x rate", "Unit"),
)
# The record and its day; the pricing day, the tariff and its chances; the unit and its size.
_Sum = tuple[int, date, date, Tariff, tuple[float, ...], str, float]


def rates_sheet(trail: Trail) -> Sheet:
    """Materials that share a tariff and a lead time share their rows."""
    sums: dict[_Sum, list[str]] = defaultdict(list)
    for item in (item for item in trail.decided if item.band_chances):
        material, case = item.material, item.material.case
        priced = case.tariff.pricing_day(case.arrival_day(case.barge, item.day))
        unit = material.unit, material.units_per_teu
        key = item.record, item.day, priced, case.tariff, item.band_chances, *unit
        sums[key].append(material.number)
    rows = [row for key, numbers in sums.items() for row in _rows(key, first_few(numbers))]
    return Sheet(title="Expected rate", columns=_COLUMNS, rows=rows)


def _rows(key: _Sum, materials: str) -> Iterator[list[Value]]:
    record, day, priced, tariff, chances, unit, units_per_teu = key
    heading: list[Value] = [day, record, materials, priced]
    names = [f"under {tariff.bands[0].from_cm:g} cm"]
    names += [f"from {band.from_cm:g} cm" for band in tariff.bands]
    rates = (tariff.eur_per_teu(tariff.floors_cm) / units_per_teu).tolist()
    stops = tariff.stops(tariff.floors_cm).tolist()
    for name, stop, chance, rate in zip(names, stops, chances, rates, strict=True):
        band = f"{name} (stop)" if stop else name
        yield [*heading, band, chance, round(rate, 4), round(chance * rate, 4), f"EUR/{unit}"]
    expected = sum(chance * rate for chance, rate in zip(chances, rates, strict=True))
    yield [*heading, "Sum: the expected rate", None, None, round(expected, 2), f"EUR/{unit}"]
