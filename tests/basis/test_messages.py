"""Every message has its Chinese, and the language is the user's."""

import ast
import pickle
import re
import string

import pytest

from helpers import ROOT
from provebook import BadInput
from provebook.basis.catalogue import catalogue
from provebook.basis.messages import in_language, located, say, speaking, user_language
from provebook.basis.places import Place

TREES = {path: ast.parse(path.read_text("utf-8")) for path in sorted((ROOT / "lib").rglob("*.py"))}


def calls(*names):
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", "")) in names:
                yield f"{path.name}:{node.lineno}", node


def placeholders(wording):
    return {(name, form) for _, name, form, _ in string.Formatter().parse(wording) if name}


def test_the_catalogue_has_every_message_and_no_other():
    chinese = catalogue()["message"]
    said = {node.args[0].value for _, node in calls("say") if isinstance(getattr(node.func, "id", None), str)}
    assert (sorted(said - chinese.keys()), sorted(chinese.keys() - said)) == ([], [])
    assert [each for each in said if placeholders(each) != placeholders(chinese[each])] == []


def test_every_message_is_given_its_values():
    for place, node in calls("say"):
        if isinstance(node.func, ast.Name) and all(each.arg for each in node.keywords):
            assert {name for name, _ in placeholders(node.args[0].value)} == {each.arg for each in node.keywords}, place


def english_in(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and bool(re.search(r"[a-z]{2} [a-z]{2}", node.value))
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say":
        return any(english_in(each.value) for each in node.keywords)
    return not isinstance(node, ast.Subscript) and any(map(english_in, ast.iter_child_nodes(node)))


def test_no_error_or_output_goes_round_the_catalogue():
    told = calls("BadInput", "OutOfRange", "NotebookFailed", "Failure", "bad", "problem", "echo", "option", "command")
    assert [place for place, node in told if english_in(node)] == []


@pytest.mark.parametrize(
    ("environment", "language"),
    [
        ({}, "en"),
        ({"LANG": "zh_CN.UTF-8"}, "zh"),
        ({"LANG": "de_DE.UTF-8"}, "en"),
        ({"LANG": "zh_CN.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "zh_CN.UTF-8", "PROVEBOOK_LANGUAGE": "en"}, "en"),
        ({"LANG": "en_GB.UTF-8", "PROVEBOOK_LANGUAGE": "zh"}, "zh"),
    ],
)
def test_the_language_is_the_one_asked_for_or_else_the_systems(monkeypatch, environment, language):
    monkeypatch.setattr("sys.platform", "linux")
    for name in ("PROVEBOOK_LANGUAGE", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert user_language() == language


@pytest.mark.parametrize("spoken", ["zh", "en"])
def test_an_error_that_was_raised_once_is_shown_in_either_language(spoken):
    with speaking(spoken):
        error = BadInput(located(Place("a{0}.csv", row=3), say("there is no such date")))
    sent = pickle.loads(pickle.dumps(error))
    assert in_language(str(sent), "en") == "a{0}.csv, row 3: there is no such date"
    assert in_language(str(sent), "zh") == "a{0}.csv 第 3 行: " + catalogue()["message"]["there is no such date"]


def test_two_files_of_the_catalogue_may_not_word_one_key_differently(tmp_path, monkeypatch):
    files = [tmp_path / "one.toml", tmp_path / "other.toml"]
    files[0].write_text('[name]\nflask = ["量瓶", "Flask"]', "utf-8")
    files[1].write_text('[name]\nflask = ["烧瓶", "Flask"]', "utf-8")
    monkeypatch.setattr("provebook.basis.catalogue.catalogue_files", lambda: files)
    with pytest.raises(ValueError, match=r"other.toml: \[name\] flask"):
        catalogue.__wrapped__()
