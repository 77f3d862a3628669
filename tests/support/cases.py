"""The reference case, written out apart from config.toml so that each checks the other."""

from policies.terms.case import Case, OrderType
from policies.terms.demand import DemandPlan
from policies.terms.tariff import Band, Tariff

RATES = {80: 415, 90: 340, 100: 295, 110: 250, 130: 205, 150: 115, 460: 205, 640: None}

REFERENCE_CASE = Case(
    demand=DemandPlan(teu_per_day=5),
    capacity_teu=175,
    holding_eur_per_teu_day=0.63,
    shortage_eur_per_teu=1150,
    order_types=(
        OrderType(name="large", mode="barge", quantity_teu=50, lead_days=21, on_river=True),
        OrderType(name="regular", mode="barge", quantity_teu=20, lead_days=21, on_river=True),
        OrderType(name="rail", mode="rail", quantity_teu=20, lead_days=14, eur_per_teu=241.5),
    ),
    tariff=Tariff(
        bands=tuple(Band(from_cm=cm, eur_per_teu=eur) for cm, eur in RATES.items()),
        stop_eur_per_teu=1150,
    ),
    opening_stock_teu=105,
    closing_credit_eur_per_teu=115,
)
