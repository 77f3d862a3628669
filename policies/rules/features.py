"""The quantities that a tree may test."""

import math
from typing import Literal

FeatureUnit = Literal["days", "cm", "EUR/TEU", "%", ""]

# They depend on stock and open orders, so they change as the day's orders are placed.
# Those that tell how long supply lasts leave out the `minimum_stock_days`, so that any policy
# keeps that much more in store.
STOCK_FEATURES: dict[str, FeatureUnit] = {
    "stock_days": "days",
    "position_days": "days",
    "cover_days": "days",
    "spare_days": "days",
    "cautious_cover_days": "days",
    "cautious_spare_days": "days",  # of the order type whose tree asks
    "ordered_today_days": "days",
}

# They compare the order type whose tree asks with the others, at the day's prices.
PRICE_FEATURES: dict[str, FeatureUnit] = {
    "cost_percent": "%",
    "early_saving_eur": "EUR/TEU",
}
OWN_FEATURES = STOCK_FEATURES | PRICE_FEATURES

# They depend on the day, the river and the tariff.
RIVER_FEATURES: dict[str, FeatureUnit] = {
    "level_cm": "cm",
    "trend_3d_cm": "cm",
    "trend_7d_cm": "cm",
    "forecast_7d_cm": "cm",
    "forecast_14d_cm": "cm",
    "forecast_7d_change_cm": "cm",
    "forecast_14d_change_cm": "cm",
    "week": "",
    "month": "",
    "expected_barge_eur": "EUR/TEU",
    "later_barge_eur": "EUR/TEU",
    "barge_rise_eur": "EUR/TEU",
    "barge_load_percent": "%",
    "later_load_percent": "%",
}

FEATURES = OWN_FEATURES | RIVER_FEATURES


def to_hundredths(value: float) -> float:
    """Every feature is rounded so, which makes the value printed the value tested."""
    return math.floor(value * 100 + 0.5) / 100
