"""The share of its order that a barge brings, in each band of the tariff."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import fmean, stdev

from policies.terms.case import Case
from policies.values import TEU_TOLERANCE
from training.review.estimates.interval import Estimate
from training.review.happened.account import Account
from training.review.happened.arrivals import PastArrival

FEWEST_BARGES = 4


@dataclass(frozen=True, kw_only=True)
class BandLoad:
    from_cm: float
    barges: int
    load: Estimate | None  # None: too few barges


def estimate_barge_loads(account: Account, stated: Case) -> tuple[BandLoad, ...]:
    """For the bands in which barges sail and some came, from low water to high.

    Empty where the tariff has no part loads and every barge came full. A band that states a
    payload is left out, since its share depends on the order.
    """
    shares: dict[int, list[float]] = defaultdict(list)
    for arrival, share in _shares(account):
        if (level_cm := account.price(arrival).level_cm) is not None and not arrival.kind.tariff:
            shares[int(stated.tariff.band_of(level_cm))].append(share)
    came_full = all(share > 1 - TEU_TOLERANCE for own in shares.values() for share in own)
    if came_full and not stated.tariff.has_part_loads:
        return ()
    return tuple(
        BandLoad(
            from_cm=band.from_cm,
            barges=len(own),
            load=Estimate.of_mean(
                fmean(own), stdev(own), len(own), stated=band.load, matters=0.1 * band.load
            )
            if len(own) >= FEWEST_BARGES
            else None,
        )
        for place, band in enumerate(stated.tariff.bands, 1)
        if band.eur_per_teu is not None and band.payload_teu is None and (own := shares[place])
    )


def other_loads(bands: Iterable[BandLoad]) -> dict[float, float]:
    """By the band's lowest level, where the tariff is off."""
    return {
        band.from_cm: min(max(round(band.load.value, 2), 0.01), 1.0)
        for band in bands
        if band.load and band.load.differs and min(band.load.value, band.load.stated) < 1
    }


def _shares(account: Account) -> Iterator[tuple[PastArrival, float]]:
    """Tonnes that were taken from the tariff cannot test it, so the stock is asked instead."""
    inferred = Counter(item.day for item in account.arrivals if item.basis in ("tariff", "stock"))
    for first, *later in account.by_order.values():
        if not first.kind.on_river or first.day not in account.period:
            continue
        brought_teu = first.quantity_teu + sum(item.quantity_teu for item in later)
        if first.basis in ("tariff", "stock"):
            day = account.index(first.day)
            if inferred[first.day] > 1 or not account.is_measured[day]:
                continue
            brought_teu += float(account.planned_teu[day] - account.usage_teu[day])
        if not account.is_outstanding(first.order):
            yield first, brought_teu / account.standing_teu(first.order, first.day)
