"""The exported table decides as the product does."""

import io
import math
import random
from dataclasses import replace
from datetime import date, timedelta

import openpyxl
import pytest

from advisor.approval.policy_files import read_policy
from advisor.site.site import STARTER_POLICY
from policies.briefing.deciding import advise
from policies.day.opening import Load
from policies.river.expectation import RiverState
from policies.rules.features import FEATURES, RIVER_FEATURES
from policies.rules.trees import Leaf, Split, walk
from reports.rules.rulebook import Rulebook
from reports.rules.table import rules_csv, rules_xlsx
from tests.support import decision_table as auditor
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import policy_with, random_tree, situation, synthetic_history
from tests.support.random_terms import THRESHOLDS

TYPES = [kind.name for kind in REFERENCE_CASE.order_types]
FORMATS = {
    "csv": lambda book: auditor.csv_rules(rules_csv(book)),
    "xlsx": lambda book: auditor.xlsx_rules(rules_xlsx(book)),
}


def awkward_policy(rng):
    def test():
        thresholds = [rng.uniform(-50, 300), 0.1 + 0.2, 78.5, -1.0, 0.0, 1e-7, 1234567.891]
        return rng.choice(list(FEATURES)), rng.choice(thresholds)

    return policy_with({name: random_tree(rng, 12, test) for name in TYPES})


def at_every_threshold(node, features):
    """Situations that reach each test, with its feature on and next to the threshold."""
    if isinstance(node, Split):
        below, above = (math.nextafter(node.threshold, end) for end in (-math.inf, math.inf))
        for value in (below, node.threshold, above):
            yield features | {node.feature: value}
        yield from at_every_threshold(node.at_most, features | {node.feature: node.threshold})
        yield from at_every_threshold(node.above, features | {node.feature: above})


@pytest.mark.parametrize("read", FORMATS.values(), ids=FORMATS)
def test_the_table_names_the_same_rule_at_every_threshold_and_at_random(read):
    rng = random.Random(0)
    for policy in [read_policy(STARTER_POLICY), *(awkward_policy(rng) for _ in range(5))]:
        rows = read(Rulebook(policy))
        randoms = [{name: rng.uniform(-60, 320) for name in FEATURES} for _ in range(30)]
        for name, tree in policy.trees.items():
            for features in [*randoms, *at_every_threshold(tree, randoms[0])]:
                _, leaf, place = walk(tree, features)
                running = (policy.first_rule_numbers[name] + place, leaf.order)
                assert auditor.applying_rule(rows, name, features) == running


def test_a_whole_morning_can_be_worked_out_from_the_export_with_its_guards():
    rng, history, guards = random.Random(1), synthetic_history(3), set()

    def test():
        feature = rng.choice(list(THRESHOLDS))
        return feature, rng.randint(*THRESHOLDS[feature])

    # The file lists the trees backwards, so their numbers and their order of running differ.
    backwards = [{name: random_tree(rng, 6, test) for name in TYPES[::-1]} for _ in range(5)]
    randoms = [replace(policy_with({}), trees=trees) for trees in backwards]
    for policy in [read_policy(STARTER_POLICY), *randoms]:
        rows = FORMATS["csv"](Rulebook(policy))
        for _ in range(30):
            day = date(2001, 1, 1) + timedelta(rng.randrange(700))
            stock = rng.randrange(176)
            arrivals = [(rng.randrange(25), rng.choice([20, 50])) for _ in range(rng.randrange(4))]
            morning = situation(
                policy,
                RiverState(day=day, levels=history.between(history.first_day, day)),
                stock,
                [Load(day + timedelta(due), teu) for due, teu in arrivals],
                REFERENCE_CASE,
            )
            advice = advise(morning)
            river = {name: advice.features[name] for name in RIVER_FEATURES}

            rules, orders = auditor.work_out_morning(
                rows, river, stock=stock, arrivals=arrivals, demand=5, capacity=175
            )

            assert rules == [tree.rule for tree in advice.trace]
            assert orders == [order.order_type for order in advice.orders]
            guards |= {step.guard for step in advice.guards}
    assert guards == {"capacity", "safety_net"}


def test_both_tables_carry_units_guards_and_provenance():
    book = Rulebook(policy_with({"rail": Split("level_cm", 80, Leaf(True), Leaf(False))}))
    workbook = openpyxl.load_workbook(io.BytesIO(rules_xlsx(book)))
    cells = " ".join(str(cell) for sheet in workbook for row in sheet.values for cell in row)

    for text in (cells, rules_csv(book).decode()):
        assert "level_cm <= [cm]" in text
        assert text.index("Store capacity") < text.index("Safety net")
        assert book.checksum in text
        assert "2000-01-01 to 2007-12-31" in text
