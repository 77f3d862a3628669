"""From the settings of a material to its terms."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from advisor.site.settings import MaterialSettings, OrderTypeSettings, Settings
from feeds.erp.options import WantedMaterial
from policies.errors import InputError
from policies.terms.carrier_tariff import CarrierTariff
from policies.terms.case import Case, OrderType
from policies.terms.demand import DemandPlan
from policies.terms.former_rule import FormerRule
from policies.terms.material import Material
from policies.terms.tariff import Tariff
from policies.terms.variation import UsageVariation

_REQUIRED = ("demand_per_day", "capacity", "holding_eur_per_teu_day", "shortage_eur_per_teu")
# Modes that plainly leave the river, and that plainly do not. Any other is named in a notice.
_LAND_MODES = (
    *("rail", "train", "truck", "lorry", "road", "pipeline", "air"),
    *("bahn", "zug", "ganzzug", "schiene", "kesselwagen", "lkw", "tkw", "tankwagen", "straße"),
)
_RIVER_MODES = ("barge", "ship", "vessel", "tanker", "schiff", "binnenschiff", "tankschiff")
_USUAL_OPENING_SHARE = 0.6  # of the capacity, as in the reference case


@dataclass(frozen=True, kw_only=True)
class SiteMaterial:
    material: Material
    planners: tuple[str, ...]
    suppliers: dict[str, str]  # number or name in the ERP, and its mode
    carrier: CarrierTariff
    fault: str | None = None  # its terms cannot be trusted, so it gets no advice
    former_rule: FormerRule | None = None
    density_kg_per_m3: float | None = None
    taken_for_barges: tuple[str, ...] = ()  # modes of an unknown name that have no rate

    @property
    def number(self) -> str:
        return self.material.number

    @property
    def case(self) -> Case:
        return self.material.case

    @cached_property
    def wanted(self) -> WantedMaterial:
        """What the readers of users' tables need to know of it."""
        return WantedMaterial(
            number=self.number,
            tonnes_per_teu=self.material.tonnes_per_teu,
            suppliers=self.suppliers,
            name=self.material.name,
            has_teu=self.material.has_teu,
            density_kg_per_m3=self.density_kg_per_m3,
        )


