"""The features that depend on the stock or on the order type whose tree asks."""

import math

from policies.day.state import CAUTIOUS, EXPECTED, LATER, NOW, Plan, River, State
from policies.day.views import cautious_gap, days_covered, first_shortage
from policies.rules.features import FEATURES, OWN_FEATURES, to_hundredths

COLUMNS = {name: column for column, name in enumerate(FEATURES)}
FIRST_RIVER_COLUMN = len(OWN_FEATURES)

_STOCK_DAYS = COLUMNS["stock_days"]
_COVER_DAYS = COLUMNS["cover_days"]
_SPARE_DAYS = COLUMNS["spare_days"]
_CAUTIOUS_COVER_DAYS = COLUMNS["cautious_cover_days"]
_CAUTIOUS_SPARE_DAYS = COLUMNS["cautious_spare_days"]
_ORDERED_TODAY_DAYS = COLUMNS["ordered_today_days"]
_COST_PERCENT = COLUMNS["cost_percent"]
_EARLY_SAVING_EUR = COLUMNS["early_saving_eur"]

MOST_PERCENT = 9999.0


def feature(plan: Plan, river: River, state: State, kind: int, day: int, column: int) -> float:
    if column >= FIRST_RIVER_COLUMN:
        row = river.features[plan.kinds[kind].material][day - river.first]
        return float(row[column - FIRST_RIVER_COLUMN])
    if column == _COST_PERCENT:
        return _cost_percent(plan, river, kind, day - river.first)
    if column == _EARLY_SAVING_EUR:
        return _early_saving_eur(plan, river, kind, day - river.first)
    return _stock_feature(plan, state, kind, day, column)


def _stock_feature(plan: Plan, state: State, kind: int, day: int, column: int) -> float:
    terms = plan.kinds[kind]
    material = terms.material
    tank, store = state.tanks[material], plan.stores[material]
    if column in (_CAUTIOUS_SPARE_DAYS, _CAUTIOUS_COVER_DAYS):
        gap = cautious_gap(plan, state, material, day)
        if column == _CAUTIOUS_COVER_DAYS:
            return max(_whole(gap - 1 - store.minimum_days), 0.0)
        # No order of this type can mend a gap before its own arrival, so none is looked for.
        arrival = plan.due[kind][day] - day + terms.late_days
        if gap < arrival:
            gap = first_shortage(plan, state, material, day, CAUTIOUS, arrival)
        return _whole(gap - 1 - store.minimum_days - plan.bridge_days[kind][day] - terms.late_days)
    if column == _COVER_DAYS:
        gap = first_shortage(plan, state, material, day, EXPECTED, 1)
        return max(_whole(gap - 1 - store.minimum_days), 0.0)
    teu, kept_days = tank.ordered_today_teu, 0.0
    if column != _ORDERED_TODAY_DAYS:
        teu = tank.stock_teu + tank.arriving_teu[EXPECTED][0] - state.use_teu[material][day]
        teu = max(teu - tank.expiring_teu, 0.0)
        teu, kept_days = teu + tank.on_order_teu * (column != _STOCK_DAYS), store.minimum_days
    elif not teu:  # or it would count the days of a shutdown
        return 0.0
    days = days_covered(plan, state, material, day, teu) - kept_days
    if column == _SPARE_DAYS:  # whole days, so that "-1 or fewer" means "would run short"
        return _whole(days - plan.bridge_days[store.barge][day])
    return to_hundredths(max(days, 0.0))


def _cost_percent(plan: Plan, river: River, kind: int, morning: int) -> float:
    """Its alternative is the mode that would have to take over: the cheapest other that can meet
    demand, or else the dearest other. With no other on offer, it is 0.
    """
    terms, own = plan.kinds[kind], river.rates[kind][morning][NOW]
    store, cheapest, dearest = plan.stores[terms.material], math.inf, -1.0
    for other in range(store.first_kind, store.end_kind):
        rate = river.rates[other][morning][NOW]
        if plan.kinds[other].mode != terms.mode and rate < math.inf:
            dearest = max(dearest, rate)
            if plan.kinds[other].keeps_up:
                cheapest = min(cheapest, rate)
    alternative = cheapest if cheapest < math.inf else dearest
    if alternative < 0:
        return 0.0
    if own == alternative:
        return 100.0
    return to_hundredths(min(100 * own / max(alternative, 1e-9), MOST_PERCENT))


def _early_saving_eur(plan: Plan, river: River, kind: int, morning: int) -> float:
    """Against the cheapest of the coming weeks' barges and the other modes that can meet demand."""
    store, own = plan.stores[plan.kinds[kind].material], river.rates[kind][morning][NOW]
    later = math.inf
    for other in range(store.first_kind, store.end_kind):
        if plan.kinds[other].on_river or plan.kinds[other].keeps_up:
            later = min(later, river.rates[other][morning][LATER])
    return to_hundredths(later - own) if max(later, own) < math.inf else 0.0


def _whole(days: float) -> float:
    return float(math.floor(days + 1e-6))
