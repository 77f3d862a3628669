"""A tariff as its carrier writes it, and the all-in rates that follow from it.

Carriers read the gauge in whole centimetres, so "80 or less" and "under 81" are one limit, and
a daily mean of 80.5 cm falls under both.
"""

import math
import re
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from policies.river.levels import usual_range
from policies.terms.tariff import Band, Tariff

_STRICT = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
_RANGE = re.compile(r"(-?\d+)\s*(?:cm)?\s*(?:[-–—]|to|bis)\s*(-?\d+)\s*(?:cm)?")
_LIMIT = re.compile(r"(<=|>=|<|>|≤|≥)\s*(-?\d+)\s*(?:cm)?")
_LIMIT_KEYS = {
    "<": "below_cm",
    "<=": "up_to_cm",
    "≤": "up_to_cm",
    ">": "above_cm",
    ">=": "from_cm",
    "≥": "from_cm",
}

Rate = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


class CarrierBand(BaseModel):
    """With one limit only, a band reaches to the next one, as in "<151, <131"."""

    model_config = _STRICT

    from_cm: int | None = None  # >=
    above_cm: int | None = None  # >
    up_to_cm: int | None = None  # <=
    below_cm: int | None = None  # <
    rate: Rate | None = None
    rate_40ft: Rate | None = None  # the second figure of "25/30"
    load: Annotated[float, Field(gt=0)] = 1.0  # the share of an order that a barge brings
    payload: Positive | None = None  # the most tonnes that it brings, however much was ordered
    stop: bool = False
    by_agreement: bool = False

    @model_validator(mode="before")
    @classmethod
    def _as_printed(cls, written: object) -> object:
        """Takes `levels = "150-131"` or `"<151"`, and `rate = "25/30"`."""
        if not isinstance(written, dict):
            return written
        band = dict(written)
        if isinstance(rate := band.get("rate"), str) and "/" in rate:
            band["rate"], _, band["rate_40ft"] = (part.strip() for part in rate.partition("/"))
        if "levels" in band:
            limits = _limits(str(band.pop("levels")).strip().replace("−", "-"))
            if any(band.get(key) is not None for key in _LIMIT_KEYS.values()):
                raise ValueError(
                    "give the band's limits once: as levels, or as keys ending in _cm."
                )
            band |= limits
        return band

    @model_validator(mode="after")
    def _is_one_band_with_one_price(self) -> Self:
        if None not in (self.from_cm, self.above_cm) or None not in (self.up_to_cm, self.below_cm):
            raise ValueError("a band has one lower and one upper limit at most.")
        if self.start_cm is None and self.end_cm is None:
            raise ValueError('the band has no limit. Add from_cm = 80, or levels = "150-131".')
        if self.start_cm is not None and self.end_cm is not None and self.end_cm <= self.start_cm:
            raise ValueError("the band's upper limit is below its lower one. Swap them.")
        if (self.rate is not None) + self.stop + self.by_agreement != 1:
            raise ValueError("give exactly one of rate, stop = true and by_agreement = true.")
        if self.load > 1:
            raise ValueError(f"load is {self.load:g}; expected a share up to 1, such as 0.35.")
        if (self.load < 1 or self.payload) and self.rate is None:
            raise ValueError("only a band with a rate has a load or a payload. Remove it.")
        if self.load < 1 and self.payload:
            raise ValueError("a band has a payload or a load, not both. Keep one.")
        return self

    @property
    def start_cm(self) -> int | None:
        """The lowest level in the band."""
        return self.from_cm if self.above_cm is None else self.above_cm + 1

    @property
    def end_cm(self) -> int | None:
        """The lowest level above the band."""
        return self.below_cm if self.up_to_cm is None else self.up_to_cm + 1