class MaterialBuilder:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._tariffs: dict[tuple[str, float], Tariff] = {}  # thousands of materials share a few

    def build(self, number: str, own: MaterialSettings, unlike: Iterable[str] = ()) -> SiteMaterial:
        """The keys in `unlike` are not taken from the `like` material.

        Raises InputError with one line per fault, each starting with its key.
        """
        entry = self._completed(own, unlike)
        name = entry.tariff or next(iter(self._settings.tariffs))
        if faults := self._faults(entry):
            raise InputError("\n".join(faults))
        tonnes_per_teu = entry.tonnes_per_teu or 1.0
        values = _per_teu(dict(entry), tonnes_per_teu)
        per_teu = tonnes_per_teu if entry.unit == "t" else 1.0
        tariff = self._tariff(name, tonnes_per_teu)
        opening = entry.opening_stock
        if opening is None:
            opening = _USUAL_OPENING_SHARE * values["capacity"]
        credit = values["closing_credit_eur_per_teu"]
        try:
            case = Case(
                demand=DemandPlan(teu_per_day=values["demand_per_day"] / per_teu),
                capacity_teu=values["capacity"] / per_teu,
                holding_eur_per_teu_day=values["holding_eur_per_teu_day"],
                shortage_eur_per_teu=values["shortage_eur_per_teu"],
                order_types=tuple(
                    _order_type(key, _per_teu(dict(kind), tonnes_per_teu), per_teu)
                    for key, kind in entry.order_types.items()
                ),
                tariff=tariff,
                calendar=entry.calendar or self._settings.calendar,
                opening_stock_teu=opening / per_teu,
                closing_credit_eur_per_teu=tariff.base_eur_per_teu if credit is None else credit,
                usage=UsageVariation(
                    spread=entry.usage_spread or 0.0, persistence=entry.usage_persistence or 0.0
                ),
                waiting_eur_per_teu_day=values["waiting_eur_per_teu_day"] or 0.0,
                minimum_stock_days=entry.minimum_stock_days or 0.0,
                counting=self._settings.morning.counting,
            )
        except ValueError as error:
            raise InputError(f"terms: {error}") from None
        return SiteMaterial(
            material=Material(
                number=number,
                name=entry.name,
                unit=entry.unit or "TEU",
                tonnes_per_teu=tonnes_per_teu,
                has_teu=entry.tonnes_per_teu is not None,
                case=case,
            ),
            planners=tuple(entry.planners or self._settings.mail.recipients),
            suppliers=entry.suppliers or {},
            carrier=self._settings.tariffs[name],
            density_kg_per_m3=own.density_kg_per_m3,  # no likeness in terms makes one as heavy
            former_rule=FormerRule(
                order_type=entry.former_order_type,
                reorder_point_teu=entry.former_reorder_point / per_teu,
            )
            if entry.former_order_type and entry.former_reorder_point
            else None,
            taken_for_barges=tuple(
                dict.fromkeys(
                    kind.mode
                    for kind in case.order_types
                    if kind.on_river
                    and entry.order_types[kind.name].on_river is None
                    and kind.mode.lower() not in _RIVER_MODES
                )
            ),
        )

    def _completed(self, own: MaterialSettings, unlike: Iterable[str]) -> MaterialSettings:
        """Fills what is left out from the `like` material, with quantities scaled to demand."""
        if own.like is None:
            return own
        model = self._settings.materials.get(own.like)
        if model is None or model.like is not None or model.demand_per_day is None:
            raise InputError(
                f"like: {own.like!r} is no material with terms of its own in the settings."
            )
        if own.demand_per_day is None:
            raise InputError("demand_per_day: missing. Add it.")
        scale = own.demand_per_day / model.demand_per_day
        order_types = {
            name: _overlaid(kind, own.order_types.get(name), scale, ("quantity",))
            for name, kind in model.order_types.items()
        }
        order_types |= {k: kind for k, kind in own.order_types.items() if k not in order_types}
        values = _overlay(
            dict(model) | dict.fromkeys(unlike),
            dict(own),
            scale,
            ("capacity", "opening_stock", "former_reorder_point"),
        )
        if own.capacity is not None and own.opening_stock is None:
            values["opening_stock"] = None
        return own.model_copy(update=values | {"order_types": order_types})

    def _faults(self, entry: MaterialSettings) -> list[str]:
        values, tariffs = _per_teu(dict(entry), 1.0), self._settings.tariffs
        has_teu = entry.tonnes_per_teu is not None or entry.unit != "t"
        faults = [
            f"{key if has_teu else _twin(key)}: missing. Add it."
            for key in _REQUIRED
            if values[key] is None
        ]
        faults += _unit_faults(dict(entry), "", has_teu)
        if entry.tonnes_per_teu is None and has_teu:
            faults.append('tonnes_per_teu: missing. Add it, or unit = "t" for bulk goods.')
        carrier = tariffs.get(entry.tariff or next(iter(tariffs)))
        if carrier and carrier.keys_per_teu and not has_teu:
            faults.append(
                f"tonnes_per_teu: missing, but the tariff has {carrier.keys_per_teu[0]}. Add it, "
                'or state the tariff per tonne, with unit = "tonne".'
            )
        if entry.tariff not in tariffs and (entry.tariff is not None or len(tariffs) > 1):
            faults.append(f"tariff: expected one of {', '.join(tariffs)}.")
        if not entry.order_types:
            faults.append("order_types: missing. Add at least one.")
        for name, kind in entry.order_types.items():
            faults += [
                f"order_types.{name}.{key}: missing. Add it."
                for key in ("mode", "quantity", "lead_days")
                if getattr(kind, key) is None
            ]
            faults += _unit_faults(dict(kind), f"order_types.{name}.", has_teu)
            on_land = kind.on_river is False or (kind.mode or "").lower() in _LAND_MODES
            if on_land and kind.eur_per_teu is None and kind.eur_per_tonne is None:
                key = "eur_per_teu" if has_teu else "eur_per_tonne"
                faults.append(f"order_types.{name}.{key}: missing. The river prices barges only.")
        faults += _capacity_faults(entry)
        if entry.former_order_type is not None and entry.former_reorder_point is None:
            faults.append("former_reorder_point: missing. Add it, or remove former_order_type.")
        if entry.former_reorder_point and entry.former_order_type not in entry.order_types:
            faults.append(f"former_order_type: expected one of {', '.join(entry.order_types)}.")
        modes = sorted({kind.mode for kind in entry.order_types.values() if kind.mode})
        faults += [
            f"suppliers.{supplier}: {mode!r} is no order type's mode. Use {' or '.join(modes)}."
            for supplier, mode in (entry.suppliers or {}).items()
            if modes and mode not in modes
        ]
        return faults

    def _tariff(self, name: str, tonnes_per_teu: float) -> Tariff:
        if (name, tonnes_per_teu) not in self._tariffs:
            tariff = self._settings.tariffs[name].tariff(tonnes_per_teu)
            gauge = self._settings.feeds.gauge_name
            self._tariffs[name, tonnes_per_teu] = replace(tariff, gauge=gauge)
        return self._tariffs[name, tonnes_per_teu]


