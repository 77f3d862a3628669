"""A site's tariffs, and how they follow one another by date."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from advisor.site.settings import Settings
from policies.terms.calendar import DAY
from policies.terms.carrier_tariff import CarrierTariff
from policies.terms.prices import ALWAYS, PriceChange
from policies.terms.tariff import Band, Tariff

_BELOW_ANY_LEVEL_CM = -1000


class SiteTariffs:
    """Thousands of materials share a few, so each is worked out once."""

    def __init__(self, settings: Settings) -> None:
        self._stated = settings.tariffs
        self._gauge = settings.feeds.gauge_name
        self._rates: dict[tuple[str, float], Tariff] = {}
        self.firsts = [name for name, tariff in self._stated.items() if tariff.follows is None]

    def faults(self) -> Iterator[str]:
        for name, tariff in self._stated.items():
            if tariff.gauge and tariff.gauge.casefold() != self._gauge.casefold():
                yield (
                    f"tariffs.{name}.gauge: the tariff reads {tariff.gauge}, but feeds.gauge_name "
                    f"is {self._gauge}. A site follows one gauge."
                )
            if tariff.follows is None:
                continue
            if tariff.follows == name or tariff.follows not in self._stated:
                others = ", ".join(other for other in self._stated if other != name) or "none"
                yield f"tariffs.{name}.follows: expected another tariff's name. There is {others}."
            elif self._start(name) <= self._start(tariff.follows):
                yield (
                    f"tariffs.{name}.valid_from: expected a day after {tariff.follows} starts, "
                    f"on {self._start(tariff.follows)}."
                )
            elif twins := [
                other
                for other in self._followers(tariff.follows)
                if other < name and self._start(other) == tariff.valid_from
            ]:
                yield f"tariffs.{name}.valid_from: {twins[0]} starts on the same day. Keep one."

    def succession(self, name: str) -> list[CarrierTariff]:
        """That tariff and all that follow it."""
        return [self._stated[each] for each in (name, *self._followers(name))]

    def rates(self, name: str, tonnes_per_teu: float) -> Tariff:
        if (name, tonnes_per_teu) not in self._rates:
            tariff = self._stated[name].tariff(tonnes_per_teu)
            self._rates[name, tonnes_per_teu] = replace(tariff, gauge=self._gauge)
        return self._rates[name, tonnes_per_teu]

    def changes(self, name: str, tonnes_per_teu: float) -> Iterator[PriceChange]:
        """Its surcharge and its followers. One that ends gives way to any that is still valid."""
        if percent := self._stated[name].surcharge_percent:
            yield PriceChange(first=ALWAYS, surcharge_percent=percent)
        earlier = [self._stated[name]]
        for follower in self._followers(name):
            stated = self._stated[follower]
            last = stated.valid_to if stated.valid_to != date.max else None
            yield PriceChange(
                first=self._start(follower),
                last=last if last and any(other.covers(last + DAY) for other in earlier) else None,
                tariff=self.rates(follower, tonnes_per_teu),
                surcharge_percent=stated.surcharge_percent,
            )
            earlier.append(stated)

    def idle(self, eur_per_teu: float) -> Tariff:
        """For a material that never travels by river: one rate at every level."""
        band = Band(from_cm=_BELOW_ANY_LEVEL_CM, eur_per_teu=eur_per_teu)
        return Tariff(bands=(band,), gauge=self._gauge)

    def _start(self, name: str) -> date:
        return self._stated[name].valid_from or date.min

    def _followers(self, name: str) -> list[str]:
        line = [name]
        for other in sorted(self._stated, key=self._start):
            if self._stated[other].follows in line and other not in line:
                line.append(other)
        return line[1:]
