"""What an order type's settings say about its way of travel."""

from advisor.site.settings import OrderTypeSettings

# Modes that plainly leave the river, and that plainly do not. Any other is named in a notice.
_RAIL_AND_PIPE = ("rail", "train", "pipeline", "bahn", "zug", "ganzzug", "schiene", "kesselwagen")
_LAND = (*_RAIL_AND_PIPE, "truck", "lorry", "road", "air", "lkw", "tkw", "tankwagen", "straße")
_RIVER = ("barge", "ship", "vessel", "tanker", "schiff", "binnenschiff", "tankschiff")


def is_on_river(kind: OrderTypeSettings) -> bool:
    if kind.on_river is not None:
        return kind.on_river
    has_rate = kind.eur_per_teu is not None or kind.eur_per_tonne is not None
    return kind.tariff is not None or not (has_rate or _mode(kind) in _LAND)


def is_taken_for_barge(kind: OrderTypeSettings) -> bool:
    """Only for want of a rate."""
    is_stated = kind.on_river is not None or kind.tariff is not None or _mode(kind) in _RIVER
    return is_on_river(kind) and not is_stated


def is_vehicle(kind: OrderTypeSettings) -> bool:
    """Whether a load is one whole vehicle, such as a truck, and no parcel of a chosen size."""
    return not is_on_river(kind) and _mode(kind) not in (*_RAIL_AND_PIPE, *_RIVER)


def _mode(kind: OrderTypeSettings) -> str:
    return (kind.mode or "").lower()
