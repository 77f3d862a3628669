"""The rules as a decision table, from which a morning's advice can be worked out by hand."""

from collections.abc import Iterator
from dataclasses import replace

from policies.rules.features import FEATURES
from policies.rules.trees import Condition
from reports.rules.glossary import ABOUT_FEATURES
from reports.rules.rulebook import Rulebook, rule_sentence
from reports.spreadsheet import Sheet, Value, csv_bytes, xlsx_bytes
from reports.wording.conditions import feature_unit

_HOW_TO_READ = (
    "A rule applies if each feature is above the figure in its > column and at most the figure "
    "in its <= column. An empty cell sets no limit."
)


def rules_xlsx(book: Rulebook) -> bytes:
    notes = (
        Sheet(title=title, columns=("Name", "Text"), rows=rows) for title, _, rows in _notes(book)
    )
    return xlsx_bytes(_decision_table(book), *notes)


def rules_csv(book: Rulebook) -> bytes:
    """One table: the rules, and below them what the workbook's other sheets hold."""
    table = _decision_table(book)
    blanks: list[Value] = [None] * (len(table.columns) - 1)
    rows = [["rule", *row] for row in table.rows]
    rows += [
        [kind, *blanks, f"{name}: {text}"]
        for _, kind, entries in _notes(book)
        for name, text in entries
    ]
    return csv_bytes(Sheet(title=table.title, columns=("kind", *table.columns), rows=rows))


def rules_json(book: Rulebook) -> dict[str, object]:
    training = book.policy.training
    return {
        "policy": book.checksum,
        "material": book.material and book.material.number,
        "unit": book.units.name,
        "status": book.status,
        "edited": not book.is_as_trained,
        "cautions": book.cautions,
        "order_types": [tree.name for tree in book.trees],
        "rules": [
            {**vars(rule), "text": rule_sentence(rule, book.units.material)}
            for tree in book.trees
            for rule in tree.rules
        ],
        "guards": [{"name": name, "text": text} for name, text in book.guards],
        "features": {
            # The thresholds above are those of the policy file, so these are its units.
            name: {"unit": unit if book.units.per_teu == 1 else FEATURES[name], "text": text}
            for name, _, unit, text in book.features
        },
        "allocation": dict(book.allocation),
        "counting": dict(book.counting),
        "training": training if book.is_as_trained else replace(training, validation=None),
        "case": book.case,
    }


def _decision_table(book: Rulebook) -> Sheet:
    features = {name: f" [{unit}]" if unit else "" for name, _, unit, _ in book.features}
    limits = [f"{name} {sign}{unit}" for name, unit in features.items() for sign in (">", "<=")]
    rows: list[list[Value]] = []
    for tree in book.trees:
        for rule in tree.rules:
            bounds = {test.feature: _bounds(test, book) for test in rule.conditions}
            rows.append(
                [
                    rule.number,
                    tree.step,
                    tree.name,
                    "order" if rule.order else "no order",
                    *(bound for name in features for bound in bounds.get(name, (None, None))),
                    tree.quantity_teu and round(tree.quantity_teu * book.units.per_teu, 6),
                    tree.lead_days,
                    rule.fired,
                    rule_sentence(rule, book.units.material),
                ]
            )
    columns = ["rule", "tree", "order_type", "advice", *limits]
    columns += [f"quantity_{book.units.name.lower()}", "lead_days", "fired_in_training", "in_words"]
    return Sheet(title="Rules", columns=columns, rows=rows)


def _bounds(test: Condition, book: Rulebook) -> tuple[float | None, ...]:
    _, per_teu = feature_unit(test.feature, book.units.material)
    return tuple(None if bound is None else bound / per_teu for bound in (test.above, test.at_most))


def _notes(book: Rulebook) -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    """Sheet, `kind` in the CSV, and entries."""
    steps = [(f"Step {place}", text) for place, text in enumerate(book.procedure, 1)]
    yield "How to apply", "procedure", [("Reading the table", _HOW_TO_READ), *steps]
    yield "Guards in order", "guard", book.guards
    if book.allocation:
        yield "Who gets a shared slot", "allocation", book.allocation
    meanings = [(name, f"{label}. {meaning}") for name, label, _, meaning in book.features]
    yield "Features", "feature", [("All", ABOUT_FEATURES), *meanings]
    yield "How loads count", "counting", book.counting
    if recipe := book.rate_recipe:
        yield "Expected barge rate", "expected rate", recipe.entries
    cautions = [("Caution", text) for text in book.cautions]
    yield "Provenance", "provenance", [("Status", book.status), *cautions, *book.sources]
    for heading, terms in book.terms.items():
        yield heading, heading.lower(), terms
