"""Trees as inline SVG, for any page that extends the shared shell."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

from markupsafe import Markup

from policies.rules.trees import Node, Split, leaf_count
from policies.terms.case import Case
from policies.terms.material import Material
from reports.page import palette
from reports.page.numbers import number
from reports.page.render import render_page
from reports.rules.layout import PlacedNode, parts_of
from reports.wording.conditions import amount_text, feature_label
from reports.wording.language import capitalised, words_in
from reports.wording.orders import decision_text

# In one row, two ends lie 2 columns apart or more, an end and a test 3, and two tests 4.
_COLUMN, _ROW = 37, 84
_TEST_WIDTH, _END_WIDTH, _HEIGHT = 140, 68, 54
_LABEL_CHARACTERS = 20


@dataclass(frozen=True, kw_only=True)
class _Box:
    x: int  # of its middle
    y: int  # of its top
    width: int
    lines: list[tuple[str, bool]]  # each with whether it is bold
    fill: str
    border: str
    ink: str = palette.INK
    continued: bool = False
    exits: tuple[int, ...] = ()  # the x of the boxes that "yes" and "no" lead to


@dataclass(frozen=True, kw_only=True)
class _Figure:
    title: str
    caption: str
    width: int
    height: int
    boxes: list[_Box]


def trees_html(
    trees: Mapping[str, Node], case: Case, parts_per_tree: int = 1, material: Material | None = None
) -> Markup:
    """Every tree under its name, with rules numbered as in the mail."""
    on_river = {kind.name for kind in case.order_types if kind.on_river}
    html, first_rule = Markup(), 1
    for name, tree in trees.items():
        if name in case.decisions:
            html += Markup("<h3>{}</h3>").format(
                capitalised(decision_text(words_in("en"), name, case))
            )
            html += tree_html(tree, first_rule, name in on_river, parts_per_tree, material)
        first_rule += leaf_count(tree)
    return html


def tree_html(
    tree: Node, first_rule: int, on_river: bool, most_parts: int, material: Material | None
) -> Markup:
    parts = parts_of(tree, first_rule, most_parts)
    numbers = {part.branch.span: place for place, part in enumerate(parts, 1)}
    colour = palette.BLUE if on_river else palette.ORANGE
    figures = [_figure(part, numbers, colour, material) for part in parts]
    return Markup(
        render_page("reports.rules", "tree.html", figures=figures, row=_ROW, height=_HEIGHT)
    )


def _figure(
    part: PlacedNode, numbers: Mapping[tuple[int, int], int], colour: str, material: Material | None
) -> _Figure:
    nodes = list(part.nodes())
    boxes = [_box(node, numbers, colour, material) for node in nodes]
    first, last = part.branch.span
    title = f"Rules {first} to {last}" if first < last else f"Rule {first}"
    captions = [f"Part {numbers[part.branch.span]}: {title.lower()}."] if len(numbers) > 1 else []
    cut = [node.branch for node in nodes if node.branch.rule_count > 1 and not node.sides]
    if any(branch.span not in numbers for branch in cut):
        captions.append("The tree is too large to draw whole: dashed boxes stand for many rules.")
    return _Figure(
        title=title,
        caption=" ".join(captions),
        width=max(box.x for box in boxes) + _END_WIDTH // 2 + 1,
        height=max(box.y for box in boxes) + _HEIGHT + 1,
        boxes=boxes,
    )


def _box(
    placed: PlacedNode,
    numbers: Mapping[tuple[int, int], int],
    colour: str,
    material: Material | None,
) -> _Box:
    node, (first, last) = placed.branch.node, placed.branch.span
    x, y = _x(placed), placed.row * _ROW + 1
    if not isinstance(node, Split):
        lines = [(f"Rule {first}", False), ("Order" if node.order else "No order", True)]
        lines += [] if node.fired is None else [(f"{number(node.fired)}×", False)]
        fill, border = (colour, colour) if node.order else (palette.WASH, palette.RULE)
        ink = "#fff" if fill == palette.BLUE else palette.INK
        return _Box(x=x, y=y, width=_END_WIDTH, lines=lines, fill=fill, border=border, ink=ink)
    if placed.sides:
        label = textwrap.wrap(feature_label(node.feature), _LABEL_CHARACTERS)
        lines = [(line, False) for line in label]
        lines.append((f"≤ {amount_text(node.feature, node.threshold, material=material)}?", True))
        exits = tuple(map(_x, placed.sides))
        return _Box(
            x=x, y=y, width=_TEST_WIDTH, lines=lines, fill="#fff", border=palette.INK, exits=exits
        )
    lines = [("Rules", False), (f"{first}–{last}", False)]
    lines += [(f"Part {numbers[first, last]}", True)] if (first, last) in numbers else []
    return _Box(
        x=x, y=y, width=_END_WIDTH, lines=lines, fill="#fff", border=palette.MUTED, continued=True
    )


def _x(placed: PlacedNode) -> int:
    return placed.column * _COLUMN + _END_WIDTH // 2 + 1
