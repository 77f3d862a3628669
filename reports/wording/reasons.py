"""Why a rule orders, in one plain sentence. It states the morning's facts and no threshold."""

from collections.abc import Sequence
from datetime import date

from policies.rules.features import FEATURES, PRICE_FEATURES, STOCK_FEATURES
from policies.rules.trees import Condition, Step, conditions_met
from policies.terms.case import Case, OrderType
from policies.terms.material import Material
from reports.wording.language import Words, capitalised, sentence, translatable

BARGE_FEATURES = (
    *("expected_barge_eur", "later_barge_eur", "barge_rise_eur"),
    *("barge_load_percent", "later_load_percent"),
)
_MOST_RIVER_FACTS = 2
_FEW_DAYS = 14  # more than these are not called "only"

# For no day at all, and for some.
_LASTING = {
    "stock_days": (
        translatable("the stock lasts no longer than today"),
        translatable("the stock lasts {days}"),
    ),
    "position_days": (
        translatable("stock and open orders last no longer than today"),
        translatable("stock and open orders last {days}"),
    ),
    "cover_days": (
        translatable("supply lasts no longer than today"),
        translatable("supply runs out after {days}"),
    ),
}
_LASTING["cautious_cover_days"] = _LASTING["cover_days"]

# For a value below 0, at 0 and above 0.
_SPARE = {
    "spare_days": (
        translatable("a barge ordered on the next order day would come {days} too late"),
        translatable("a barge ordered on the next order day would come only just in time"),
        translatable("stock and open orders outlast the wait for a new barge by {days}"),
    ),
    "cautious_spare_days": (
        # It ignores a gap before today's load could come, so the truth may be worse.
        translatable("a load ordered on the next order day would come at least {days} too late"),
        translatable("a load ordered on the next order day would come only just in time"),
        translatable("supply outlasts the wait for a new load by {days}"),
    ),
}
_RIVER_MOVED = (
    translatable("the river has fallen by {amount} in {count} days"),
    translatable("the river stands where it stood {count} days ago"),
    translatable("the river has risen by {amount} in {count} days"),
)
_FORECAST_MOVED = (
    translatable("the {count}-day forecast has been lowered by {amount}"),
    translatable("the {count}-day forecast is unchanged"),
    translatable("the {count}-day forecast has been raised by {amount}"),
)
_RATES_MOVE = (
    translatable("barge rates should fall by about {amount}"),
    translatable("barge rates should hold steady"),
    translatable("barge rates should rise by about {amount}"),
)
_EARLY = (
    translatable("ordering now costs about {amount} more than later"),
    translatable("ordering now costs no more than later"),
    translatable("ordering now saves about {amount}"),
)
_COSTS = (
    translatable("it costs {share} less than the alternative"),
    translatable("it costs as much as the alternative"),
    translatable("it costs {share} more than the alternative"),
)
_CHANGES_CM = {
    "trend_3d_cm": (_RIVER_MOVED, 3),
    "trend_7d_cm": (_RIVER_MOVED, 7),
    "forecast_7d_change_cm": (_FORECAST_MOVED, 7),
    "forecast_14d_change_cm": (_FORECAST_MOVED, 14),
}
_FORECAST_DAYS = {"forecast_7d_cm": 7, "forecast_14d_cm": 14}


def reason_sentence(
    words: Words, steps: Sequence[Step], kind: OrderType | None, material: Material
) -> str:
    """Of a path to a leaf that orders, or cuts. The tests nearest to the leaf say most about it."""
    values = {step.feature: step.value for step in steps}
    last_tested = {step.feature: place for place, step in enumerate(steps)}
    conditions = sorted(conditions_met(steps), key=lambda test: last_tested[test.feature])
    river = [test for test in conditions if test.feature not in STOCK_FEATURES]
    supply = [test for test in conditions if test.feature in _LASTING | _SPARE]
    if any(test.at_most is not None for test in supply):  # then that is the reason
        river = [test for test in river if not _speaks_against(test.feature, values[test.feature])]
    stand_ins = BARGE_FEATURES if has_no_barge(material.case, words.morning) else ()
    found = (
        words.say("no barge can be ordered")
        if test.feature in stand_ins
        else _river_fact(words, test, values[test.feature], kind, material)
        for test in river[-_MOST_RIVER_FACTS:]
    )
    facts = list(dict.fromkeys(found))
    # That there is enough is no reason to order, and is said only for want of another.
    if telling := [test for test in supply if test.at_most is not None] or supply * (not river):
        test = telling[-1]
        fact = _supply_fact(words, test, values[test.feature])
        aside = cautions(words, material.case) if test.feature.startswith("cautious") else []
        aside += [words.say("the minimum stock")] * bool(material.case.minimum_stock_days)
        facts.append(allowing_for(words, fact, aside))
    if not facts:
        return words.say("This tree always orders.")
    text = facts[-1]
    if facts[:-1]:
        text = words.say("{first}, and {last}", first=", ".join(facts[:-1]), last=text)
    return sentence(capitalised(text))


