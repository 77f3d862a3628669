"""From the settings of a material to its terms."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from advisor.site.likeness import completed
from advisor.site.material_faults import likely_slips, material_faults
from advisor.site.modes import is_on_river, is_taken_for_barge
from advisor.site.settings import CutSettings, MaterialSettings, OrderTypeSettings, Settings
from advisor.site.tariffs import SiteTariffs
from advisor.site.twin_keys import per_teu
from feeds.erp.options import WantedMaterial
from policies.day.costs import calm_eur_per_teu
from policies.errors import InputError
from policies.terms.carrier_tariff import CarrierTariff
from policies.terms.case import Case, OrderType
from policies.terms.cut import CutTerms
from policies.terms.demand import DemandPlan
from policies.terms.former_rule import FormerRule
from policies.terms.material import Material
from policies.terms.prices import ALWAYS, PriceBasis, PriceChange
from policies.terms.variation import UsageVariation

_USUAL_OPENING_SHARE = 0.6  # of the capacity, as in the reference case
# For what is left out. Taking it to be exact would keep no safety stock.
_USUAL_USAGE = UsageVariation(spread=0.2, persistence=0.6)
_USUAL_BARGE_DELAYS = (50.0, 20.0, 12.0, 8.0, 6.0, 4.0)


@dataclass(frozen=True, kw_only=True)
class SiteMaterial:
    material: Material
    planners: tuple[str, ...]
    production: tuple[str, ...]  # who hears of a cut
    carriers: dict[str, list[CarrierTariff]]  # for each barge type, those that price it in turn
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
            suppliers=dict(self.material.suppliers),
            name=self.material.name,
            has_teu=self.material.has_teu,
            density_kg_per_m3=self.density_kg_per_m3,
        )

    def unpriced_arrival(self, ordered: date) -> date | None:
        """That of a barge which is ordered on that day, if no tariff is valid for it."""
        for name, carriers in self.carriers.items():
            kind = self.case.order_type(name)
            due, tariff = self.case.arrival_day(kind, ordered), kind.tariff or self.case.tariff
            if not any(carrier.covers(tariff.pricing_day(due)) for carrier in carriers):
                return due
        return None


class MaterialBuilder:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._tariffs = SiteTariffs(settings)
        self._limits = {name: limit.named(name) for name, limit in settings.limits.items()}

    def build(self, number: str, own: MaterialSettings, unlike: Iterable[str] = ()) -> SiteMaterial:
        """The keys in `unlike` are not taken from the `like` material.

        Raises InputError with one line per fault, each starting with its key. The `fault` of
        what it returns has such lines too.
        """
        entry, mail = completed(own, self._settings.materials, unlike), self._settings.mail
        if faults := list(material_faults(entry, self._settings, self._tariffs)):
            raise InputError("\n".join(faults))
        tariff_names = {
            name: kind.tariff or entry.tariff or self._tariffs.firsts[0]
            for name, kind in entry.order_types.items()
            if is_on_river(kind)
        }
        try:
            case = self._case(entry, tariff_names)
        except ValueError as error:
            raise InputError("\n".join(likely_slips(entry)) or f"terms: {error}") from None
        material = Material(
            number=number,
            name=entry.name,
            unit=entry.unit or "TEU",
            tonnes_per_teu=entry.tonnes_per_teu or 1.0,
            has_teu=entry.tonnes_per_teu is not None,
            case=case,
            suppliers=tuple((entry.suppliers or {}).items()),
        )
        return SiteMaterial(
            material=material,
            planners=tuple(entry.planners or mail.recipients),
            production=tuple(entry.production or mail.production),
            carriers={kind: self._tariffs.succession(name) for kind, name in tariff_names.items()},
            fault="\n".join(likely_slips(entry)) or None,
            density_kg_per_m3=own.density_kg_per_m3,  # no likeness in terms makes one as heavy
            former_rule=FormerRule(
                order_type=entry.former_order_type,
                reorder_point_teu=entry.former_reorder_point / material.units_per_teu,
            )
            if entry.former_order_type and entry.former_reorder_point
            else None,
            taken_for_barges=tuple(
                dict.fromkeys(
                    str(kind.mode)
                    for kind in entry.order_types.values()
                    if is_taken_for_barge(kind)
                )
            ),
        )

    def _case(self, entry: MaterialSettings, tariff_names: dict[str, str]) -> Case:
        tonnes_per_teu = entry.tonnes_per_teu or 1.0
        values = per_teu(dict(entry), tonnes_per_teu)
        units = tonnes_per_teu if entry.unit == "t" else 1.0
        kinds = [
            self._order_type(name, kind, tariff_names.get(name), tonnes_per_teu, units)
            for name, kind in entry.order_types.items()
        ]
        tariff = next((kind.tariff for kind in kinds if kind.tariff), None)
        tariff = tariff or self._tariffs.idle(min(map(_calm_eur_per_teu, kinds)))
        opening, credit = entry.opening_stock, values["closing_credit_eur_per_teu"]
        if opening is None:
            opening = _USUAL_OPENING_SHARE * values["capacity"]
        if credit is None:  # a tariff of lump sums has no rate per TEU
            credit = tariff.base_eur_per_teu or min(map(_calm_eur_per_teu, kinds))
        return Case(
            demand=DemandPlan(teu_per_day=values["demand_per_day"] / units),
            capacity_teu=values["capacity"] / units,
            holding_eur_per_teu_day=values["holding_eur_per_teu_day"],
            shortage_eur_per_teu=values["shortage_eur_per_teu"],
            order_types=tuple(replace(k, tariff=None) if k.tariff == tariff else k for k in kinds),
            tariff=tariff,
            calendar=entry.calendar or self._settings.calendar,
            opening_stock_teu=opening / units,
            closing_credit_eur_per_teu=credit,
            usage=_usage(entry),
            waiting_eur_per_teu_day=values["waiting_eur_per_teu_day"] or 0.0,
            minimum_stock_days=entry.minimum_stock_days or 0.0,
            counting=self._settings.morning.counting,
            restart_eur=entry.restart_eur or 0.0,
            cut=_cut(entry.cut, tonnes_per_teu) if entry.cut else None,
        )

    def _order_type(
        self,
        name: str,
        kind: OrderTypeSettings,
        tariff: str | None,
        tonnes_per_teu: float,
        units_per_teu: float,
    ) -> OrderType:
        values = per_teu(dict(kind), tonnes_per_teu)
        changes = list(self._tariffs.changes(tariff, tonnes_per_teu)) if tariff else []
        if kind.surcharge_percent is not None:
            changes.append(PriceChange(first=ALWAYS, surcharge_percent=kind.surcharge_percent))
        for price in kind.prices or ():
            stated = per_teu(dict(price), tonnes_per_teu)
            changes.append(PriceChange(**{k: v for k, v in stated.items() if "_tonne" not in k}))
        usual_delays = _USUAL_BARGE_DELAYS if tariff else (100.0,)
        return OrderType(
            name=name,
            mode=values["mode"],
            quantity_teu=values["quantity"] / units_per_teu,
            lead_days=values["lead_days"],
            on_river=tariff is not None,
            eur_per_teu=values["eur_per_teu"] if tariff else values["eur_per_teu"] or 0.0,
            eur_per_voyage=kind.eur_per_voyage or 0.0,
            tariff=self._tariffs.rates(tariff, tonnes_per_teu) if tariff else None,
            price_changes=tuple(changes),
            suspended=kind.suspended or (),
            late_days_percent=kind.late_days_percent or usual_delays,
            most_per_day=kind.most_per_day or 1,
            most_per_week=kind.most_per_week,
            order_days=kind.order_days,
            unloading_days=kind.unloading_days,
            shares=tuple(self._limits[limit] for limit in dict.fromkeys(kind.shares or ())),
        )


def _calm_eur_per_teu(kind: OrderType) -> float:
    basis = PriceBasis(
        eur_per_teu=kind.eur_per_teu, eur_per_voyage=kind.eur_per_voyage, tariff=kind.tariff
    )
    return calm_eur_per_teu(basis, kind.quantity_teu)


def _usage(entry: MaterialSettings) -> UsageVariation:
    spread = _USUAL_USAGE.spread if entry.usage_spread is None else entry.usage_spread
    persistence = entry.usage_persistence
    if persistence is None:
        persistence = _USUAL_USAGE.persistence if spread else 0.0
    return UsageVariation(spread=spread, persistence=persistence)


def _cut(cut: CutSettings, tonnes_per_teu: float) -> CutTerms:
    eur_per_teu = per_teu(dict(cut), tonnes_per_teu)["eur_per_teu"]
    return CutTerms(rate=cut.rate, days=cut.days, lead_days=cut.lead_days, eur_per_teu=eur_per_teu)
