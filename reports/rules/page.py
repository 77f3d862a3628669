"""The rules as one printable page."""

from reports.page.render import render_page
from reports.rules.drawing import tree_html
from reports.rules.glossary import ABOUT_FEATURES
from reports.rules.rulebook import Rulebook, rule_conditions

_MOST_PARTS = 80  # of one tree's drawing: about 500 rules. The list always holds every rule.


def rules_html(book: Rulebook) -> str:
    drawings = {
        tree.step: tree_html(
            tree.tree, tree.rules[0].number, tree.on_river, _MOST_PARTS, book.units.material
        )
        for tree in book.trees
    }
    return render_page(
        "reports.rules",
        "rules.html",
        book=book,
        drawings=drawings,
        conditions=rule_conditions,
        about_features=ABOUT_FEATURES,
    )
