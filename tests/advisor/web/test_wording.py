import ast
from string import Formatter

import pytest
from jinja2 import Environment, nodes

from advisor.web.wording import desk_catalogue
from reports.wording.language import LOCALES
from tests.support.data import ROOT

DESK = ROOT / "advisor" / "web"
MESSAGE_ARGUMENTS = {"say": 1, "translatable": 1, "plural": 2}


def messages_in_source():
    for path in sorted(DESK.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call):
                name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                arguments = node.args[: MESSAGE_ARGUMENTS.get(name, 0)]
                yield from (item.value for item in arguments if isinstance(item, ast.Constant))
    for path in sorted(DESK.rglob("*.html")):
        for call in Environment().parse(path.read_text("utf-8")).find_all(nodes.Call):
            arguments = call.args[: MESSAGE_ARGUMENTS.get(getattr(call.node, "name", None), 0)]
            yield from (item.value for item in arguments)


def placeholders(message):
    return {name for _, name, _, _ in Formatter().parse(message) if name}


@pytest.mark.parametrize("language", sorted(set(LOCALES) - {"en"}))
def test_the_desks_catalogue_translates_every_message_and_no_other(language):
    translations = desk_catalogue(language)

    assert set(translations) == set(messages_in_source())
    for message, translation in translations.items():
        assert translation, message
        assert placeholders(translation) == placeholders(message)
