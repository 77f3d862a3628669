import shlex
from dataclasses import replace
from typing import get_args

import pytest

from policies.briefing.advice import Guard, GuardStep
from policies.briefing.inputs import LevelSource
from policies.briefing.notices import Notice, NoticeCode
from reports.mail.river import LEVEL_SOURCES
from reports.wording.language import LOCALES, words_in
from reports.wording.notices import TERM_WORDS, notice_text
from reports.wording.orders import GUARD_NAMES, guard_reason
from tests.support.briefings import MATERIAL, TODAY, day

UNANSWERED = Notice("advice_not_followed", day=day(-1), detail="rail", amount=20)


@pytest.mark.parametrize("language", LOCALES)
def test_every_notice_has_words_of_its_own(language):
    codes = get_args(NoticeCode)
    notices = [Notice(code, day(-3), day(-1), 3, "tariff", "week") for code in codes]

    texts = {notice_text(notice, language, MATERIAL) for notice in notices}

    assert len(texts) == len(codes)
    assert not [text for text in texts if "None" in text or "{" in text]


@pytest.mark.parametrize("language", LOCALES)
def test_every_guard_has_words_of_its_own(language):
    steps = [GuardStep(guard=name, order_type="rail", day=TODAY) for name in get_args(Guard)]

    reasons = {guard_reason(words_in(language), step, MATERIAL) for step in steps}

    assert len(reasons) == len(steps)
    assert set(GUARD_NAMES) == set(get_args(Guard))


def test_every_term_and_level_source_has_words():
    assert set(TERM_WORDS) == set(MATERIAL.case.proportions())
    assert set(LEVEL_SOURCES) == set(get_args(LevelSource))


def test_advice_is_called_yesterdays_only_if_it_was():
    assert "20 TEU by rail: advised yesterday, no order seen" in notice_text(
        UNANSWERED, material=MATERIAL, today=TODAY
    )
    assert "advised on Sun 12 Jul, no order seen" in notice_text(UNANSWERED, today=day(2))


def test_a_material_number_is_one_word_to_the_shell():
    material = replace(MATERIAL, number="A 1; it's $HOME")

    text = notice_text(Notice("no_stock"), material=material, name_material=True)

    assert shlex.split(text.split("`")[1])[-2:] == ["--material", material.number]


def test_a_planner_who_counts_tonnes_is_shown_how_to_type_them():
    text = notice_text(Notice("no_stock"), material=replace(MATERIAL, unit="t"))

    assert text.endswith("`advisor stock set ...t`")


def test_a_site_that_never_had_a_level_is_told_to_type_one():
    assert notice_text(Notice("no_level")) == (
        "There is no river level. Look up today's level and type it in: `advisor run --level CM`"
    )


def test_a_cause_keeps_its_braces_and_gets_one_full_stop():
    text = notice_text(Notice("forecast_failed", detail="no {file}."))

    assert text == "The BfG forecast could not be fetched: no {file}."


def test_an_untrained_stock_says_that_its_days_leave_out_the_minimum():
    floored = replace(MATERIAL, case=replace(MATERIAL.case, minimum_stock_days=15))
    notice = Notice("stock_untrained", amount=4)

    assert "4 days above the minimum stock" in notice_text(notice, "en", floored)
    assert "über dem Mindestbestand" in notice_text(notice, "de", floored)
    assert "minimum" not in notice_text(notice, "en", MATERIAL)
