"""What a planner would accept as a rule, whether or not history ever tested it.

Every limit points the sensible way: less stock, a lower price or a dearer river later never stop
an order, and the reverse never starts one. So a tree behaves beyond the levels of history as it
does at their edge, and no search can exploit a quirk of the years it saw. The one exception is
that buying ahead waits until no gap in supply is open. No limit names a price in EUR that could
go stale: a type's cost is held against its alternative's, and a saving against that of storing.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from policies.day.costs import all_in_tariff, calm_eur_per_teu
from policies.rules.features import FEATURES
from policies.rules.trees import Node, leaf_count
from policies.terms.case import Case, OrderType
from policies.terms.cut import CUT
from training.baselines.simple_rules import regular_barge
from training.search.reasons import Draft, Limit, Reason, Reasons, as_tree, essential

MOST_LEAVES = 12

# Whether any type is ordered at or below the threshold, or else above it.
_AT_MOST = {
    **dict.fromkeys(("spare_days", "position_days", "cover_days", "stock_days"), True),
    **dict.fromkeys(("cautious_spare_days", "cautious_cover_days", "ordered_today_days"), True),
    "cost_percent": True,
    "early_saving_eur": False,
    "later_load_percent": True,
}
# A barge is ordered above these, and anything else at or below them.
_WATER = ("level_cm", "forecast_7d_cm", "forecast_14d_cm", "barge_load_percent")
_NO_DEARER = Limit("cost_percent", 100.0, True)


@dataclass(frozen=True)
class RuleConstraints:
    case: Case

    @cached_property
    def kinds(self) -> tuple[OrderType, ...]:
        """One for each tree. The cut stands here as a type that brings a day's demand."""
        if (cut := self.case.cut) is None:
            return self.case.order_types
        teu, lead_days = self.case.demand.teu_per_day, max(cut.lead_days, 1)
        stand_in = OrderType(
            name=CUT, mode=CUT, quantity_teu=teu, lead_days=lead_days, eur_per_teu=0
        )
        return (*self.case.order_types, stand_in)

    def is_cut(self, kind: OrderType) -> bool:
        return self.case.cut is not None and kind.name == CUT

    def limit(self, kind: OrderType, feature: str, threshold: float) -> Limit | None:
        """A round limit that points the sensible way. None if the feature has no such way."""
        if feature in _WATER and self.case.barge.on_river:
            at_most = not kind.on_river
        elif feature in _AT_MOST:
            at_most = _AT_MOST[feature]
        else:
            return None
        step = self.step(feature)
        return Limit(feature, round(round(threshold / step) * step, 2) + 0.0, at_most)

    def step(self, feature: str) -> float:
        """Thresholds are multiples of this: 5 cm or percent, and days unless loads are small."""
        if feature == "early_saving_eur":
            return _round_below(max(0.01 * self.base_eur, 0.01))
        if feature in ("position_days", "ordered_today_days"):
            largest_teu = max(kind.quantity_teu for kind in self.case.order_types)
            return _round_below(min(max(largest_teu / self.case.demand.teu_per_day, 0.1), 1))
        return 1.0 if FEATURES[feature] == "days" else 5.0

    def reasons(self, kind: OrderType, reasons: Iterable[Reason]) -> Reasons:
        """Each with the limits that it must have."""
        return essential(_tightest([*reason, *self._needed(kind)]) for reason in reasons)

    def trees(self, draft: Draft) -> dict[str, Node]:
        return {k.name: self._tree(k, own) for k, own in zip(self.kinds, draft, strict=True)}

    def leaves(self, draft: Draft) -> list[int]:
        return list(map(leaf_count, self.trees(draft).values()))

    def fits(self, draft: Draft) -> bool:
        return max(self.leaves(draft)) <= MOST_LEAVES

    def fullest_spare_days(self, kind: OrderType) -> float:
        """With more to spare, a load ordered today would not fit the store."""
        room_days = (self.case.capacity_teu - kind.quantity_teu) / self.case.demand.teu_per_day
        return max(math.floor(room_days), 0) + 1 + self.just_in_time(kind).threshold

    @cached_property
    def base_eur(self) -> float:
        barge = self.case.barge
        return calm_eur_per_teu(self.case.price_basis(barge), barge.quantity_teu)

    @cached_property
    def fastest(self) -> OrderType:
        return min(self.case.order_types, key=lambda kind: (kind.lead_days, kind.quantity_teu))

    @cached_property
    def has_other_mode(self) -> bool:
        return len({kind.mode for kind in self.case.order_types}) > 1

    def can_take_over(self, kind: OrderType) -> bool:
        """Whether a type off the river could carry all demand, whatever other materials do."""
        return not (kind.on_river or kind.shares) and self.case.keeps_up(kind)

    def just_in_time(self, kind: OrderType) -> Limit:
        """Waiting for the next order day would leave a shortage."""
        return Limit("spare_days", float(kind.lead_days - self.case.barge.lead_days - 1), True)

    def _needed(self, kind: OrderType) -> list[Limit]:
        """No full store; no barge that is dearer than a mode as good, or likely to be stranded."""
        if self.is_cut(kind):  # nor a cut while supply is in sight for its whole length
            assert self.case.cut is not None
            return [
                Limit("cautious_cover_days", float(kind.lead_days + 2 * self.case.cut.days), True)
            ]
        needed, basis = (
            [Limit("spare_days", self.fullest_spare_days(kind), True)],
            self.case.price_basis(kind),
        )
        others = [other for other in self.case.order_types if not other.on_river]
        if basis.tariff is None or not others:
            return needed
        if any(self.can_take_over(it) and it.lead_days <= kind.lead_days for it in others):
            needed.append(_NO_DEARER)
        if basis.tariff.waits:
            least = min(band.load for band in all_in_tariff(basis, kind.quantity_teu).bands)
            needed.append(
                Limit("barge_load_percent", min(5.0 * math.ceil(15 * least), 50.0), False)
            )
        return needed

    def _tree(self, kind: OrderType, reasons: Reasons) -> Node:
        if (kind.name, reasons) not in self._trees:
            complete = list(reasons)
            if self.case.keeps_to_plan:  # elsewhere no gap is certain, and the cost decides
                complete = [self._leaving_room(kind, reason) for reason in reasons]
                if kind is regular_barge(self.case):  # with a gap open, it still comes in time
                    complete += [_tightest([*own, self.just_in_time(kind)]) for own in reasons]
            elif relief := self._relief(kind):
                complete.append(relief)
            if kind is self._stopgap and (self.case.barge.on_river or self.case.keeps_to_plan):
                complete.append(self._last_resort)
            self._trees[kind.name, reasons] = as_tree(essential(complete))
        return self._trees[kind.name, reasons]

    @cached_property
    def _trees(self) -> dict[tuple[str, Reasons], Node]:
        return {}

    @cached_property
    def _stopgap(self) -> OrderType:
        """The fastest type, but if another is on offer, no barge that low water could hold up."""
        sure = [kind for kind in self.case.order_types if not kind.on_river]
        if not (sure and self.fastest.on_river and self.case.has_uncertain_barges):
            return self.fastest
        return min(sure, key=lambda kind: (kind.lead_days, kind.quantity_teu))

    @cached_property
    def _last_resort(self) -> Reason:
        """The stopgap is ordered when stock and open orders end before it could arrive.

        The safety net would do so anyway, but a tree that says "never" to an empty store reads
        as a fault.
        """
        if self._stopgap.on_river or not self.case.barge.on_river:
            return (self.just_in_time(self._stopgap),)
        return (Limit("position_days", float(self._stopgap.lead_days), True),)

    def _relief(self, kind: OrderType) -> Reason | None:
        """Another mode is ordered when its alternative would cost more and supply runs low.

        Training years hold few such days, and none as bad as may come, so it is not left to them.
        Slots that cannot keep up with demand are lost if unused, so they are taken a week early.
        """
        if kind.on_river or self.is_cut(kind) or not self.case.barge.on_river:
            return None
        return Limit(
            "cautious_spare_days", 1.0 if self.can_take_over(kind) else 7.0, True
        ), _NO_DEARER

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


def _round_below(rough: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is no more."""
    power = 10.0 ** math.floor(math.log10(rough * 1.001))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= rough * 1.001)


def _tightest(limits: list[Limit]) -> Reason:
    distinct = set(limits)
    return tuple(
        limit
        for limit in distinct
        if not any(other != limit and other.implies(limit) for other in distinct)
    )