def _limits(levels: str) -> dict[str, int]:
    if parts := _RANGE.fullmatch(levels):
        low, high = sorted(map(int, parts.groups()))
        return {"from_cm": low, "up_to_cm": high}
    if parts := _LIMIT.fullmatch(levels):
        return {_LIMIT_KEYS[parts[1]]: int(parts[2])}
    raise ValueError(
        f'levels is "{levels}"; expected whole cm, as in "150-131", "<151", "<=60" or ">=460".'
    )


class _Span(NamedTuple):
    start_cm: float
    end_cm: float
    band: CarrierBand


class CarrierTariff(BaseModel):
    """A [tariffs.NAME] section. With a base rate, the bands' rates are surcharges on it."""

    model_config = _STRICT

    carrier: str = ""
    gauge: str = "Kaub"
    follows: str | None = None  # the tariff that it replaces, from `valid_from`
    valid_from: date | None = None
    valid_to: date | None = None
    currency: str = "EUR"
    eur_per_currency_unit: Positive | None = None
    unit: Literal["TEU", "20ft", "40ft", "tonne", "voyage", "percent"] = "TEU"
    base_eur_per_teu: Positive | None = None
    base_eur_per_tonne: Positive | None = None
    surcharge_percent: float = Field(default=0, gt=-100)  # on every price, as a diesel clause is
    least_billed: Rate = 0  # tonnes a voyage
    priced_days_before: int = Field(default=0, ge=0)
    no_guarantee_below_cm: int | None = None
    sails_without_guarantee: bool = False  # true: the bands below that level keep their rates
    on_stop: Literal["emergency", "wait"] = "emergency"
    stop_eur_per_teu: Positive | None = None
    stop_eur_per_tonne: Positive | None = None
    bands: tuple[CarrierBand, ...]

    @field_validator("currency")
    @classmethod
    def _upper_case(cls, currency: str) -> str:
        return currency.upper()

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if faults := self._faults_of_terms() + self._faults_of_bands():
            raise ValueError(" ".join(faults))
        self.tariff(tonnes_per_teu=1)  # refuses a tariff under which no barge ever sails
        return self

    def tariff(self, tonnes_per_teu: float) -> Tariff:
        """A band by agreement has an unknown cost, so it is priced as a stop: never as 0."""
        spans, lowest_cm = self._spans(), usual_range(self.gauge or "Kaub").lowest_cm
        rates = {
            max(span.start_cm, lowest_cm): self._all_in(span.band, tonnes_per_teu) for span in spans
        }
        if spans[-1].end_cm < math.inf:
            base = self._base_eur_per_teu(tonnes_per_teu)
            rates[spans[-1].end_cm] = Band(from_cm=0, eur_per_teu=base)
        floor_cm = None if self.sails_without_guarantee else self.no_guarantee_below_cm
        if floor_cm is not None and (cut := [cm for cm in rates if cm <= floor_cm]):
            rates = {floor_cm: rates[cut[-1]]} | {cm: rates[cm] for cm in rates if cm > floor_cm}
        bands = [replace(band, from_cm=cm) for cm, band in rates.items()]
        while bands and bands[0].eur_per_teu is None:
            del bands[0]  # barges stop below the first band anyway
        return Tariff(
            bands=tuple(bands),
            stop_eur_per_teu=self._stop_eur_per_teu(tonnes_per_teu),
            priced_days_before=self.priced_days_before,
            gauge=self.gauge,
            least_billed_teu=self.least_billed / tonnes_per_teu,
        )

    def warnings(self, tonnes_per_teu: float | None = None) -> list[str]:
        """Prices that may be misprints. Rates per tonne meet the stop rate only with a weight."""
        priced = [span for span in self._spans() if span.band.rate is not None]
        found = []
        # From low water up, rates fall to the cheapest band; only floods raise them again.
        rates = [self._rate(span.band) for span in priced]
        cheapest = len(rates) - 1 - rates[::-1].index(min(rates))
        if self._is_surcharge and self._spans()[-1].end_cm < math.inf:
            cheapest = len(rates)
        for at, (lower, upper) in enumerate(pairwise(priced)):
            if rates[at] < rates[at + 1] if at < cheapest else rates[at] > rates[at + 1]:
                found.append(
                    f"The rate is {rates[at]:g} {_levels(*lower[:2])} but {rates[at + 1]:g} "
                    f"{_levels(*upper[:2])}. Check both against the notice."
                )
        for start_cm, end_cm, band in priced:
            if band.rate_40ft is not None and band.rate_40ft < (band.rate or 0):
                found.append(
                    f"A 40 ft container costs less than a 20 ft one {_levels(start_cm, end_cm)} "
                    f"({band.rate:g}/{band.rate_40ft:g}). Check it against the notice."
                )
        return found + self._stop_warnings(tonnes_per_teu)

    @property
    def keys_per_teu(self) -> list[str]:
        """The settings that mean nothing for a material without TEU."""
        keys = [key for key in ("base_eur_per_teu", "stop_eur_per_teu") if getattr(self, key)]
        needs_no_teu = self.unit in ("tonne", "voyage", "percent")
        return keys if needs_no_teu else [*keys, f'unit = "{self.unit}"']

    def covers(self, day: date) -> bool:
        return (self.valid_from or date.min) <= day <= (self.valid_to or date.max)

    @property
    def _is_surcharge(self) -> bool:
        return bool(self.base_eur_per_teu or self.base_eur_per_tonne)

    def _base_eur_per_teu(self, tonnes_per_teu: float) -> float:
        return self.base_eur_per_teu or (self.base_eur_per_tonne or 0) * tonnes_per_teu

    def _stop_eur_per_teu(self, tonnes_per_teu: float) -> float | None:
        if self.on_stop == "wait":
            return None
        return self.stop_eur_per_teu or (self.stop_eur_per_tonne or 0) * tonnes_per_teu

    def _stop_warnings(self, tonnes_per_teu: float | None) -> list[str]:
        key = "stop_eur_per_tonne" if self.stop_eur_per_tonne else "stop_eur_per_teu"
        stop_eur = self.stop_eur_per_tonne or self.stop_eur_per_teu
        if self.on_stop == "wait" or stop_eur is None:
            return (
                [f"Loads wait on a stop day, so {key} is not used. Remove it."] if stop_eur else []
            )
        per_tonne = self.unit == "tonne" or self.base_eur_per_tonne or self.stop_eur_per_tonne
        if per_tonne and self.keys_per_teu and not tonnes_per_teu:
            return []
        weight = tonnes_per_teu or 1
        dearest = max(band.eur_per_teu or 0 for band in self.tariff(weight).bands)
        unit, dearest = ("t", dearest / weight) if self.stop_eur_per_tonne else ("TEU", dearest)
        if dearest <= stop_eur:
            return []
        return [
            f"A stop costs {stop_eur:g} EUR/{unit}, less than the dearest band's {dearest:g}. "
            f"Check {key}."
        ]

    def _rate(self, band: CarrierBand) -> float:
        use_40ft = self.unit == "40ft" and band.rate_40ft is not None
        return (band.rate_40ft if use_40ft else band.rate) or 0

    def _all_in(self, band: CarrierBand, tonnes_per_teu: float) -> Band:
        """But for its limit."""
        lump_sum = self._rate(band) if self.unit == "voyage" else 0.0
        return Band(
            from_cm=0,
            eur_per_teu=self._eur_per_teu(band, tonnes_per_teu),
            load=band.load,
            payload_teu=band.payload and band.payload / tonnes_per_teu,
            eur_per_voyage=round(lump_sum * (self.eur_per_currency_unit or 1), 6),
        )

    def _eur_per_teu(self, band: CarrierBand, tonnes_per_teu: float) -> float | None:
        if band.rate is None:
            return None
        base = self._base_eur_per_teu(tonnes_per_teu)
        if self.unit == "percent":
            return round(base * (1 + band.rate / 100), 6)
        units_per_teu = {"40ft": 0.5, "tonne": tonnes_per_teu, "voyage": 0}.get(self.unit, 1)
        return round(base + self._rate(band) * units_per_teu * (self.eur_per_currency_unit or 1), 6)

    def _spans(self) -> list[_Span]:
        """From low to high water, each open side closed by the next band's limit."""
        starts = [band.start_cm for band in self.bands if band.start_cm is not None]
        ends = [band.end_cm for band in self.bands if band.end_cm is not None]
        spans = []
        for band in self.bands:
            start = -math.inf if band.start_cm is None else band.start_cm
            end = math.inf if band.end_cm is None else band.end_cm
            if band.start_cm is None:
                start = max((cm for cm in ends if cm < end), default=start)
            if band.end_cm is None:
                end = min((cm for cm in starts if cm > start), default=end)
            spans.append(_Span(start, end, band))
        return sorted(spans, key=lambda span: span[:2])

    def _faults_of_terms(self) -> list[str]:
        faults = []
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            faults.append("valid_to is before valid_from.")
        if self.follows is not None and self.valid_from is None:
            faults.append(f"Add valid_from: the first day on which it replaces {self.follows}.")
        if self.currency != "EUR" and self.eur_per_currency_unit is None and self.unit != "percent":
            faults.append(f"Add eur_per_currency_unit: what 1 {self.currency} costs in EUR.")
        if self.currency == "EUR" and self.eur_per_currency_unit not in (None, 1):
            faults.append("The currency is EUR: name another, or remove eur_per_currency_unit.")
        if self.base_eur_per_teu and self.base_eur_per_tonne:
            faults.append("Keep one of base_eur_per_teu and base_eur_per_tonne.")
        if self.stop_eur_per_teu and self.stop_eur_per_tonne:
            faults.append("Keep one of stop_eur_per_teu and stop_eur_per_tonne.")
        if self.on_stop == "emergency" and not (self.stop_eur_per_teu or self.stop_eur_per_tonne):
            faults.append(
                "Add stop_eur_per_teu or stop_eur_per_tonne, the rate of emergency transport on a "
                'stop day, or on_stop = "wait" if there is none.'
            )
        if self.unit == "percent" and not self._is_surcharge:
            faults.append("Percent of what? Add base_eur_per_teu or base_eur_per_tonne.")
        if self.unit not in ("20ft", "40ft") and any(b.rate_40ft is not None for b in self.bands):
            faults.append('Rates such as "25/30" need unit = "20ft" or "40ft", to choose one.')
        return faults

    def _faults_of_bands(self) -> list[str]:
        spans = self._spans()
        if all(span.band.rate is None for span in spans):
            return ["The tariff needs at least one band with a rate."]
        faults = []
        reached_cm = spans[0].end_cm
        for start_cm, end_cm, _ in spans[1:]:
            if start_cm > reached_cm:
                faults.append(f"No band applies {_levels(reached_cm, start_cm)}. Close the gap.")
            elif start_cm < reached_cm:
                overlap = _levels(start_cm, min(reached_cm, end_cm))
                faults.append(f"Two bands apply {overlap}. Remove the overlap.")
            reached_cm = max(reached_cm, end_cm)
        if not self._is_surcharge:
            if reached_cm < math.inf:
                faults.append(
                    f"No band applies {_levels(reached_cm, math.inf)}. Add one, or add "
                    "base_eur_per_teu if the rates are surcharges."
                )
            faults += [
                f"The all-in rate {_levels(start_cm, end_cm)} is 0. If it is unknown, write "
                "by_agreement = true."
                for start_cm, end_cm, band in spans
                if band.rate is not None and self._rate(band) == 0
            ]
        return faults


def _levels(start_cm: float, end_cm: float) -> str:
    if start_cm == -math.inf:
        return f"below {end_cm:g} cm"
    if end_cm == math.inf:
        return f"from {start_cm:g} cm up"
    if end_cm == start_cm + 1:
        return f"at {start_cm:g} cm"
    return f"at {start_cm:g} to {end_cm - 1:g} cm"
