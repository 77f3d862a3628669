"""The answer to an offer."""

from dataclasses import dataclass
from typing import Literal

from policies.terms.calendar import Period
from policies.terms.material import Material
from training.outlook.significance import is_clear
from training.worth.offers import Offer

Answer = Literal["take", "leave", "too_close", "no_price"]


@dataclass(frozen=True, kw_only=True)
class Worth:
    """Means over the paths, for all the materials that were played."""

    offer: Offer
    material: Material
    played: tuple[str, ...]  # it and the materials with which it shares a limit
    period: Period
    paths: int
    break_even_eur: float  # the most that is worth paying for it: as freight, or as a fee
    price_eur: float | None  # what it is expected to cost. None: no price has been named
    standard_error_eur: float  # of the saving, or without a price of the break-even
    shortage_chance_without: float  # that any of them has a day short
    shortage_chance_with: float
    own_chance_without: float  # that this material has one
    own_chance_with: float
    brought_teu: float = 0.0  # by an extra load
    no_room_chance: float = 0.0  # for that load, on its promised day

    @property
    def saving_eur(self) -> float | None:
        return None if self.price_eur is None else round(self.break_even_eur - self.price_eur, 2)

    @property
    def break_even_eur_per_teu(self) -> float | None:
        return self.break_even_eur / self.brought_teu if self.brought_teu else None

    @property
    def answer(self) -> Answer:
        saving_eur = self.break_even_eur if self.saving_eur is None else self.saving_eur
        if not is_clear(saving_eur, self.standard_error_eur):
            return "too_close"
        if saving_eur < 0:
            return "leave"
        return "no_price" if self.price_eur is None else "take"
