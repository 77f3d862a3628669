"""The outlook's figures and findings in a manager's words. The page and the letter share them."""

from collections.abc import Iterator
from datetime import date

from policies.listing import first_few
from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.page.numbers import eur, number, percent, rounded
from reports.wording.language import words_in
from reports.wording.orders import order_type_text
from training.outlook.options import Option, cheapest_minimum, lowest_safe_minimum
from training.outlook.site import MaterialOutlook, SiteOutlook
from training.outlook.summary import Range, Summary

_SMALL, _WORTH_A_WARNING, _LIKELY = 0.01, 0.05, 0.5  # chances of running dry
_WORDS = words_in("en")


def about(value: float, digits: int = 3) -> str:
    return number(rounded(value, digits))


def about_eur(value: float, digits: int = 3) -> str:
    return eur(rounded(value, digits))


def between(values: Range) -> str:
    return f"{about(values.p10)} to {about(values.p90)}"


def chance(share: float) -> str:
    return _WORDS.chance(share)


def quantity(teu: float, material: Material) -> str:
    units = teu * material.units_per_teu
    return f"{number(units, int(0 < units < 10))} {material.unit}"


def short_day(day: date) -> str:
    return f"{day.day} {day:%b}"


def span(period: Period) -> str:
    return " to ".join(f"{short_day(day)} {day.year}" for day in (period.first, period.last))


def month_name(period: Period) -> str:
    """With its days, if the outlook holds only some."""
    first, last = period.first, period.last
    if first.day == 1 and date.fromordinal(last.toordinal() + 1).day == 1:
        return f"{first:%b %Y}"
    return f"{first.day}–{last.day} {last:%b}" if period.days > 1 else short_day(first)


def risk(summary: Summary) -> int:
    """Of running dry: 0 is small, 1 is worth a warning, and 2 is likely."""
    return sum(summary.shortage_chance >= bar for bar in (_WORTH_A_WARNING, _LIKELY))


def headline(outlook: SiteOutlook) -> str:
    freight_eur = outlook.total.freight_eur
    return f"Expect about {about_eur(freight_eur.p50)} of freight in {outlook.period.days} days"


def freight_sentence(summary: Summary) -> str:
    return (
        f"In eight of ten simulated futures it is {between(summary.freight_eur)} EUR, "
        f"and the mean is {about_eur(summary.freight_eur.mean)}."
    )


def shortage_sentence(summary: Summary, subject: str = "the plant") -> str:
    sentence = f"The chance that {subject} runs dry is {chance(summary.shortage_chance)}."
    if summary.shortage_chance < _SMALL:  # too few paths to say when
        return sentence
    early, middle, late = map(short_day, summary.first_shortage)
    when = f"on {middle}" if early == late else f"around {middle} ({early} to {late})"
    return f"{sentence} If so, the first day short is {when}."


def site_shortage_sentence(outlook: SiteOutlook) -> str:
    if len(outlook.materials) == 1:
        return shortage_sentence(outlook.total)
    sentence = shortage_sentence(outlook.total, "at least one material")
    if at_risk := sum(risk(item.summary) > 0 for item in outlook.materials):
        share = f"{number(at_risk)} of the {number(len(outlook.materials))} materials"
        sentence += f" For {share}, the chance is {percent(_WORTH_A_WARNING)} or more."
    return sentence


def caveats(outlook: SiteOutlook) -> Iterator[str]:
    """What a reader must know before quoting any figure."""
    if change := outlook.demand_change:
        side = "above" if change > 0 else "below"
        yield f"This is a what-if: demand is {_WORDS.number(abs(100 * change))}% {side} the plan."
    if outlook.left_out:
        numbers = first_few([item.material.number for item in outlook.left_out])
        yield f"The totals leave out what has no outlook: {numbers}."
    if outlook.bystanders:
        yield (
            f"Of {first_few(outlook.bystanders)}, only the loads on order take shared slots here. "
            "Further orders would leave the others fewer, and make running dry likelier."
        )
    if outlook.in_doubt:
        yield (
            f"The stock or the open orders of {first_few(outlook.in_doubt)} may be wrong. The "
            "notes at the end of the page say why."
        )
    materials = [item.material for item in outlook.materials]
    if exact := [material.number for material in materials if not material.case.states_variation]:
        yield (
            f"The settings of {first_few(exact)} take usage as exact and loads as punctual. If "
            "they are not, running dry is likelier and safety stock is worth more than stated."
        )
    if drought := outlook.lasting_drought:
        yield (
            "The river is very low for the season. The figures weigh a recovery against a drought "
            "that lasts. If it does stay this far below its usual level throughout, expect about "
            f"{about_eur(drought.freight_eur.p50)} of freight ({between(drought.freight_eur)}), "
            f"and the chance of running dry {_changed_chance(drought, outlook.total)}."
        )


def overdue_sentence(item: MaterialOutlook) -> str:
    if not item.given_up:
        return ""
    total = quantity(sum(load.quantity_teu for load in item.given_up), item.material)
    return f"{total} on order is long overdue, and taken never to come, as in the morning mail."


def change_name(option: Option, material: Material) -> str:
    change, case = option.change, material.case
    if change.limit:
        return f"One more slot a week in the limit {change.limit} ({change.value:g} in all)"
    if change.order_type:
        kind = order_type_text(_WORDS, case.order_type(change.order_type))
        return f"One more {kind} slot a week ({change.value:g} in all)"
    if change.lever == "capacity_teu":
        more = percent(change.value / case.capacity_teu - 1)
        return f"{more} more storage ({quantity(change.value, material)})"
    days = _WORDS.days(change.value) if change.value else "None"
    return f"{days} (now)" if option.is_present else days


def saving(option: Option) -> str:
    """In EUR."""
    if option.is_present:
        return "–"
    if not option.is_clear:
        return "about the same"
    return f"{'saves' if option.saving_eur > 0 else 'costs'} {about(abs(option.saving_eur), 2)}"


def safety_stock_sentence(item: MaterialOutlook) -> str:
    """The cheapest choice and, where that leaves a risk, what it takes to be safe."""
    best, safe = cheapest_minimum(item.options), lowest_safe_minimum(item.options, _SMALL)
    sentence = _cheapest_sentence(best, next(each for each in item.options if each.is_present))
    if best.shortage_chance < _SMALL or safe is None or safe.is_present:
        return sentence
    price = f"{saving(safe)} EUR" if safe.is_clear else "costs about the same"
    return (
        f"{sentence} It takes {_safety_stock(safe)} to bring the chance of running dry under "
        f"{percent(_SMALL)}. Against the present setting, that {price}."
    )


def _cheapest_sentence(best: Option, present: Option) -> str:
    kept = _safety_stock(present)
    if best is present:
        return f"No other safety stock is clearly cheaper than the present setting ({kept})."
    return (
        f"With shortages at their cost, the cheapest choice is {_safety_stock(best)}. Against the "
        f"present setting ({kept}), it {saving(best)} EUR, and the chance of running dry "
        f"{_changed_chance(best, present)}."
    )


def _changed_chance(new: Option | Summary, old: Option | Summary) -> str:
    after, before = chance(new.shortage_chance), chance(old.shortage_chance)
    return f"stays {after}" if after == before else f"is {after} instead of {before}"


def _safety_stock(option: Option) -> str:
    return f"{_WORDS.days(option.change.value)} of safety stock" if option.change.value else "none"
