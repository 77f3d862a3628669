"""Keeping the books' quantities true when a material's `tonnes_per_teu` is changed."""

import math
from dataclasses import replace
from datetime import datetime

from advisor.ledger.contents import DecisionContent, EntryContent
from advisor.ledger.journal import Table
from advisor.ledger.ledger import Ledger
from advisor.ledger.materials import BookUnit
from advisor.site.site import Site
from policies.terms.material import Material

_OF_ITS_ORDERS = "order_id IN (SELECT id FROM orders WHERE material = ?)"
_QUANTITIES: dict[Table, str] = {
    "stock": "material = ?",
    "orders": "material = ?",
    "advised_loads": "material = ?",
    "receipts": _OF_ITS_ORDERS,
    "amendments": _OF_ITS_ORDERS,
}


def book_units(ledger: Ledger) -> dict[str, BookUnit]:
    """A ledger of format 1 has them only in its decisions."""
    units = ledger.units.all()
    if not units and (decisions := ledger.records.index("decision")):
        last = DecisionContent.from_json(ledger.records.get(decisions[-1][0]).content)
        return {item.material.number: _unit_of(item.material) for item in last.inputs.materials}
    return units


def changed_units(site: Site, ledger: Ledger) -> dict[str, float]:
    """The former tonnes per TEU of each material whose change nobody has confirmed."""
    return {
        number: former
        for number, unit in book_units(ledger).items()
        if (item := site.materials.get(number)) and not item.fault
        if (former := unit.former_tonnes_per_teu or unit.tonnes_per_teu)
        and not math.isclose(former, item.material.tonnes_per_teu)
    }


def follow_settings(site: Site, ledger: Ledger, now: datetime) -> None:
    """What planners read stays as it was: tonnes for a material in tonnes, else TEU."""
    stated = (item.material for item in site.materials.values() if not item.fault)
    if {(m.number, m.unit, m.tonnes_per_teu) for m in stated} <= ledger.units.plain():
        return
    if not (units := ledger.units.all()):
        for unit in book_units(ledger).values():
            ledger.units.put(unit)
        units = ledger.units.all()
    for number, item in site.materials.items():
        new, old = _unit_of(item.material), units.get(number)
        if item.fault:
            continue
        if old is None:
            ledger.units.put(new)
        elif not math.isclose(old.tonnes_per_teu, new.tonnes_per_teu):
            _convert(site, ledger, old, new, now)
        elif old.unit != new.unit:
            ledger.units.put(replace(old, unit=new.unit))


def rescale(ledger: Ledger, material: str, factor: float) -> None:
    for table, where in _QUANTITIES.items():
        rows = ledger.connection.execute(f"SELECT * FROM {table} WHERE {where}", (material,))
        for row in map(dict, rows.fetchall()):
            scaled = {k: v * factor for k, v in row.items() if k.endswith("_teu") and v}
            ledger.journal.update(table, row["id"], scaled)


def _convert(site: Site, ledger: Ledger, old: BookUnit, new: BookUnit, now: datetime) -> None:
    former = old.former_tonnes_per_teu or old.tonnes_per_teu
    with ledger.journal.collecting() as changes:
        if old.unit == "t":
            rescale(ledger, old.material, old.tonnes_per_teu / new.tonnes_per_teu)
        is_back = math.isclose(former, new.tonnes_per_teu)
        ledger.units.put(replace(new, id=old.id, former_tonnes_per_teu=None if is_back else former))
    content = EntryContent(
        action="carry_over",
        by="the settings",
        material=old.material,
        summary=f"tonnes_per_teu went from {old.tonnes_per_teu:g} to {new.tonnes_per_teu:g}. "
        f"Every quantity stays the same in {old.unit}.",
        changes=tuple(changes),
    )
    ledger.entries.add(content, site.day_of(now), now.astimezone(site.settings.schedule.timezone))


def _unit_of(material: Material) -> BookUnit:
    return BookUnit(
        material=material.number, unit=material.unit, tonnes_per_teu=material.tonnes_per_teu
    )
