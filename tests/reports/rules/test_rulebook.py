import random
import re
from dataclasses import replace
from datetime import date
from itertools import combinations
from typing import get_args

import numpy as np
import pytest

from policies.briefing.advice import Guard
from policies.river.recent import RecentLevels
from policies.rules.features import FEATURES
from policies.rules.policy import Validation
from policies.rules.policy_format import sealed
from policies.rules.trees import Leaf, Split
from policies.terms.calendar import Period
from policies.terms.case import Counting
from policies.terms.cut import CutTerms
from policies.terms.material import Material
from policies.terms.sharing import SharedLimit
from reports.rules.drawing import trees_html
from reports.rules.glossary import FEATURE_MEANINGS
from reports.rules.page import rules_html
from reports.rules.rulebook import Rulebook
from reports.rules.side_by_side import rule_pairs
from reports.rules.table import rules_csv, rules_json
from reports.rules.text import rules_text
from reports.wording.orders import GUARD_NAMES
from tests.support.briefings import BULK_TREES, METHANOL
from tests.support.browser import page_faults
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import (
    ALWAYS,
    NEVER,
    policy_with,
    random_tree,
    reorder_at,
    synthetic_history,
)

RENDERINGS = [rules_text, rules_html, lambda book: rules_csv(book).decode()]


def trained(**trees):
    regular = Split("expected_barge_eur", 241.125, Leaf(True, 613), Leaf(False, 729))
    policy = policy_with({"regular": regular} | trees)
    validation = Validation(
        period=Period(date(2006, 1, 1), date(2007, 12, 31)),
        total_eur=450_000,
        sq_total_eur=500_000,
        shortage_teu=0,
    )
    training = replace(policy.training, seed=4242, levels_sha256="ab" * 32, validation=validation)
    return sealed(replace(policy, training=replace(training, software_version="0.9.1")))


def large_policy(leaves):
    rng = random.Random(0)

    def test():
        return rng.choice(list(FEATURES)), rng.choice([-1, 14, 241.5, 0.1 + 0.2])

    return policy_with({"regular": random_tree(rng, leaves, test)})


@pytest.mark.parametrize("render", RENDERINGS)
def test_an_export_gives_exact_thresholds_counts_and_provenance(render):
    text = render(Rulebook(trained()))

    for expected in ("€241.125 per TEU", "613", "729", "ab" * 32, "4242", "0.9.1", "450,000 EUR"):
        assert expected in text
    assert "simulated levels" in text
    assert "edited" not in text


@pytest.mark.parametrize("render", [*RENDERINGS, lambda book: str(rules_json(book))])
def test_after_a_hand_edit_no_count_or_backtest_is_passed_off_as_that_of_the_new_rules(render):
    policy = trained()
    edited = replace(policy, trees=policy.trees | {"rail": reorder_at(13)})

    text = render(Rulebook(edited))

    assert "edited after training" in text
    assert not re.search(r"\b(613|729|450,?000)\b", text)


def test_a_material_s_own_terms_set_the_order_of_the_trees_and_the_capacity():
    large, regular, rail = REFERENCE_CASE.order_types
    case = replace(REFERENCE_CASE, order_types=(rail, regular), capacity_teu=200)
    material = Material(number="7", unit="t", tonnes_per_teu=12, case=case)

    text = " ".join(rules_text(Rulebook(trained(), material)).split())

    assert "TREE 1: Rail (240 t, due after 14 days) Rule 4:" in text
    assert "above 2,400 t" in text
    assert f"The tree for {large.name} never runs" in text
    assert "trained for other terms" in text


def test_every_feature_is_explained():
    assert FEATURE_MEANINGS.keys() == FEATURES.keys()


def test_a_tree_of_hundreds_of_leaves_is_drawn_in_parts_that_hold_each_rule_once():
    page = rules_html(Rulebook(large_policy(300)))

    assert sorted(map(int, re.findall(r">Rule (\d+)</text>", page))) == list(range(1, 303))
    parts = re.findall(r"<figcaption>Part (\d+):", page)
    assert sorted(re.findall(r">Part (\d+)</text>", page), key=int) == parts[1:]


