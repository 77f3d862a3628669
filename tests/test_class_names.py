import ast
from collections import Counter

from tests.support.data import ROOT

PACKAGES = ("advisor", "reports", "feeds", "training", "resilience", "policies")


def test_no_two_classes_have_one_name():
    trees = (
        ast.parse(path.read_bytes()) for name in PACKAGES for path in (ROOT / name).rglob("*.py")
    )
    names = Counter(n.name for tree in trees for n in ast.walk(tree) if isinstance(n, ast.ClassDef))

    assert [name for name, count in names.items() if count > 1] == []