def has_no_barge(case: Case, day: date | None) -> bool:
    """Whether every barge type is out. Its features are then those of a sure stop."""
    barges = [kind for kind in case.order_types if kind.on_river]
    if day is None or not barges:
        return False
    return all(it.is_suspended(day) or it.is_withheld(case.arrival_day(it, day)) for it in barges)


def _speaks_against(feature: str, value: float) -> bool:
    """A price that the rule merely puts up with."""
    return (feature == "early_saving_eur" and value < 0) or (
        feature == "cost_percent" and value > 100
    )


def allowing_for(words: Words, statement: str, risks: Sequence[str]) -> str:
    if not risks:
        return statement
    return words.say(
        "{statement}, allowing for {risks}", statement=statement, risks=words.listing(risks)
    )


def cautions(words: Words, case: Case) -> list[str]:
    """Those of the cautious view that these terms give room for."""
    risks = {
        words.say("high usage"): case.usage.spread > 0,
        words.say("late loads"): any(kind.late_days(case.caution) for kind in case.order_types),
        words.say("a low river"): case.has_uncertain_barges,
    }
    return [risk for risk, applies in risks.items() if applies]


def _supply_fact(words: Words, test: Condition, value: float) -> str:
    days = words.days(abs(value))
    if test.at_most is not None and 0 < value <= _FEW_DAYS:
        days = words.say("only {days}", days=days)
    if test.feature in _SPARE:
        return words.say(_by_sign(_SPARE[test.feature], value), days=days)
    return words.say(_LASTING[test.feature][value > 0], days=days)


def _river_fact(
    words: Words, test: Condition, value: float, kind: OrderType | None, material: Material
) -> str:
    feature = test.feature
    rate = words.per_unit(abs(value), material, estimate=True)
    if feature in _CHANGES_CM:
        messages, count = _CHANGES_CM[feature]
        message = _by_sign(messages, round(value, 1))
        return words.say(message, amount=words.centimetres(abs(value)), count=count)
    if feature in _FORECAST_DAYS:
        return words.say(
            "the river should stand at {amount} in {count} days",
            amount=words.centimetres(round(value)),
            count=_FORECAST_DAYS[feature],
        )
    if feature in PRICE_FEATURES or FEATURES[feature] == "%":
        return _offer_fact(words, feature, value, material)
    match feature:
        case "level_cm":
            return words.say("the river stands at {amount}", amount=words.centimetres(value))
        case "week":
            return words.say("it is calendar week {count}", count=words.number(value))
        case "month":
            return words.say("it is {month}", month=words.month(int(value)))
        case "barge_rise_eur":
            return words.say(
                _by_sign(_RATES_MOVE, round(value / material.units_per_teu, 2)), amount=rate
            )
        case "later_barge_eur":
            return words.say("later barges should cost about {amount}", amount=rate)
    if kind and kind.on_river and test.at_most is not None:
        return words.say("a barge is cheap enough at about {amount}", amount=rate)
    if kind and kind.eur_per_teu is not None and not kind.on_river and value > kind.eur_per_teu:
        return words.say("a barge would cost more, about {amount}", amount=rate)
    return words.say("a barge should cost about {amount}", amount=rate)


def _offer_fact(words: Words, feature: str, value: float, material: Material) -> str:
    if feature == "barge_load_percent":
        return words.say(
            "a barge should bring about {share} of its order on the day",
            share=_percent(words, value),
        )
    if feature == "later_load_percent":
        return words.say(
            "later barges should bring about {share} of their orders", share=_percent(words, value)
        )
    if feature == "early_saving_eur":
        rate = words.per_unit(abs(value), material, estimate=True)
        return words.say(_by_sign(_EARLY, round(value / material.units_per_teu, 2)), amount=rate)
    if not value:
        return words.say("no other mode can be had")
    return words.say(_by_sign(_COSTS, round(value - 100)), share=_percent(words, abs(value - 100)))


def _percent(words: Words, value: float) -> str:
    return words.say("{count}%", count=words.number(round(value)))


def _by_sign(messages: tuple[str, str, str], value: float) -> str:
    return messages[1 + (value > 0) - (value < 0)]
