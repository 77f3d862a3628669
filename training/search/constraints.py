"""What a planner would accept as a rule, whether or not history ever tested it.

Every limit points the sensible way: less stock, a cheaper barge or a dearer one later never
stop a barge order, and the reverse never starts one. So a tree behaves beyond the levels of
history as it does at their edge, and no search can exploit a quirk of the years it saw. The one
exception is that buying ahead waits until no gap in supply is open.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from policies.rules.features import FEATURES, STOCK_FEATURES
from policies.rules.trees import Node, leaf_count
from policies.terms.case import Case, OrderType
from training.baselines.simple_rules import regular_barge
from training.search.reasons import Draft, Limit, Reason, Reasons, as_tree, essential

MOST_LEAVES = 12
_LIKELY_STRANDED = 0.8  # as a share of the dearest rate, at which a stop is priced

# Whether a barge is ordered at or below the threshold. For other modes, the river's are reversed.
_BARGE_AT_MOST = {
    "spare_days": True,
    "position_days": True,
    "cover_days": True,
    "cautious_spare_days": True,
    "expected_barge_eur": True,
    "level_cm": False,
    "forecast_7d_cm": False,
    "forecast_14d_cm": False,
}
# Dearer barges to come are a reason to buy ahead by any mode.
_BUYING_AHEAD = ("later_barge_eur", "barge_rise_eur")


@dataclass(frozen=True)
class RuleConstraints:
    case: Case

    def limit(self, kind: OrderType, feature: str, threshold: float) -> Limit | None:
        """A round limit that points the sensible way. None if the feature has no such way."""
        if feature in _BUYING_AHEAD:
            at_most = False
        elif feature in _BARGE_AT_MOST:
            at_most = _BARGE_AT_MOST[feature] == (kind.on_river or feature in STOCK_FEATURES)
        else:
            return None
        step = self.step(feature)
        return Limit(feature, round(round(threshold / step) * step, 2) + 0.0, at_most)

    def step(self, feature: str) -> float:
        """Thresholds are multiples of this: whole days, 5 cm, and 5 EUR on the reference tariff."""
        if FEATURES[feature] != "EUR/TEU":
            return 5.0 if FEATURES[feature] == "cm" else 1.0
        share = 0.01 if feature == "barge_rise_eur" else 0.05
        rough = max(share * self.case.tariff.base_eur_per_teu, 0.01)
        power = 10.0 ** math.floor(math.log10(rough))
        return max(factor * power for factor in (1, 2, 5) if factor * power <= rough * 1.001)

    def reasons(self, kind: OrderType, reasons: Iterable[Reason]) -> Reasons:
        """Each with the limits that it must have: no full store, no barge dearer than rail."""
        needed = [Limit("spare_days", self.fullest_spare_days(kind), True)]
        if kind.on_river and self.dearest_barge_eur is not None:
            needed.append(Limit("expected_barge_eur", self.dearest_barge_eur, True))
        return essential(_tightest([*reason, *needed]) for reason in reasons)

    def trees(self, draft: Draft) -> dict[str, Node]:
        kinds = self.case.order_types
        return {kind.name: self._tree(kind, own) for kind, own in zip(kinds, draft, strict=True)}

    def fits(self, draft: Draft) -> bool:
        return all(leaf_count(tree) <= MOST_LEAVES for tree in self.trees(draft).values())

    def fullest_spare_days(self, kind: OrderType) -> float:
        """With more to spare, a load ordered today would not fit the store."""
        room_days = (self.case.capacity_teu - kind.quantity_teu) / self.case.demand.teu_per_day
        return max(math.floor(room_days), 0) + 1 + self.just_in_time(kind).threshold

    @cached_property
    def dearest_barge_eur(self) -> float | None:
        """The rate of a mode that is no slower than the barge and could carry all demand."""
        case = self.case
        rates = [
            kind.eur_per_teu
            for kind in case.order_types
            if kind.eur_per_teu is not None
            and kind.eur_per_teu < case.tariff.dearest_eur_per_teu
            and kind.lead_days <= case.barge.lead_days
            and case.keeps_up(kind)
            and not kind.on_river
        ]
        if case.tariff.waits:  # a barge that is this dear is likely to be stranded
            rates.append(_LIKELY_STRANDED * case.tariff.dearest_eur_per_teu)
        step = self.step("expected_barge_eur")
        return round(math.floor(min(rates) / step) * step, 2) if rates else None

    @cached_property
    def fastest(self) -> OrderType:
        return min(self.case.order_types, key=lambda kind: (kind.lead_days, kind.quantity_teu))

    def just_in_time(self, kind: OrderType) -> Limit:
        """Waiting for the next order day would leave a shortage."""
        return Limit("spare_days", float(kind.lead_days - self.case.barge.lead_days - 1), True)

    def _tree(self, kind: OrderType, reasons: Reasons) -> Node:
        if (kind.name, reasons) not in self._trees:
            complete = list(reasons)
            if self.case.keeps_to_plan:  # elsewhere no gap is certain, and the cost decides
                complete = [self._leaving_room(kind, reason) for reason in reasons]
                if kind is regular_barge(self.case):  # with a gap open, it still comes in time
                    complete += [_tightest([*own, self.just_in_time(kind)]) for own in reasons]
            elif relief := self._relief(kind):
                complete.append(relief)
            if kind is self.fastest:
                complete.append(self._last_resort)
            self._trees[kind.name, reasons] = as_tree(essential(complete))
        return self._trees[kind.name, reasons]

    @cached_property
    def _trees(self) -> dict[tuple[str, Reasons], Node]:
        return {}

    @cached_property
    def _last_resort(self) -> Reason:
        """The fastest type is ordered when stock and open orders end before it could arrive.

        The safety net would do so anyway, but a tree that says "never" to an empty store reads
        as a fault.
        """
        if self.fastest.on_river:
            return (self.just_in_time(self.fastest),)
        return (Limit("position_days", float(self.fastest.lead_days), True),)

    def _relief(self, kind: OrderType) -> Reason | None:
        """Another mode is ordered when a barge would cost more and supply runs low.

        Training years hold few such days, and none as bad as may come, so it is not left to them.
        Slots that cannot keep up with demand are lost if unused, so they are taken a week early.
        """
        rate_eur, case = kind.eur_per_teu, self.case
        if kind.on_river or not case.barge.on_river or rate_eur is None:
            return None
        if rate_eur >= case.tariff.dearest_eur_per_teu:
            return None
        step = self.step("expected_barge_eur")
        return (
            Limit("cautious_spare_days", 1.0 if case.keeps_up(kind) else 7.0, True),
            Limit("expected_barge_eur", round(math.floor(rate_eur / step) * step, 2), False),
        )

    def _leaving_room(self, kind: OrderType, reason: Reason) -> Reason:
        """No barge fills the store while a gap in supply is open before its arrival.

        The capacity guard would then cancel the faster order that has to close that gap.
        """
        if not kind.on_river or self.fastest.lead_days == kind.lead_days:
            return reason
        rescue_days = self.fastest.quantity_teu / self.case.demand.teu_per_day
        harmless_days = max(
            self.fullest_spare_days(kind) - kind.lead_days - rescue_days,
            self.just_in_time(kind).threshold + 1,
        )
        if any(limit.implies(Limit("spare_days", harmless_days, True)) for limit in reason):
            return reason
        return (*reason, Limit("cover_days", float(kind.lead_days - 2), False))


def _tightest(limits: list[Limit]) -> Reason:
    distinct = set(limits)
    return tuple(
        limit
        for limit in distinct
        if not any(other != limit and other.implies(limit) for other in distinct)
    )
