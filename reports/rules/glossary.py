"""What the features mean, for a reader who has only the export."""

from policies.decision.projection import HORIZON_DAYS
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
