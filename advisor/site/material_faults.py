"""What is missing or at odds in a material's settings. Each line starts with its key."""

from collections.abc import Iterator

from advisor.site.modes import is_on_river
from advisor.site.settings import MaterialSettings, OrderTypeSettings, Settings
from advisor.site.tariffs import SiteTariffs
from advisor.site.twin_keys import per_teu, twin, unit_faults

_REQUIRED = ("demand_per_day", "capacity", "holding_eur_per_teu_day", "shortage_eur_per_teu")
_USUAL_MODES = ("rail", "truck", "road")


def material_faults(
    entry: MaterialSettings, settings: Settings, tariffs: SiteTariffs
) -> Iterator[str]:
    values = per_teu(dict(entry), 1.0)
    has_teu = entry.tonnes_per_teu is not None or entry.unit != "t"
    for key in _REQUIRED:
        if values[key] is None:
            yield f"{key if has_teu else twin(key)}: missing. Add it."
    yield from unit_faults(dict(entry), has_teu)
    if entry.tonnes_per_teu is None and has_teu:
        yield 'tonnes_per_teu: missing. Add it, or unit = "t" for bulk goods.'
    yield from dict.fromkeys(_tariff_faults(entry, settings, tariffs, has_teu))
    if not entry.order_types:
        yield "order_types: missing. Add at least one."
    for name, kind in entry.order_types.items():
        for fault in _order_type_faults(kind, settings, has_teu):
            yield f"order_types.{name}.{fault}"
    if cut := entry.cut:
        yield from (f"cut.{fault}" for fault in unit_faults(dict(cut), has_teu))
        if cut.eur_per_teu is None and cut.eur_per_tonne is None:
            yield f"cut.{_rate_key(has_teu)}: missing. Add what each unit that is not used costs."
    if entry.former_order_type is not None and entry.former_reorder_point is None:
        yield "former_reorder_point: missing. Add it, or remove former_order_type."
    if entry.former_reorder_point and entry.former_order_type not in entry.order_types:
        yield f"former_order_type: expected one of {', '.join(entry.order_types)}."
    yield from _supplier_faults(entry)


def _supplier_faults(entry: MaterialSettings) -> Iterator[str]:
    known = sorted({*entry.order_types, *(k.mode for k in entry.order_types.values() if k.mode)})
    for supplier, word in (entry.suppliers or {}).items():
        if known and word not in known:
            yield (
                f"suppliers.{supplier}: {word!r} is no order type's mode or name. "
                f"Use {' or '.join(known)}."
            )


def _tariff_faults(
    entry: MaterialSettings, settings: Settings, tariffs: SiteTariffs, has_teu: bool
) -> Iterator[str]:
    named = {"tariff": entry.tariff} if entry.tariff is not None else {}
    for name, kind in entry.order_types.items():
        if kind.tariff is not None:
            named[f"order_types.{name}.tariff"] = kind.tariff
        elif is_on_river(kind) and entry.tariff is None:
            named["tariff"] = tariffs.firsts[0] if len(tariffs.firsts) == 1 else ""
    for key, name in named.items():
        if not settings.tariffs:
            yield f"{key}: a barge needs one, and there is none. Add a section [tariffs.NAME]."
        elif name not in settings.tariffs:
            yield f"{key}: expected one of {', '.join(settings.tariffs)}."
        elif not has_teu:
            for carrier in tariffs.succession(name):
                if carrier.keys_per_teu:
                    yield (
                        f"tonnes_per_teu: missing, but the tariff has {carrier.keys_per_teu[0]}. "
                        'Add it, or state the tariff per tonne, with unit = "tonne".'
                    )


def _order_type_faults(kind: OrderTypeSettings, settings: Settings, has_teu: bool) -> Iterator[str]:
    for key in ("mode", "quantity", "lead_days"):
        if getattr(kind, key) is None:
            yield f"{key}: missing. Add it."
    yield from unit_faults(dict(kind), has_teu)
    for place, price in enumerate(kind.prices or (), 1):
        yield from (f"prices[{place}].{fault}" for fault in unit_faults(dict(price), has_teu))
    if _lacks_rate(kind) and (kind.on_river is False or (kind.mode or "").lower() in _USUAL_MODES):
        yield f"{_rate_key(has_teu)}: missing. The river prices barges only."
    if kind.on_river is False and kind.tariff is not None:
        yield "tariff: the river prices barges only. Remove it, or on_river = false."
    for name in kind.shares or ():
        if name not in settings.limits:
            remedy = f", or use {' or '.join(settings.limits)}" if settings.limits else ""
            yield f"shares: there is no limit {name!r}. Add a section [limits.{name}]{remedy}."


def likely_slips(entry: MaterialSettings) -> Iterator[str]:
    """Terms that can be read, but hardly be meant. They stop that material, and not the site."""
    for name, kind in entry.order_types.items():
        if _lacks_rate(kind):
            key = _rate_key(entry.tonnes_per_teu is not None)
            yield f"order_types.{name}.{key}: missing. The river prices barges only."
    loads = [kind.quantity for kind in entry.order_types.values() if kind.quantity]
    if entry.capacity and loads and entry.capacity < min(loads):
        unit = entry.unit or "TEU"
        yield (
            f"capacity: {entry.capacity:g} {unit} holds no load, since the smallest is "
            f"{min(loads):g} {unit}. Check its unit, and write it without a thousands separator."
        )


def _lacks_rate(kind: OrderTypeSettings) -> bool:
    prices = (kind.eur_per_teu, kind.eur_per_tonne, kind.eur_per_voyage)
    return not is_on_river(kind) and all(price is None for price in prices)


def _rate_key(has_teu: bool) -> str:
    return "eur_per_teu" if has_teu else "eur_per_tonne"
