"""What a morning does around the trees: how loads count, the guards, and the expected rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from policies.briefing.advice import Guard
from policies.day.costs import barge_tariff
from policies.day.state import HORIZON_DAYS
from policies.terms.case import Case
from reports.page.numbers import percent
from reports.rules.terms import Units, figure, limit_text
from reports.wording.language import words_in
from reports.wording.orders import GUARD_NAMES


def counting_of(case: Case) -> list[tuple[str, str]]:
    """How stock and open loads become the features that speak of supply."""
    tariff, counting, words = case.tariff, case.counting, words_in("en")
    expected = "Planned usage, and each open load on its promised day."
    cautious = "The same as the expected view, as these terms keep to the plan."
    if tariff.waits:
        expected += (
            " A barge counts from the first day on which it is more likely to sail than not."
        )
    if tariff.has_part_loads:
        expected += " A barge counts at its expected load, in whole percent of the order."
    if any(band.payload_teu for band in tariff.bands):
        expected += " It counts for no more than the median payload of its day."
    if not case.keeps_to_plan:
        delays = [f"{k.name} {words.days(k.late_days(case.caution))}" for k in case.order_types]
        cautious = (
            "Usage up to each day, each delay and each barge's load are as bad as they get with "
            f"a chance of {percent(case.caution)}. The delays are: {', '.join(delays)}."
        )
    late = (
        "A late load is never taken as arrived: at best it comes on the next unloading day. It "
        f"stops counting {words.days(counting.grace_days)} after the longest delay of its type."
    )
    if not case.keeps_to_plan:
        waits = "for water after recent stop days, or " if tariff.waits else ""
        late += f" It keeps counting while it waits {waits}for room that the store has lacked."
    return [("Expected view", expected), ("Cautious view", cautious), ("Late loads", late)]


def allocation_of(case: Case, weight: float) -> list[tuple[str, str]]:
    """How materials that share a limit take turns. Empty for one that shares none."""
    if not case.limits:
        return []
    dry = f"{figure(case.dry_eur_per_day)} EUR"
    return [
        (
            "Urgency",
            f"The trained weight, {figure(weight)}, times the cost of a dry day, {dry}, divided by "
            f"the days until the first shortage in the cautious view, {HORIZON_DAYS + 1} at most.",
        ),
        (
            "Turns",
            "Each material goes through its trees, then the safety net, then the tree of its cut. "
            "The most urgent one goes on until it orders a load. Then the urgencies are worked "
            "out again, and the most urgent goes on. Of equals, the first in the settings does.",
        ),
    ]


def guards_of(case: Case, units: Units) -> list[tuple[str, str]]:
    """Name and effect, in the order in which they apply, of those that these terms can set off."""
    guards = [(GUARD_NAMES[guard], effect) for guard, effect in _guards(case, units)]
    if days := case.minimum_stock_days:
        effect = (
            f"The planned demand of the next {words_in('en').days(days)} is kept in store. Every "
            "feature in days leaves it out, and the safety net treats less as a shortage."
        )
        guards.append(("Minimum stock", effect))
    return guards


def _guards(case: Case, units: Units) -> Iterator[tuple[Guard, str]]:
    kinds = case.order_types
    yield "day_off", "Cancels a load on a day that is not an order day."
    yield "suspended", "Cancels a load while its order type is suspended."
    yield (
        "beyond_horizon",
        f"Cancels a load that would arrive more than {HORIZON_DAYS} days from today.",
    )
    daily = ", ".join(f"{kind.name} {kind.most_per_day}" for kind in kinds)
    yield "already_ordered", f"Cancels a load beyond the most that one day allows: {daily}."
    if weekly := [f"{k.name} {k.most_per_week}" for k in kinds if k.most_per_week is not None]:
        yield (
            "week_full",
            "Cancels a load beyond the most that a week allows, counting all that were ordered "
            f"since Monday: {', '.join(weekly)}.",
        )
    if case.limits:
        yield (
            "limit_full",
            "Cancels a load when a limit that it shares has no slot left, whoever took them: "
            f"{'; '.join(map(limit_text, case.limits))}.",
        )
    if case.cut:
        yield "cut_running", "Cancels a cut that would overlap another."
    if (chance := case.counting.uncounted_stop_chance) is not None:
        yield (
            "likely_stop",
            f"Cancels a barge whose chance of a stop is {figure(100 * chance)}% or more. An open "
            "one with that chance does not count either.",
        )
    yield (
        "capacity",
        f"Cancels a load if stock in the expected view would be above "
        f"{units.quantity(case.capacity_teu)} at the end of its arrival day or of a later day, up "
        f"to {HORIZON_DAYS} days from today.",
    )
    if case.limits:
        yield "declined", "Cancels a load with a shared slot that a planner has declined today."
    yield (
        "safety_net",
        "Tries the order types from the cheapest up, a barge at its expected rate. It adds one "
        "load of the first type that, in the cautious view, lessens a shortage which using every "
        "later slot would leave. The slots of a dearer type count only if it could meet the "
        "demand alone. The guards above apply to this load too, that of capacity in the cautious "
        "view. This is repeated until no load is added.",
    )


@dataclass(frozen=True, kw_only=True)
class RateRecipe:
    """How to recompute a morning's expected barge rate by hand."""

    method: str
    bands: list[tuple[str, str]]  # the levels, and the rate at which they count
    example: str

    @property
    def entries(self) -> list[tuple[str, str]]:
        return [("Method", self.method), *self.bands, ("Example", self.example)]


def rate_recipe(case: Case, units: Units) -> RateRecipe:
    tariff = barge_tariff(case)
    floors_cm = tariff.floors_cm
    rates_eur = tariff.eur_per_teu(floors_cm).tolist()
    stop = " (stop: the nearest band that sails)" if tariff.waits else " (stop)"
    bands = [
        (_levels(low_cm, high_cm, is_first=not place), units.rate(eur) + stop * bool(stops))
        for place, (low_cm, high_cm, eur, stops) in enumerate(
            zip_longest(floors_cm, floors_cm[1:], rates_eur, tariff.stops(floors_cm))
        )
    ]
    low, high = rates_eur[0], min(rates_eur)
    return RateRecipe(
        method=(
            "The forecast gives each range of levels below a chance, for the day that sets the "
            "price of a barge ordered that morning. Multiply each chance by its rate, and add "
            "them up. The morning's record holds the chances in this order, as band_chances, "
            "and so does the sheet Expected rate of the audit spreadsheet."
        ),
        bands=bands,
        example=(
            f"With made-up chances of 25% for {bands[0][0].lower()} and 75% for "
            f"{bands[rates_eur.index(high)][0].lower()}: 0.25 × {figure(low / units.per_teu)} + "
            f"0.75 × {figure(high / units.per_teu)} = {units.rate(0.25 * low + 0.75 * high)}."
        ),
    )


def _levels(low_cm: float, high_cm: float | None, *, is_first: bool) -> str:
    if high_cm is None:
        return f"{figure(low_cm)} cm or more"
    below = f"{figure(high_cm)} cm"
    return f"Under {below}" if is_first else f"{figure(low_cm)} to under {below}"
