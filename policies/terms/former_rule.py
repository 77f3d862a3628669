"""How the site ordered before it had advice. The review measures its saving against this."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class FormerRule:
    """Order one type while the stock and the open orders are at the reorder point or below."""

    order_type: str
    reorder_point_teu: float
