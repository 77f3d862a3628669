"""What the features and the terms of a case mean, for a reader who has only the export."""

from collections.abc import Iterable

from policies.decision.projection import HORIZON_DAYS
from policies.river.recent import LATER_DAYS, REVISION_DAYS
from policies.terms.calendar import WEEKDAYS, Period, Weekday
from policies.terms.case import Case, OrderType
from policies.terms.tariff import Tariff
from reports.wording.language import words_in

ABOUT_FEATURES = (
    "Each is rounded to hundredths before it is tested. Days are days of planned demand from "
    f"tomorrow on, {HORIZON_DAYS} at most."
)

_FORECAST = (
    "The median forecast for {} days from today: the official one where there is one, else the "
    "policy's river model."
)
_REVISION = f"The {{}}-day forecast, less the same forecast as made {REVISION_DAYS} days ago."

FEATURE_MEANINGS = {
    "stock_days": "How long the stock lasts that is left after today's deliveries and demand.",
    "position_days": "How long stock and all open orders together last, whenever those are due.",
    "cover_days": "Whole days until the first shortage, with each open order on its due day.",
    "spare_days": (
        "The whole days that stock and open orders last, less the days that pass before a barge "
        "ordered on the next order day arrives. At -1 or less, that barge would come too late."
    ),
    "cautious_cover_days": (
        "Whole days until the first shortage if usage is high, loads are late and the river is low."
    ),
    "cautious_spare_days": (
        "In that cautious view, the days by which supply outlasts the wait for a load of this "
        "type ordered on the next order day. At -1 or less, that load would come too late."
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


def exact(value: float) -> str:
    return words_in("en").exact(value)


def terms_of(case: Case) -> list[tuple[str, str]]:
    calendar, demand = case.calendar, case.demand
    exceptions = "".join(f"; {exact(p.teu_per_day)} from {_periods([p])}" for p in demand.periods)
    closed = [f"public holidays in {calendar.holidays}"] if calendar.holidays else []
    closed += [_periods(calendar.closures)] if calendar.closures else []
    return [
        ("Demand", f"{exact(demand.teu_per_day)} TEU a day{exceptions}"),
        ("Store", f"{exact(case.capacity_teu)} TEU"),
        ("Holding", f"{exact(case.holding_eur_per_teu_day)} EUR per TEU and day"),
        ("Shortage", f"{exact(case.shortage_eur_per_teu)} EUR per TEU"),
        *((f"Order type {kind.name}", _order_type(kind)) for kind in case.order_types),
        (f"Barge tariff at {case.tariff.gauge}", _tariff(case.tariff)),
        ("Order days", _weekdays(calendar.order_days)),
        ("Unloading days", _weekdays(calendar.unloading_days)),
        *([("Closed", "; ".join(closed))] if closed else []),
        (
            "Backtests",
            f"Open with {exact(case.opening_stock_teu)} TEU, and credit closing stock at "
            f"{exact(case.closing_credit_eur_per_teu)} EUR per TEU",
        ),
    ]


def _order_type(kind: OrderType) -> str:
    rate = "the tariff" if kind.eur_per_teu is None else f"{exact(kind.eur_per_teu)} EUR per TEU"
    suspended = f"; suspended {_periods(kind.suspended)}" if kind.suspended else ""
    load = f"{exact(kind.quantity_teu)} TEU by {kind.mode}"
    return f"{load} in {kind.lead_days} days, at {rate}{suspended}"


def _tariff(tariff: Tariff) -> str:
    bands = "; ".join(
        f"from {exact(band.from_cm)} cm: "
        + ("stop" if band.eur_per_teu is None else exact(band.eur_per_teu))
        for band in tariff.bands
    )
    stop_eur = tariff.stop_eur_per_teu
    stop = f"A stop costs {exact(stop_eur)}" if stop_eur else "On a stop day a load waits"
    before = tariff.priced_days_before
    priced = f"{words_in('en').days(before)} before arrival" if before else "on arrival"
    return (
        f"EUR per TEU by the level {priced}. Below {exact(tariff.bands[0].from_cm)} cm: stop; "
        f"{bands}. {stop}"
    )


def _weekdays(days: tuple[Weekday, ...]) -> str:
    return "Every day" if set(days) == set(WEEKDAYS) else ", ".join(map(str.capitalize, days))


def _periods(periods: Iterable[Period]) -> str:
    return ", ".join(f"{period.first} to {period.last}" for period in periods)
