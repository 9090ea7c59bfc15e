"""Every query in the catalogue is named by a test."""

import ast

from helpers import ROOT
from provebook.basis.catalogue import catalogue


def texts_in(node):
    """Yield each text that the code writes out, apart from one that it looks for with `not in`."""
    if isinstance(node, ast.Constant):
        yield node.value
    elif isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.NotIn):
        return
    for child in ast.iter_child_nodes(node):
        yield from texts_in(child)


def test_every_query_has_its_test():
    """A query's rule must stand in a test or in its table of cases, so this fails when the last of them is deleted."""
    named = set()
    for path in (ROOT / "tests").rglob("test_*.py"):
        named.update(texts_in(ast.parse(path.read_text("utf-8"))))
    rules = set(catalogue()["query"])
    assert rules
    assert sorted(rules - named) == []
