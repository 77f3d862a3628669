"""What prices a load, and how that changes with the day on which it is ordered."""

from dataclasses import dataclass, replace
from datetime import date

from policies.terms.tariff import Tariff
from policies.values import Stored, require_not_negative

ALWAYS = date(1900, 1, 1)  # the start of a standing surcharge, which a later one replaces


@dataclass(frozen=True, kw_only=True)
class PriceBasis(Stored):
    """All that prices one load, but for its quantity and the level. An order keeps its own."""

    eur_per_teu: float | None = None  # None: the tariff's rate at the level
    eur_per_voyage: float = 0.0  # on top of the rate
    tariff: Tariff | None = None  # None off the river

    def __post_init__(self) -> None:
        if self.eur_per_teu is None and self.tariff is None:
            raise ValueError("a load needs a rate of its own or a tariff.")

    @property
    def depends_on_size(self) -> bool:
        """Whether the share that comes, or the cost per TEU, changes with the quantity ordered."""
        return bool(self.eur_per_voyage or (self.tariff and self.tariff.depends_on_size))

    def all_in(self, eur_per_teu: float) -> "PriceBasis":
        """At that rate for what comes, and nothing else. The river still cuts and stops a barge."""
        tariff = self.tariff and replace(self.tariff, least_billed_teu=0.0)
        return PriceBasis(eur_per_teu=eur_per_teu, tariff=tariff)

    def surcharged(self, percent: float = 0.0, eur_per_teu: float = 0.0) -> "PriceBasis":
        """The percentage is on rates and lump sums alike, and not on the other surcharge."""
        if not percent and not eur_per_teu:
            return self
        factor, own = 1 + percent / 100, self.eur_per_teu
        return PriceBasis(
            eur_per_teu=None if own is None else round(own * factor + eur_per_teu, 6),
            eur_per_voyage=round(self.eur_per_voyage * factor, 6),
            tariff=self.tariff.repriced(factor, eur_per_teu)
            if self.tariff and own is None
            else self.tariff,
        )


@dataclass(frozen=True, kw_only=True)
class PriceChange(Stored):
    """For the loads of one order type that are ordered from `first` to `last`.

    What it leaves out stays. Where changes overlap, each figure comes from the last that has it.
    """

    first: date
    last: date | None = None  # None: until further notice
    eur_per_teu: float | None = None  # for a barge, in place of the tariff's rates
    eur_per_voyage: float | None = None
    tariff: Tariff | None = None
    surcharge_percent: float | None = None
    surcharge_eur_per_teu: float | None = None

    def __post_init__(self) -> None:
        if self.last is not None and self.last < self.first:
            raise ValueError(f"the price ends on {self.last}, before it starts on {self.first}.")
        for name in ("eur_per_teu", "eur_per_voyage", "surcharge_eur_per_teu"):
            require_not_negative(name, getattr(self, name) or 0)
        if not (self.surcharge_percent or 0) > -100:
            raise ValueError(f"the surcharge is {self.surcharge_percent}%; expected above -100.")

    def holds_on(self, day: date) -> bool:
        return self.first <= day <= (self.last or date.max)


def changed_basis(basis: PriceBasis, changes: tuple[PriceChange, ...], day: date) -> PriceBasis:
    stated = {
        name: value
        for change in changes
        if change.holds_on(day)
        for name, value in vars(change).items()
        if value is not None and name not in ("first", "last")
    }
    surcharges = stated.pop("surcharge_percent", 0.0), stated.pop("surcharge_eur_per_teu", 0.0)
    return replace(basis, **stated).surcharged(*surcharges)
