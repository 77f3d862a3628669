"""Three liquids that share a jetty, trains and trucks."""

from policies.terms.calendar import Calendar
from policies.terms.case import Case, OrderType
from policies.terms.cut import CutTerms
from policies.terms.demand import DemandPlan
from policies.terms.sharing import SharedLimit
from policies.terms.tariff import Band, Tariff
from tests.support.plant_cases import LATE, USAGE

JETTY = SharedLimit(name="jetty", most_due_per_day=1)
TRAINS = SharedLimit(name="trains", most_per_week=2)
TRUCKS = SharedLimit(name="trucks", most_per_day=10)
# From this level: the rate, and the most that a barge brings.
_BANDS = [
    *[(30, 60, 350), (50, 48, 550), (70, 38, 800), (90, 30, 1100), (110, 24, 1400)],
    *[(130, 20, 1700), (150, 16, 2000), (200, 14, None), (460, 18, None), (640, None, None)],
]
TANKER = Tariff(
    bands=tuple(Band(from_cm=cm, eur_per_teu=eur, payload_teu=most) for cm, eur, most in _BANDS),
    least_billed_teu=800,
)


def _liquid(demand, capacity, opening, shortage, restart, cut, barge, rail, truck_eur=None):
    def kind(mode, quantity, lead_days, limit, **terms):
        terms |= {"on_river": mode == "barge", "late_days_percent": LATE[mode], "shares": (limit,)}
        return OrderType(name=mode, mode=mode, quantity_teu=quantity, lead_days=lead_days, **terms)

    kinds = [kind("barge", barge, 8, JETTY), kind("rail", rail[0], 10, TRAINS, eur_per_teu=rail[1])]
    if truck_eur:
        kinds.append(kind("truck", 25, 2, TRUCKS, eur_per_teu=truck_eur, most_per_day=10))
    return Case(
        demand=DemandPlan(teu_per_day=demand),
        usage=USAGE,
        capacity_teu=capacity,
        opening_stock_teu=opening,
        holding_eur_per_teu_day=0.1,
        waiting_eur_per_teu_day=1,
        shortage_eur_per_teu=shortage,
        restart_eur=restart,
        closing_credit_eur_per_teu=14,
        cut=CutTerms(rate=cut[0], days=7, lead_days=2, eur_per_teu=cut[1]),
        order_types=tuple(kinds),
        tariff=TANKER,
        calendar=Calendar(order_days=("mon", "tue", "wed", "thu", "fri")),
    )


WORKS = {
    "300100": _liquid(450, 11000, 7699, 400, 150_000, (0.6, 150), 2200, (1200, 42), 95),
    "300400": _liquid(200, 5000, 3500, 900, 100_000, (0.7, 350), 1200, (1000, 48), 105),
    "300500": _liquid(300, 7500, 5250, 200, 30_000, (0.5, 90), 1600, (1200, 38)),
}
