from dataclasses import replace

import pytest

from policies.rules.features import FEATURES
from policies.rules.trees import Step
from reports.wording.language import LOCALES, words_in
from reports.wording.reasons import reason_sentence
from tests.support.briefings import BOXES, MATERIAL, METHANOL


def reason(*steps, material=MATERIAL, kind="regular", language="en"):
    path = [Step(*step) for step in steps]
    return reason_sentence(words_in(language), path, material.case.order_type(kind), material)


@pytest.mark.parametrize(
    ("spare_days", "sentence"),
    [
        (-1, "A barge ordered on the next order day would come 1 day too late."),
        (0, "A barge ordered on the next order day would come only just in time."),
        (3, "Stock and open orders outlast the wait for a new barge by only 3 days."),
    ],
)
def test_spare_cover_reads_as_lateness_and_never_as_a_negative_number(spare_days, sentence):
    assert reason(("spare_days", spare_days, 5)) == sentence


def test_the_sentence_gives_the_rate_and_the_supply_and_leaves_out_what_was_no_reason():
    path = ("cover_days", 30, 13), ("expected_barge_eur", 131.4, 200), ("position_days", 20, 24)

    assert reason(*path) == (
        "A barge is cheap enough at about €131 per TEU, and stock and open orders last 20 days."
    )
    assert reason(*path, language="de") == (
        "Ein Schiff ist mit etwa 131\xa0€ je TEU günstig genug, und Bestand und offene "
        "Bestellungen reichen 20 Tage."
    )


def test_a_barge_is_called_dearer_only_if_it_is():
    assert "would cost more" in reason(("expected_barge_eur", 300, 120), kind="rail")
    assert "would cost more" not in reason(("expected_barge_eur", 200, 120), kind="rail")


def test_a_cautious_figure_names_only_the_risks_that_the_plant_has():
    step = "cautious_spare_days", -2, -1
    floor = replace(METHANOL, case=replace(METHANOL.case, minimum_stock_days=3))

    assert reason(step).endswith("at least 2 days too late.")
    assert reason(step, material=BOXES).endswith("allowing for high usage and late loads.")
    assert reason(step, material=floor).endswith("late loads, a low river and the minimum stock.")


@pytest.mark.parametrize("language", LOCALES)
@pytest.mark.parametrize("feature", FEATURES)
def test_any_test_on_either_side_makes_one_sentence(feature, language):
    for value in (1, 12) if feature == "month" else (-2, 0, 1, 20.5):
        for threshold in (value - 1, value):
            text = reason((feature, value, threshold), material=METHANOL, language=language)

            assert text[0].isupper()
            assert text.endswith(".")
            assert not {"{", "_"} & set(text)
            assert "TEU" not in text
