"""A tree's tests in plain words. Thresholds keep every digit, and carry their unit."""

from typing import NamedTuple

from policies.rules.features import FEATURES
from policies.rules.trees import Condition
from reports.wording.language import Words, translatable, words_in


class FeatureWords(NamedTuple):
    label: str
    statement: str


FEATURE_WORDS = {
    "stock_days": FeatureWords(
        translatable("Stock alone"), translatable("Stock alone covers {amount}")
    ),
    "position_days": FeatureWords(
        translatable("Stock and open orders"), translatable("Stock and open orders cover {amount}")
    ),
    "cover_days": FeatureWords(
        translatable("Supply without a gap"), translatable("Supply runs without a gap for {amount}")
    ),
    "spare_days": FeatureWords(
        translatable("Spare cover"),
        translatable("Spare cover beyond the wait for the next barge is {amount}"),
    ),
    "cautious_cover_days": FeatureWords(
        translatable("Cautious cover"),
        translatable("With late loads and a low river, supply runs for {amount}"),
    ),
    "cautious_spare_days": FeatureWords(
        translatable("Cautious spare cover"),
        translatable("With late loads and a low river, this order could wait for {amount}"),
    ),
    "level_cm": FeatureWords(
        translatable("River level"), translatable("The river level is {amount}")
    ),
    "trend_3d_cm": FeatureWords(
        translatable("Level change in 3 days"),
        translatable("The level's change in the last 3 days is {amount}"),
    ),
    "trend_7d_cm": FeatureWords(
        translatable("Level change in 7 days"),
        translatable("The level's change in the last 7 days is {amount}"),
    ),
    "forecast_7d_cm": FeatureWords(
        translatable("7-day forecast"), translatable("The level forecast 7 days ahead is {amount}")
    ),
    "forecast_14d_cm": FeatureWords(
        translatable("14-day forecast"),
        translatable("The level forecast 14 days ahead is {amount}"),
    ),
    "forecast_7d_change_cm": FeatureWords(
        translatable("Change in the 7-day forecast"),
        translatable("The 7-day forecast's change in the last 3 days is {amount}"),
    ),
    "forecast_14d_change_cm": FeatureWords(
        translatable("Change in the 14-day forecast"),
        translatable("The 14-day forecast's change in the last 3 days is {amount}"),
    ),
    "week": FeatureWords(
        translatable("Calendar week"), translatable("The calendar week is {amount}")
    ),
    "month": FeatureWords(translatable("Month"), translatable("The month's number is {amount}")),
    "expected_barge_eur": FeatureWords(
        translatable("Expected barge rate"),
        translatable("A barge ordered today is expected to cost {amount}"),
    ),
    "later_barge_eur": FeatureWords(
        translatable("Later barge rate"),
        translatable("A barge ordered in the next 3 weeks is expected to cost {amount}"),
    ),
    "barge_rise_eur": FeatureWords(
        translatable("Expected rise in the barge rate"),
        translatable("The expected rise in the barge rate over the next 3 weeks is {amount}"),
    ),
}


def feature_label(feature: str, language: str = "en") -> str:
    """For a column or a drawn node: "Stock and open orders"."""
    return words_in(language).say(FEATURE_WORDS[feature].label)


def amount_text(feature: str, value: float, language: str = "en") -> str:
    """Such as "14.5 days", "80 cm" or "€241.50 per TEU"."""
    words = words_in(language)
    match FEATURES[feature]:
        case "days":
            return (
                words.days(1) if value == 1 else words.say("{count} days", count=words.exact(value))
            )
        case "cm":
            return f"{words.exact(value)} cm"
        case "EUR/TEU":
            return words.say("{price} per {unit}", price=words.euros(value), unit="TEU")
        case "":
            return words.exact(value)


def range_text(condition: Condition, language: str = "en") -> str:
    """Such as "14 days or fewer" or "more than 80 cm and at most 110 cm"."""
    above, at_most = (
        None if bound is None else amount_text(condition.feature, bound, language)
        for bound in (condition.above, condition.at_most)
    )
    return _range(words_in(language), condition.feature, above, at_most)


def condition_text(condition: Condition, language: str = "en", value: float | None = None) -> str:
    """As a rule states it, or with the value that a morning tested. It has no full stop.

    "Stock and open orders cover 14 days or fewer"
    "Stock and open orders cover 13 days, which is 14 or fewer"
    """
    words, feature = words_in(language), condition.feature
    statement = FEATURE_WORDS[feature].statement
    if value is None:
        return words.say(statement, amount=range_text(condition, language))
    # The value has just named the unit.
    bare = words.euros if FEATURES[feature] == "EUR/TEU" else words.exact
    above, at_most = (
        None if bound is None else bare(bound) for bound in (condition.above, condition.at_most)
    )
    return words.say(
        "{statement}, which is {range}",
        statement=words.say(statement, amount=amount_text(feature, value, language)),
        range=_range(words, feature, above, at_most),
    )


def _range(words: Words, feature: str, above: str | None, at_most: str | None) -> str:
    if at_most is None:
        return words.say("more than {above}", above=above)
    if above is not None:
        return words.say("more than {above} and at most {at_most}", above=above, at_most=at_most)
    if FEATURES[feature] == "days":
        return words.say("{at_most} or fewer", at_most=at_most)
    return words.say("{at_most} or less", at_most=at_most)
