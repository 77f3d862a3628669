from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.rules.features import FEATURES
from policies.rules.trees import Condition
from reports.wording.conditions import amount_text, condition_text, feature_label, outcome_text
from reports.wording.language import LOCALES, words_in
from tests.support.briefings import MATERIAL


def test_a_condition_reads_with_and_without_todays_value():
    condition = Condition("position_days", at_most=14)

    assert condition_text(condition) == "Stock and open orders cover 14 days or fewer"
    assert (
        outcome_text(words_in("en"), condition, 13, MATERIAL)
        == "Stock and open orders cover 13 days, which is 14 or fewer"
    )
    assert (
        outcome_text(words_in("de"), condition, 13.25, MATERIAL)
        == "Bestand und offene Bestellungen reichen 13,25 Tage, also höchstens 14"
    )


def test_a_range_names_both_ends_with_their_unit():
    assert (
        condition_text(Condition("level_cm", above=-5, at_most=110.5))
        == "The river level is more than -5 cm and at most 110.5 cm"
    )


@pytest.mark.parametrize("language", LOCALES)
def test_every_feature_has_words_of_its_own(language):
    labels = {feature_label(feature, language) for feature in FEATURES}
    sentences = {condition_text(Condition(feature, above=1), language) for feature in FEATURES}

    assert len(labels) == len(sentences) == len(FEATURES)


@given(
    st.floats(-1e6, 1e6).filter(lambda value: abs(value) > 1e-6),
    st.sampled_from(sorted(FEATURES)),
)
def test_the_threshold_printed_is_the_threshold_tested(threshold, feature):
    printed = amount_text(feature, threshold).split()[0]

    assert float(printed.replace("€", "").replace(",", "").rstrip("%")) == threshold


def test_rates_read_per_tonne_and_a_close_call_keeps_the_digits_that_decide_it():
    in_tonnes, limit = replace(MATERIAL, unit="t"), Condition("expected_barge_eur", above=250)

    assert condition_text(limit, material=in_tonnes).endswith("more than €20.8333 per t")
    assert outcome_text(words_in("en"), limit, 600, in_tonnes).endswith(
        "€50 per t, which is more than €20.83"
    )
    assert outcome_text(words_in("en"), limit, 250.01, in_tonnes).endswith(
        "€20.834 per t, which is more than €20.833"
    )
