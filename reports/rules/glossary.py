"""What the features mean, for a reader who has only the export."""

from policies.day.state import HORIZON_DAYS
from policies.river.recent import LATER_DAYS, REVISION_DAYS

ABOUT_FEATURES = (
    "Each is rounded to hundredths before it is tested. Days are days of planned demand from "
    f"tomorrow on, {HORIZON_DAYS} at most, and leave out any minimum stock. Open loads count as "
    "in the expected view, unless the feature is a cautious one."
)

_FORECAST = (
    "The median forecast for {} days from today: the official one where there is one, else the "
    "policy's river model."
)
_REVISION = f"The {{}}-day forecast, less the same forecast as made {REVISION_DAYS} days ago."

FEATURE_MEANINGS = {
    "stock_days": "How long the stock lasts that is left after today's deliveries and demand.",
    "position_days": "How long stock and all open orders together last, whenever those are due.",
    "cover_days": "Whole days until the first shortage, with each open order on its day.",
    "spare_days": (
        "The whole days that stock and open orders last, less the days that pass before a barge "
        "ordered on the next order day arrives. At -1 or less, that barge would come too late."
    ),
    "cautious_cover_days": ("Whole days until the first shortage in the cautious view."),
    "cautious_spare_days": (
        "In the cautious view, the whole days by which supply outlasts the wait for a load of the "
        "tree's own type, ordered on the next order day. At -1 or less, that load would come too "
        "late. A gap that even today's order could not reach is passed over."
    ),
    "ordered_today_days": "How long the loads last that have been ordered today so far.",
    "cost_percent": (
        "The expected all-in rate of the tree's own type at today's prices, as a percentage of its "
        "alternative's. That is the cheapest type of another mode that could meet demand by "
        "itself, or else the dearest of another mode. It is 0 if no other mode is on offer."
    ),
    "early_saving_eur": (
        f"The lowest mean rate over the next {LATER_DAYS} days, of the barges and of any type that "
        "could meet demand by itself, less today's expected rate of the tree's own type."
    ),
    "barge_load_percent": (
        "The share of a barge ordered today that is expected to come on its day. A barge that "
        "would wait for water counts as 0."
    ),
    "later_load_percent": f"The mean of that for barges ordered on the next {LATER_DAYS} days.",
    "level_cm": "The gauge reading at 05:00, or the value that stands in for it.",
    "trend_3d_cm": "Today's level less that of 3 days ago.",
    "trend_7d_cm": "Today's level less that of 7 days ago.",
    "forecast_7d_cm": _FORECAST.format(7),
    "forecast_14d_cm": _FORECAST.format(14),
    "forecast_7d_change_cm": _REVISION.format(7),
    "forecast_14d_change_cm": _REVISION.format(14),
    "week": "The ISO week, 1 to 53.",
    "month": "1 for January to 12 for December.",
    "expected_barge_eur": (
        "The rate for a barge ordered today: each band of the tariff, and a stop, weighted by "
        "its chance on the day that sets the price."
    ),
    "later_barge_eur": f"The mean expected rate of barges ordered on the next {LATER_DAYS} days.",
    "barge_rise_eur": (
        f"The mean expected rate of barges ordered on the next {LATER_DAYS} days, less that of a "
        "barge ordered today."
    ),
}