def test_an_overview_says_that_it_leaves_rules_out():
    html = trees_html(large_policy(300).trees, REFERENCE_CASE)

    assert html.count("<svg") == 3
    assert "too large to draw whole" in html


def test_the_page_stands_alone_and_no_box_or_label_overlaps(browser):
    material = Material(number="<b>7</b>", tonnes_per_teu=12, case=REFERENCE_CASE)
    html = rules_html(Rulebook(large_policy(40), material))
    assert page_faults(browser, html) == []

    page = browser.new_page()
    page.set_content(html)
    assert "<b>7</b>" in page.inner_text("header")
    figures = page.evaluate(
        """[...document.querySelectorAll('svg')].map(svg => [...svg.querySelectorAll('g')].map(g =>
            [g, g.firstElementChild].map(e => e.getBBox()).map(b => [b.x, b.y, b.width])))"""
    )
    assert len(figures) > 3
    for boxes in figures:
        assert all(with_text == frame for with_text, frame in boxes)
        for (_, (x, y, width)), (_, (x2, y2, width2)) in combinations(boxes, 2):
            assert y != y2 or x + width < x2 or x2 + width2 < x


def test_side_by_side_a_rule_that_only_moved_is_not_a_change():
    old = policy_with({"large": NEVER, "rail": reorder_at(13)})
    new = policy_with({"large": Split("level_cm", 300, NEVER, ALWAYS), "rail": reorder_at(13)})

    pairs = rule_pairs(old, new)

    assert [(pair.old[:6], pair.new[:6], pair.changed) for pair in pairs] == [
        ("Rule 1", "Rule 1", True),
        ("", "Rule 2", True),
        ("Rule 2", "Rule 3", False),
        ("Rule 3", "Rule 4", False),
        ("Rule 4", "Rule 5", False),
    ]


def tank_book(**terms):
    material = replace(METHANOL, case=replace(METHANOL.case, **terms))
    return Rulebook(sealed(policy_with(BULK_TREES, material.case)), material)


@pytest.mark.parametrize("render", RENDERINGS)
def test_a_tank_s_rules_read_in_tonnes_and_state_all_its_terms(render):
    text = " ".join(render(tank_book(minimum_stock_days=3)).split())

    assert "TEU" not in text.upper()
    for expected in (
        "€60.50 per t",
        "from 30 cm: 100 at 20% load",
        "On a stop day a load waits",
        "up to 6 a day",
        "up to 2 a week",
        "0 to 2 days late in 80%, 15%, 5% of cases",
        "standard deviation of 20%",
        "1 EUR per t and day",
        "3 days of planned demand",
    ):
        assert expected in text


def test_the_guards_stand_in_the_order_in_which_they_apply():
    trains = (SharedLimit(name="trains", most_per_week=2),)
    book = tank_book(
        minimum_stock_days=3,
        counting=Counting(uncounted_stop_chance=0.5),
        order_types=tuple(replace(kind, shares=trains) for kind in METHANOL.case.order_types),
        cut=CutTerms(rate=0.6, days=7, lead_days=2, eur_per_teu=150),
    )

    names = [name for name, _ in book.guards]

    assert names == [*(GUARD_NAMES[guard] for guard in get_args(Guard)), "Minimum stock"]


@pytest.mark.parametrize("case", [REFERENCE_CASE, METHANOL.case], ids=["emergency", "wait"])
def test_the_expected_rate_can_be_recomputed_from_the_page_and_a_morning_s_chances(case):
    policy = policy_with({}, case)
    levels = synthetic_history(1)
    fan = RecentLevels.of(policy.river, levels, date(2000, 10, 1), date(2000, 10, 1)).fan(
        np.arange(22)
    )

    rates = [
        float(text.split()[0].replace(",", "")) for _, text in Rulebook(policy).rate_recipe.bands
    ]

    assert fan.band_chances(case.tariff)[0, 21] @ rates == pytest.approx(
        fan.expected_eur(case.tariff)[0, 21]
    )
