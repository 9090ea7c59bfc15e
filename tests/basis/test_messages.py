"""Every message has its Chinese, and the language is the user's."""

import ast
import pickle
import re
import string
from collections import defaultdict

import pytest

from helpers import ROOT
from provebook import BadInput
from provebook.basis.catalogue import catalogue
from provebook.basis.messages import in_language, located, say, speaking, user_language
from provebook.basis.places import Place

SYNTAX_TREES = {path: ast.parse(path.read_text("utf-8")) for path in sorted((ROOT / "lib").rglob("*.py"))}
# These classes, functions and methods take text that a user will see.
SHOWN_TO_USERS = [
    "BadInput",
    "OutOfRange",
    "NotebookFailed",
    "Failure",
    "bad_input",
    "problem",
    "echo",
    "option",
    "command",
]
# A text with two words in a row, such as "no such file", is taken for English. A key or a unit has only one.
TWO_WORDS = re.compile(r"[a-z]{2} [a-z]{2}")


def called_name(call):
    """Return "f" for both `f()` and `thing.f()`."""
    if isinstance(call.func, ast.Name):
        return call.func.id
    return getattr(call.func, "attr", "")


@pytest.fixture(scope="module")
def calls():
    """Return every call in the library, with its file and line, by the name that is called."""
    by_name = defaultdict(list)
    for path, tree in SYNTAX_TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call):
                by_name[called_name(node)].append((f"{path.name}:{node.lineno}", node))
    return by_name


@pytest.fixture(scope="module")
def say_calls(calls):
    """Return the calls of the function `say`, without those of any method of that name."""
    function_calls = [(place, call) for place, call in calls["say"] if isinstance(call.func, ast.Name)]
    assert function_calls
    return function_calls


def placeholders(wording):
    """Return the name and format of each placeholder, such as ("limit", "g") for `{limit:g}`."""
    return {(name, format_spec) for _, name, format_spec, _ in string.Formatter().parse(wording) if name}


def test_the_catalogue_has_every_message_and_no_other(say_calls):
    wordings = {call.args[0].value for _, call in say_calls}
    assert wordings == set(catalogue()["message"])


def test_the_chinese_of_a_message_has_the_placeholders_of_its_english():
    translations = catalogue()["message"]
    assert translations
    for english, chinese in translations.items():
        assert placeholders(chinese) == placeholders(english), english


def test_every_message_is_given_its_values(say_calls):
    for place, call in say_calls:
        given = {keyword.arg for keyword in call.keywords}
        if None in given:  # The call has `**values`, whose names the source does not show.
            continue
        assert given == {name for name, _ in placeholders(call.args[0].value)}, place


def has_untranslated_english(node):
    """Tell whether an expression holds English text that is not the wording of a `say`."""
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and bool(TWO_WORDS.search(node.value))
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say":
        return any(has_untranslated_english(keyword.value) for keyword in node.keywords)
    if isinstance(node, ast.Subscript):  # Text in square brackets is a key, which nobody sees.
        return False
    return any(has_untranslated_english(child) for child in ast.iter_child_nodes(node))


@pytest.mark.parametrize("name", SHOWN_TO_USERS)
def test_no_error_or_output_goes_round_the_catalogue(calls, name):
    assert calls[name], f"nothing calls {name}; if it was renamed, put the new name in SHOWN_TO_USERS"
    assert [place for place, call in calls[name] if has_untranslated_english(call)] == []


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
        # The braces in the file's name must not be taken for a placeholder.
        error = BadInput(located(Place("a{0}.csv", row=3), say("there is no such date")))
    sent = pickle.loads(pickle.dumps(error))  # This is how an error comes back from a worker.
    assert in_language(str(sent), "en") == "a{0}.csv, row 3: there is no such date"
    assert in_language(str(sent), "zh") == "a{0}.csv 第 3 行: " + catalogue()["message"]["there is no such date"]


def test_two_files_of_the_catalogue_may_not_word_one_key_differently(tmp_path, monkeypatch):
    files = [tmp_path / "one.toml", tmp_path / "other.toml"]
    files[0].write_text('[name]\nflask = ["量瓶", "Flask"]', "utf-8")
    files[1].write_text('[name]\nflask = ["烧瓶", "Flask"]', "utf-8")
    monkeypatch.setattr("provebook.basis.catalogue.catalogue_files", lambda: files)
    with pytest.raises(ValueError, match=r"other.toml: \[name\] flask"):
        catalogue.__wrapped__()  # This reads the files again, and leaves the cached catalogue alone.
