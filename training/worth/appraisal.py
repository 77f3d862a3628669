"""Playing a site with an offer and without it, on the same rivers, usage and delays."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from policies.day.allowances import period
from policies.day.costs import DayRates
from policies.day.layout import Layout
from policies.day.opening import Load, Opening
from policies.day.state import NOW, Bools, Floats, River, Table
from training.outlook.player import PathPlayer, Paths, shared_claims
from training.outlook.rivers import Rivers
from training.outlook.start import Start
from training.worth.offers import Cancellation, ExtraLoad, Offer, OtherSlots, slots_of
from training.worth.question import Futures
from training.worth.result import Worth

# Most of the noise comes from usage and delays, and those are cheaper to draw than a river.
_FEWEST_DRAWS, _MOST_DRAWS, _MATERIAL_DRAWS = 2, 8, 24
# On any one last day, much depends on whether a load has just come or is just about to.
_CLOSING_DAYS = 28


class _Played(NamedTuple):
    """By [draw, river]."""

    cost_eur: Floats
    runs_dry: Bools  # with the material as a third index
    is_overfull: Bools  # the watched material, on the watched day


class Appraiser:
    """For materials that share limits, or one alone. It plays them as they are only once."""

    def __init__(self, futures: Futures, threads: int = 1) -> None:
        starts, seed = futures.starts, futures.seed
        self._starts = starts
        self._rivers = Rivers.ahead(futures.river, futures.days, futures.rivers, seed)
        with threadpool_limits(1, user_api="blas"):
            mornings = self._rivers.mornings(starts, threads)
        draws = min(max(_MATERIAL_DRAWS // len(starts), _FEWEST_DRAWS), _MOST_DRAWS)
        first = PathPlayer(starts, self._rivers, mornings, seed, threads)
        varies = any(start.case.states_variation for start in starts)
        self._players = [first, *map(first.redrawn, range(1, draws if varies else 1))]
        self._stock_rates_eur = list(_stock_rates_eur(starts, mornings))
        self._without = self._played(player.play() for player in self._players)

    def worth(self, number: str, offer: Offer) -> Worth:
        place = [start.material.number for start in self._starts].index(number)
        start, today = self._starts[place], self._rivers.period.first
        opening, allow, brought_teu = start.opening, None, 0.0
        if isinstance(offer, ExtraLoad):
            load = offer.load(start.case, today)
            opening = replace(opening, deliveries=(*opening.deliveries, load))
            price_eur, brought_teu = self._carried(place, load)
        else:
            price_eur = offer.fee_eur
        if isinstance(offer, Cancellation):
            opening = offer.opening
        elif isinstance(offer, OtherSlots):
            allow = partial(_allow, offer, place)
        variant = [replace(it, opening=opening) if it is start else it for it in self._starts]
        draws = (player.play(variant, allow) for player in self._players)
        taken = self._played(draws, place, max((offer.last_day - today).days, 0))
        gains_eur = (self._without.cost_eur - taken.cost_eur).mean(axis=0)  # rivers are independent
        paid_eur = (price_eur or 0.0) if isinstance(offer, ExtraLoad) else 0.0
        return Worth(
            offer=offer,
            material=start.material,
            played=tuple(each.material.number for each in self._starts),
            period=self._rivers.period,
            paths=taken.cost_eur.size,
            break_even_eur=round(float(gains_eur.mean()) + paid_eur, 2),
            price_eur=None if price_eur is None else round(price_eur, 2),
            standard_error_eur=round(float(gains_eur.std(ddof=1)) / math.sqrt(len(gains_eur)), 2),
            shortage_chance_without=float(self._without.runs_dry.any(axis=2).mean()),
            shortage_chance_with=float(taken.runs_dry.any(axis=2).mean()),
            own_chance_without=float(self._without.runs_dry[..., place].mean()),
            own_chance_with=float(taken.runs_dry[..., place].mean()),
            brought_teu=brought_teu,
            no_room_chance=float(taken.is_overfull.mean()) if brought_teu else 0.0,
        )

    def _played(self, draws: Iterable[Sequence[Paths]], material: int = 0, day: int = 0) -> _Played:
        def cost_eur(paths: Paths, stock_rates_eur: Floats) -> Floats:
            so_far_eur = paths.cost_eur.cumsum(axis=1)[:, -_CLOSING_DAYS:]
            stock_eur = stock_rates_eur * paths.owned_teu[:, -_CLOSING_DAYS:]
            return np.asarray((so_far_eur - stock_eur).mean(axis=1))

        costs_eur, runs_dry, is_overfull = [], [], []
        for group in draws:
            costs_eur.append(sum(map(cost_eur, group, self._stock_rates_eur)))
            runs_dry.append(np.any([paths.is_short for paths in group], axis=2).T)
            watched = group[material]
            is_overfull.append(watched.owned_teu[:, day] > watched.start.case.capacity_teu)
        return _Played(np.array(costs_eur), np.array(runs_dry), np.array(is_overfull))

    def _carried(self, place: int, load: Load) -> tuple[float | None, float]:
        """The mean of what the load costs and brings, seen at a site that orders nothing else."""
        if load.order_type is None:
            rate_eur = load.basis.eur_per_teu if load.basis else None
            return None if rate_eur is None else rate_eur * load.quantity_teu, load.quantity_teu
        alone = [
            replace(start, opening=Opening(0.0, (load,) * (at == place)))
            for at, start in enumerate(self._starts)
        ]
        paths = self._players[0].play(alone, lambda _, allowance: allowance.fill(0))[place]
        brought_teu = paths.days["received_teu"].sum(axis=1) + paths.days["outside_teu"][:, -1]
        return float(paths.days["freight_eur"].sum(axis=1).mean()), float(brought_teu.mean())


@lru_cache(maxsize=3)  # each takes about 100 MB
def appraiser_for(futures: Futures, threads: int) -> Appraiser:
    return Appraiser(futures, threads)


def _stock_rates_eur(starts: Sequence[Start], mornings: Sequence[River]) -> Iterator[Floats]:
    """Each material's by [river, closing day]: the cheapest load then on offer, which it saves."""
    rates_eur = np.array([river.rates[:, -_CLOSING_DAYS:, NOW] for river in mornings])
    first = 0
    for start in starts:
        cheapest_eur = rates_eur[:, first : first + len(start.case.order_types)].min(axis=1)
        credit_eur = DayRates.of(start.case).credit_eur_per_teu
        yield np.where(np.isfinite(cheapest_eur), cheapest_eur, credit_eur)
        first += len(start.case.decisions)


def _allow(offer: OtherSlots, material: int, layout: Layout, allowance: Table) -> None:
    """A week's slots hold for the whole week in which the offer ends."""
    plan, scope = layout.plan, slots_of(layout.cases[material])[offer.name].scope
    claim = shared_claims(layout).get((offer.name, scope))
    if claim is None:
        kind = plan.kinds[layout.kinds(material)[offer.name]]
        own = plan.claims[kind.first_claim : kind.end_claim]
        claim = next(each for each in own if each.scope == scope)
    last = layout.index(offer.until)
    allowance[claim.resource, : period(plan, claim, last, last) + 1] += offer.most - claim.most
