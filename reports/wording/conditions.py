"""A tree's tests in plain words. Thresholds keep every digit, and carry their unit."""

from typing import NamedTuple

from policies.rules.features import FEATURES
from policies.rules.trees import Condition
from policies.terms.material import Material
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
        translatable("Spare cover for a barge is {amount}"),
    ),
    "cautious_cover_days": FeatureWords(
        translatable("Cautious cover"),
        translatable("Cautious cover is {amount}"),
    ),
    "cautious_spare_days": FeatureWords(
        translatable("Cautious spare cover"),
        translatable("Cautious spare cover is {amount}"),
    ),
    "ordered_today_days": FeatureWords(
        translatable("Ordered today"), translatable("Today's orders so far cover {amount}")
    ),
    "cost_percent": FeatureWords(
        translatable("Cost against the alternative"),
        translatable("Its cost against the alternative mode is {amount}"),
    ),
    "early_saving_eur": FeatureWords(
        translatable("Saving by ordering now"),
        translatable("The saving against ordering in the next 3 weeks is {amount}"),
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
    "barge_load_percent": FeatureWords(
        translatable("Expected barge load"),
        translatable("A barge ordered today is expected to load {amount}"),
    ),
    "later_load_percent": FeatureWords(
        translatable("Later barge load"),
        translatable("A barge ordered in the next 3 weeks is expected to load {amount}"),
    ),
}


def feature_label(feature: str, language: str = "en") -> str:
    """For a column or a drawn node: "Stock and open orders"."""
    return words_in(language).say(FEATURE_WORDS[feature].label)


def feature_unit(feature: str, material: Material | None = None) -> tuple[str, float]:
    """The unit in which people read it, and how many of the policy file's units make one."""
    if FEATURES[feature] == "EUR/TEU" and material:
        return f"EUR/{material.unit}", material.units_per_teu
    return FEATURES[feature], 1.0


def amount_text(
    feature: str, value: float, language: str = "en", material: Material | None = None
) -> str:
    """Such as "14.5 days", "80 cm" or "€241.50 per TEU"."""
    (read,) = _as_read(feature, [value], material)
    return _amount(words_in(language), feature, read, material)


def condition_text(
    condition: Condition, language: str = "en", material: Material | None = None
) -> str:
    """As a rule states it: "Stock and open orders cover 14 days or fewer"."""
    words, feature = words_in(language), condition.feature
    above, at_most = (
        None if bound is None else amount_text(feature, bound, language, material)
        for bound in (condition.above, condition.at_most)
    )
    return words.say(
        FEATURE_WORDS[feature].statement, amount=_range(words, feature, above, at_most)
    )


def outcome_text(words: Words, condition: Condition, value: float, material: Material) -> str:
    """With a morning's value: "Stock and open orders cover 13 days, which is 14 or fewer"."""
    feature = condition.feature
    bounds = [bound for bound in (condition.above, condition.at_most) if bound is not None]
    read = dict(
        zip([value, *bounds], _as_read(feature, [value, *bounds], material, 2), strict=True)
    )
    # The value has just named the unit.
    bare = words.euros if FEATURES[feature] == "EUR/TEU" else words.exact
    above, at_most = (
        None if bound is None else bare(read[bound])
        for bound in (condition.above, condition.at_most)
    )
    amount = _amount(words, feature, read[value], material)
    return words.say(
        "{statement}, which is {range}",
        statement=words.say(FEATURE_WORDS[feature].statement, amount=amount),
        range=_range(words, feature, above, at_most),
    )


def _as_read(
    feature: str, values: list[float], material: Material | None, decimals: int = 4
) -> list[float]:
    """A rate per TEU need not end when it is put per tonne. Figures that differ stay apart."""
    _, factor = feature_unit(feature, material)
    if factor == 1:
        return values
    rounded = ([round(value / factor, more) for value in values] for more in range(decimals, 16))
    apart = (read for read in rounded if len(set(read)) == len(set(values)))
    return next(apart, [value / factor for value in values])


def _amount(words: Words, feature: str, read: float, material: Material | None) -> str:
    match FEATURES[feature]:
        case "days":
            one = abs(read) == 1
            return words.days(read) if one else words.say("{count} days", count=words.exact(read))
        case "cm":
            return f"{words.exact(read)} cm"
        case "%":
            return words.say("{count}%", count=words.exact(read))
        case "EUR/TEU":
            unit = material.unit if material else "TEU"
            return words.say("{price} per {unit}", price=words.euros(read), unit=unit)
        case "":
            return words.exact(read)


def _range(words: Words, feature: str, above: str | None, at_most: str | None) -> str:
    if at_most is None:
        return words.say("more than {above}", above=above)
    if above is not None:
        return words.say("more than {above} and at most {at_most}", above=above, at_most=at_most)
    if FEATURES[feature] == "days":
        return words.say("{at_most} or fewer", at_most=at_most)
    return words.say("{at_most} or less", at_most=at_most)
