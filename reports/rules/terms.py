"""The terms of a case in words, for a reader who has only the export."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from policies.terms.calendar import WEEKDAYS, Period, Weekday
from policies.terms.case import Case, OrderType
from policies.terms.material import Material
from policies.terms.sharing import SharedLimit
from policies.terms.tariff import Band, Tariff
from reports.wording.language import words_in


@dataclass(frozen=True)
class Units:
    """Those of a material. Without one, figures read as the policy file holds them."""

    material: Material | None = None

    @property
    def name(self) -> str:
        return self.material.unit if self.material else "TEU"

    @property
    def per_teu(self) -> float:
        return self.material.units_per_teu if self.material else 1.0

    def quantity(self, teu: float) -> str:
        return f"{figure(teu * self.per_teu)} {self.name}"

    def rate(self, eur_per_teu: float) -> str:
        return f"{figure(eur_per_teu / self.per_teu)} EUR per {self.name}"


def figure(value: float) -> str:
    return words_in("en").number(value, 4)


def terms_of(case: Case, units: Units) -> list[tuple[str, str]]:
    return [(name, text) for name, text in _terms(case, units) if text]


def _terms(case: Case, units: Units) -> Iterator[tuple[str, str]]:
    calendar, demand, words = case.calendar, case.demand, words_in("en")
    if units.per_teu != 1:
        holds = f"A TEU holds {units.quantity(1)}."
        yield "Unit", f"{holds} The policy file and the ledger state quantities and rates per TEU."
    exceptions = "".join(
        f"; {units.quantity(period.teu_per_day)} from {_periods([period])}"
        for period in demand.periods
    )
    yield "Demand", f"{units.quantity(demand.teu_per_day)} a day{exceptions}"
    yield "Variation", _variation(case)
    yield "Store", units.quantity(case.capacity_teu)
    if case.minimum_stock_days:
        yield "Minimum stock", f"{words.days(case.minimum_stock_days)} of planned demand"
    yield "Holding", f"{units.rate(case.holding_eur_per_teu_day)} and day"
    if case.waiting_eur_per_teu_day:
        yield "Waiting", f"{units.rate(case.waiting_eur_per_teu_day)} and day, for water or room"
    yield "Shortage", units.rate(case.shortage_eur_per_teu)
    if case.restart_eur:
        yield "Restart", f"{figure(case.restart_eur)} EUR on a day short after one that was not"
    for kind in case.order_types:
        yield f"Order type {kind.name}", _order_type(kind, units)
        if kind.tariff:
            yield f"Tariff of {kind.name}", _tariff(kind.tariff, units)
    if case.barge.on_river:
        yield f"Barge tariff at {case.tariff.gauge}", _tariff(case.tariff, units)
    yield "Shared limits", "; ".join(map(limit_text, case.limits))
    if cut := case.cut:
        yield (
            "Cut",
            f"To {figure(100 * cut.rate)}% of the plan for {words.days(cut.days)}, starting "
            f"{words.days(cut.lead_days)} after the decision, at "
            f"{units.rate(cut.eur_per_teu)} not used",
        )
    yield "Order days", _weekdays(calendar.order_days)
    yield "Unloading days", _weekdays(calendar.unloading_days)
    holidays = f"public holidays in {calendar.holidays}" if calendar.holidays else ""
    yield "Closed", "; ".join(filter(None, (holidays, _periods(calendar.closures))))
    yield (
        "Backtests",
        f"Open with {units.quantity(case.opening_stock_teu)}, and credit closing stock at "
        f"{units.rate(case.closing_credit_eur_per_teu)}",
    )


def limit_text(limit: SharedLimit) -> str:
    stated = {
        "ordered a day": limit.most_per_day,
        "ordered a week": limit.most_per_week,
        "due a day": limit.most_due_per_day,
    }
    parts = (f"{most} {when}" for when, most in stated.items() if most is not None)
    return f"{limit.name}, {' and '.join(parts)}"


def _variation(case: Case) -> str:
    if not case.states_variation:
        return "None is stated: usage is taken as exact and loads as punctual"
    if not case.usage.spread:
        return "Usage is taken as exact"
    return (
        f"A day's usage has a standard deviation of {figure(100 * case.usage.spread)}% of the "
        f"plan, and a persistence of {figure(case.usage.persistence)} from one day to the next"
    )


def _order_type(kind: OrderType, units: Units) -> str:
    rate = "the tariff" if kind.eur_per_teu is None else units.rate(kind.eur_per_teu)
    load = f"{units.quantity(kind.quantity_teu)} by {kind.mode}"
    parts = [f"{load} in {words_in('en').days(kind.lead_days)}, at {rate}"]
    if kind.eur_per_voyage:
        parts.append(f"plus {figure(kind.eur_per_voyage)} EUR a load")
    for verb, days in (("ordered", kind.order_days), ("unloaded", kind.unloading_days)):
        parts += [f"{verb}: {_weekdays(days)}"] if days else []
    if kind.shares:
        parts.append(f"shares {', '.join(limit.name for limit in kind.shares)}")
    if kind.most_per_day > 1:
        parts.append(f"up to {kind.most_per_day} a day")
    if kind.most_per_week is not None:
        parts.append(f"up to {kind.most_per_week} a week")
    if kind.longest_late_days:
        percent = ", ".join(f"{figure(share)}%" for share in kind.late_days_percent)
        parts.append(f"0 to {len(kind.late_days_percent) - 1} days late in {percent} of cases")
    if kind.suspended:
        parts.append(f"suspended {_periods(kind.suspended)}")
    return "; ".join(parts)


def _tariff(tariff: Tariff, units: Units) -> str:
    def band_text(band: Band) -> str:
        if band.eur_per_teu is None:
            return "stop"
        load = f" at {figure(100 * band.load)}% load" if band.load < 1 else ""
        load += f" for up to {units.quantity(band.payload_teu)}" if band.payload_teu else ""
        load += f" plus {figure(band.eur_per_voyage)} EUR a voyage" if band.eur_per_voyage else ""
        return figure(band.eur_per_teu / units.per_teu) + load

    bands = "; ".join(f"from {figure(band.from_cm)} cm: {band_text(band)}" for band in tariff.bands)
    stop_eur = tariff.stop_eur_per_teu
    stop = f"A stop costs {units.rate(stop_eur)}" if stop_eur else "On a stop day a load waits"
    if tariff.least_billed_teu:
        stop += f". A voyage pays for at least {units.quantity(tariff.least_billed_teu)}"
    before = tariff.priced_days_before
    priced = f"{words_in('en').days(before)} before arrival" if before else "on arrival"
    return (
        f"EUR per {units.name} by the level {priced}. Below {figure(tariff.bands[0].from_cm)} cm: "
        f"stop; {bands}. {stop}"
    )


def _weekdays(days: tuple[Weekday, ...]) -> str:
    return "Every day" if set(days) == set(WEEKDAYS) else ", ".join(map(str.capitalize, days))


def _periods(periods: Iterable[Period]) -> str:
    return ", ".join(f"{period.first} to {period.last}" for period in periods)
