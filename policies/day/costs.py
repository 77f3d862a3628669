"""What a load, a day and a shortage cost. Every price in the product comes from here.

`brought_teu`, `freight_eur` and `day_costs` take numbers or arrays, and are compiled as they are.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.terms.case import Case
from policies.terms.prices import PriceBasis
from policies.terms.tariff import Band, Tariff

Amount = Any  # a number, or an array of them


class VoyageTerms(NamedTuple):
    """What a price basis says at one level, or at each of several."""

    share: Amount  # of the ordered quantity that is brought. 0: the load waits for water
    payload_teu: Amount
    eur_per_teu: Amount
    least_billed_teu: Amount
    eur_per_voyage: Amount


class Voyage(NamedTuple):
    brought_teu: float  # 0: the load waits for water
    freight_eur: float


class DayRates(NamedTuple):
    holding_eur_per_teu: Amount
    waiting_eur_per_teu: Amount
    shortage_eur_per_teu: Amount
    restart_eur: Amount
    cut_eur_per_teu: Amount
    credit_eur_per_teu: Amount  # for what is owned at the end of a period

    @classmethod
    def of(cls, case: Case) -> "DayRates":
        return cls(
            float(case.holding_eur_per_teu_day),
            float(case.waiting_eur_per_teu_day),
            float(case.shortage_eur_per_teu),
            float(case.restart_eur),
            float(case.cut.eur_per_teu if case.cut else 0),
            float(case.closing_credit_eur_per_teu),
        )


class DayCosts(NamedTuple):
    holding_eur: Amount
    waiting_eur: Amount
    shortage_eur: Amount
    restart_eur: Amount
    cut_eur: Amount


def brought_teu(terms: VoyageTerms, ordered_teu: Amount) -> Amount:
    return np.minimum(ordered_teu * terms.share, terms.payload_teu)


def freight_eur(terms: VoyageTerms, brought_teu: Amount) -> Amount:
    billed_teu = np.maximum(brought_teu, terms.least_billed_teu)
    return billed_teu * terms.eur_per_teu + terms.eur_per_voyage


def day_costs(
    rates: DayRates,
    stock_teu: Amount = 0.0,
    waiting_teu: Amount = 0.0,
    lost_teu: Amount = 0.0,
    restarts: Amount = 0,
    cut_teu: Amount = 0.0,
) -> DayCosts:
    """Of one day or of the sums over many. A restart is a day short after one that was not."""
    return DayCosts(
        rates.holding_eur_per_teu * stock_teu,
        rates.waiting_eur_per_teu * waiting_teu,
        rates.shortage_eur_per_teu * lost_teu,
        rates.restart_eur * restarts,
        rates.cut_eur_per_teu * cut_teu,
    )


def voyage(basis: PriceBasis, ordered_teu: float, level_cm: float) -> Voyage:
    """A load that is ready on a day that this level prices. Off the river, any level will do."""
    terms = voyage_terms(basis, level_cm)
    teu = float(brought_teu(terms, ordered_teu))
    return Voyage(teu, float(freight_eur(terms, teu)) if teu else 0.0)


def receipt_eur(basis: PriceBasis, brought_teu: float, level_cm: float | None) -> float | None:
    """The freight of a load that did come, with that much. None if that needs a missing level.

    One that came although barges were to wait is priced by the nearest band that sails.
    """
    if level_cm is None or math.isnan(level_cm):
        if basis.tariff is not None and (basis.eur_per_teu is None or not basis.tariff.waits):
            return None
        level_cm = 0.0
    return float(freight_eur(voyage_terms(basis, level_cm), brought_teu))


def voyage_terms(basis: PriceBasis, levels_cm: ArrayLike) -> VoyageTerms:
    levels = np.asarray(levels_cm, np.float64)
    bands = basis.tariff.band_of(levels) if basis.tariff else np.zeros(levels.shape, np.intp)
    return VoyageTerms(*_by_band(basis)[:, bands])


def all_in_tariff(basis: PriceBasis, ordered_teu: float) -> Tariff:
    """For a barge of that size: each band's whole cost per TEU brought, and the share brought."""
    assert basis.tariff is not None, "only a barge has a tariff"
    if basis.eur_per_teu is None and not basis.depends_on_size:
        return basis.tariff
    bands = []
    for band in basis.tariff.bands:
        if band.eur_per_teu is None:
            bands.append(band)
        else:
            teu, eur = voyage(basis, ordered_teu, band.from_cm)
            rate = round(eur / teu, 6)
            bands.append(Band(from_cm=band.from_cm, eur_per_teu=rate, load=teu / ordered_teu))
    return replace(basis.tariff, bands=tuple(bands), least_billed_teu=0.0)


def calm_eur_per_teu(basis: PriceBasis, ordered_teu: float) -> float:
    """The whole cost per TEU on an undisturbed river, and off the river at any time."""
    if basis.tariff is not None:
        return all_in_tariff(basis, ordered_teu).base_eur_per_teu
    return round(voyage(basis, ordered_teu, 0.0).freight_eur / ordered_teu, 6)


def barge_tariff(case: Case) -> Tariff:
    """The all-in tariff that `expected_barge_eur` and the charts speak of."""
    barge = case.barge
    lump_eur = barge.eur_per_voyage if barge.on_river else 0.0
    return all_in_tariff(
        PriceBasis(tariff=case.tariff, eur_per_voyage=lump_eur), barge.quantity_teu
    )


@lru_cache(maxsize=1024)
def _by_band(basis: PriceBasis) -> NDArray[np.float64]:
    """[field of `VoyageTerms`, place in the tariff's `floors_cm`]."""
    tariff, own = basis.tariff, basis.eur_per_teu
    if tariff is None:
        return np.array([[1.0, math.inf, own, 0.0, basis.eur_per_voyage]]).T
    rows = []
    for band, stops in zip(tariff.sailing_bands, tariff.stops(tariff.floors_cm), strict=True):
        if stops and not tariff.waits:  # emergency transport brings all, at its own rate
            rows.append((1.0, math.inf, tariff.stop_eur_per_teu, 0.0, 0.0))
            continue
        rate, lump_eur = (band.eur_per_teu, band.eur_per_voyage) if own is None else (own, 0.0)
        share, payload_teu = 0.0 if stops else band.load, band.payload_teu or math.inf
        lump_eur += basis.eur_per_voyage
        rows.append((share, payload_teu, rate, tariff.least_billed_teu, lump_eur))
    return np.array(rows, np.float64).T