def _twin(key: str) -> str:
    """Every price can be stated per TEU or per tonne."""
    if "_per_tonne" in key:
        return key.replace("eur_per_tonne", "eur_per_teu")
    return key.replace("eur_per_teu", "eur_per_tonne")


def _per_teu(values: dict[str, Any], tonnes_per_teu: float) -> dict[str, Any]:
    return values | {
        _twin(key): round(eur * tonnes_per_teu, 6)
        for key, eur in values.items()
        if "eur_per_tonne" in key and eur is not None
    }


def _unit_faults(values: dict[str, Any], prefix: str, has_teu: bool) -> list[str]:
    stated = [key for key, eur in values.items() if "eur_per_teu" in key and eur is not None]
    if not has_teu:
        return [
            f"{prefix}{key}: the material has no TEU. Use {_twin(key)}, or add tonnes_per_teu."
            for key in stated
        ]
    return [
        f"{prefix}{key}: {_twin(key)} is given too. Keep one."
        for key in stated
        if values[_twin(key)] is not None
    ]


def _capacity_faults(entry: MaterialSettings) -> list[str]:
    loads = [kind.quantity for kind in entry.order_types.values() if kind.quantity]
    if not (entry.capacity and loads) or entry.capacity >= min(loads):
        return []
    unit = entry.unit or "TEU"
    return [
        f"capacity: {entry.capacity:g} {unit} holds no load, since the smallest is "
        f"{min(loads):g} {unit}. Check its unit, and write it without a thousands separator."
    ]


def _order_type(name: str, values: dict[str, Any], units_per_teu: float) -> OrderType:
    return OrderType(
        name=name,
        mode=values["mode"],
        quantity_teu=values["quantity"] / units_per_teu,
        lead_days=values["lead_days"],
        on_river=values["on_river"] or values["eur_per_teu"] is None,
        eur_per_teu=values["eur_per_teu"],
        suspended=values["suspended"] or (),
        late_days_percent=values["late_days_percent"] or (100.0,),
        most_per_day=values["most_per_day"] or 1,
        most_per_week=values["most_per_week"],
    )


def _overlaid(
    model: OrderTypeSettings, own: OrderTypeSettings | None, scale: float, scaled: tuple[str, ...]
) -> OrderTypeSettings:
    values = _overlay(dict(model), dict(own or ()), scale, scaled)
    return model.model_copy(update=values)


def _overlay(
    model: dict[str, Any], own: dict[str, Any], scale: float, scaled: tuple[str, ...]
) -> dict[str, Any]:
    quantities = {key: model[key] * scale for key in scaled if model[key] is not None}
    stated = {key: value for key, value in own.items() if value is not None}
    return model | quantities | dict.fromkeys(map(_twin, stated)) | stated
