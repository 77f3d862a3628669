import ast
import re
from string import Formatter

import pytest

from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import read_orders
from reports.wording.file_messages import file_message
from reports.wording.language import translations_in, words_in
from tests.feeds.erp.test_doubts import NAMED, read, saved
from tests.support.data import ROOT
from tests.support.tables import write

GERMAN = words_in("de")
ENGLISH_WORD = re.compile(
    r"(?i)(?<![\w.-])(the|is|and|or|of|a|to|which|not|row|it|has|no|but|may|for|with|its)(?![\w-])"
)
SOURCES = ["erp", "demand", "tables", "material_table.py", "typed.py"]
# Texts that no planner is shown, or only as a part of one that other tests cover.
UNSHOWN = re.compile(
    r"named like a total|a member is not|the page is cut off|no workbook declares|rows or cells are"
    r"|default_unit is|: unknown\. The meanings"
    r"|^ (to|and|or|and per) $|^row 7$|^the (period|quantity)$"
    r"|^ for the demand plan$|^is not a file$|^does not exist$|^7 7\. Check the path|^per 7\. Keep"
    r"|That column was not read7"
)


def english_left(text):
    return ENGLISH_WORD.findall(re.sub(r'"[^"]*"', "", file_message(GERMAN, text)))


def filled(node):
    """A text of the source, with 7 for each value."""
    if isinstance(node, ast.Constant):
        return node.value if isinstance(node.value, str) else ""
    if isinstance(node, ast.FormattedValue):
        return '"7"' if ast.unparse(node.value).startswith("quoted(") else "7"
    return "".join(map(filled, node.values))


def texts_in(node):
    if isinstance(node, ast.Constant | ast.JoinedStr):
        yield filled(node)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def test_every_sentence_of_the_readers_is_translated():
    texts = [
        text
        for source in SOURCES
        for path in (ROOT / "feeds").glob(source if "." in source else f"{source}/**/*.py")
        if path.name != "signs.py"
        for text in texts_in(ast.parse(path.read_text("utf-8")))
        if " " in text and not re.search(r"[|\\]", text) and not UNSHOWN.search(text)
    ]

    assert len(texts) > 200
    assert [text for text in texts if english_left(text)] == []


def test_a_translation_has_the_values_of_its_pattern():
    def names(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    for english, german in translations_in("reports.wording.files", "de").items():
        assert names(english) == names(german)


@pytest.mark.parametrize("text", [case[0] for case in NAMED])
def test_whole_messages_keep_no_english(tmp_path, text):
    said = read(saved(tmp_path, text), default_unit="t")[1]

    assert english_left(said.replace("Qty to Receive", "")) == []  # a column's own name


def test_a_message_reads_as_german_and_keeps_the_files_own_words(tmp_path):
    text = (
        "order;material;supplier;quantity;unit;due;Rest\n1;7;9;600;t;3.7.26;120\n2;8;9;;t;3.7.26;"
    )
    materials = [WantedMaterial(number, 1, {"9": "barge"}, has_teu=False) for number in "78"]

    export = read_orders(write(tmp_path, text, "orders.csv"), materials, ErpOptions())

    said = [export.doubts[0].text, *export.faults["8"], export.counted[0].why]
    assert [file_message(GERMAN, text) for text in said] == [
        'orders.csv, Zeile 2: Rest ist "120": Das sieht nach der offenen Menge aus. Diese Spalte '
        "wurde nicht gelesen. Geben Sie ihre Bedeutung unter [erp.columns] an, oder tragen Sie "
        '"Rest" in erp.ignored_columns ein.',
        "orders.csv, Zeile 3: quantity ist leer, und das gilt nie als null. Tragen Sie den Wert "
        "ein, oder 0 für nichts.",
        "Bestellung 1: 600 t per Schiff, fällig 2026-07-03",
    ]
    assert [file_message(words_in("en"), text) for text in said] == said
