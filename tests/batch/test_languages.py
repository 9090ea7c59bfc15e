"""These tests check the language of Click's own words, of an audit and of errors."""

import json
import re
import shutil

import pytest

from helpers import PROVER, command, redo_checksums, replace
from provebook.basis import messages
from provebook.basis.messages import speaking
from provebook.cli import click_words


def import_commands():
    """Import the commands before the language changes, because their help is worded as they are imported."""
    command(".", "--version")


@pytest.fixture
def in_chinese(monkeypatch):
    """Speak a stand-in for Chinese, which is the English in 〔brackets〕, so that a new wording breaks no test."""
    import_commands()
    monkeypatch.setattr(messages, "chinese_for", lambda english: f"〔{english}〕")
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", "zh")
    click_words._translations.cache_clear()
    yield
    click_words._translations.cache_clear()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run"], "〔Missing argument〕"),
        (["run"], "〔Usage:〕"),
        (["rum"], "〔No such command 'rum'.〕"),
        (["run", "x", "--workers", "0"], "〔0 is not in the range x>=1.〕"),
        (["run", "x", "--engine", "y"], "〔'y' is not one of 'auto', 'fork', 'kernel'.〕"),
        (["list", "--workbook", "nowhere"], "'nowhere' does not exist.〕"),
    ],
)
def test_clicks_own_words_are_translated(tmp_path, in_chinese, arguments, message):
    assert message in command(tmp_path, *arguments).stderr


def test_clicks_words_stay_its_own_in_english():
    with speaking("en"):
        assert click_words._translated("No such option {name!r}.") == "No such option {name!r}."


def test_an_audit_is_english_in_json_and_in_its_own_language_on_the_page_and_the_terminal(lab, tmp_path, in_chinese):
    record = shutil.copytree(lab / "outputs" / PROVER / "001", tmp_path / "record")
    replace(record / "inputs/params" / f"{PROVER}.yaml", "procedure: prover_volumetric", "procedure: none")
    redo_checksums(record)
    page = tmp_path / "audit-report.html"

    (audit,) = json.loads(command(tmp_path, "audit", "record", "--json").stdout)["records"]
    assert audit["problems"][0]["detail"].startswith("the inputs cannot be calculated")
    assert "〔" not in str(audit)
    assert "〔the inputs cannot be calculated" in page.read_text("utf-8")

    assert "〔the inputs cannot be calculated" in command(tmp_path, "audit", "record").stdout

    terminal = command(tmp_path, "audit", "record", "--language", "en").stdout
    assert "the inputs cannot be calculated" in terminal
    assert "〔" not in terminal + page.read_text("utf-8")


FAULTY_CALLS = [
    ["calc", "params/broken.yaml"],
    ["check", "params/broken.yaml"],
    ["check", "params/absent.yaml"],
    ["check"],
    ["draft", "params/broken.yaml"],
    ["list", "--year", "3"],
    ["list", "--pdf", "none.pdf"],
    ["audit", "params"],
    ["review", "--as-of", "soon"],
    ["impact", "T-500"],
    ["new", "nothing", "next"],
]


def has_chinese(text):
    return bool(re.search("[一-鿿]", text))


@pytest.mark.parametrize(("usual", "asked"), [("en", "zh"), ("zh", "en")])
@pytest.mark.parametrize("arguments", FAULTY_CALLS, ids=" ".join)
def test_an_error_is_in_the_language_asked_for(workbook, monkeypatch, arguments, usual, asked):
    (workbook.root / "params/broken.yaml").write_text("format: 1\nprocedure: none\n")
    import_commands()
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", asked)
    by_environment = command(workbook.root, *arguments)
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", usual)
    by_option = command(workbook.root, *arguments, "--language", asked)
    assert by_option.returncode != 0
    assert by_option.stderr.strip()
    assert has_chinese(by_option.stderr) == (asked == "zh")
    assert (by_option.stdout, by_option.stderr) == (by_environment.stdout, by_environment.stderr)
    assert messages.user_language() == usual


def test_every_command_that_takes_a_language_is_tried():
    from provebook.cli.group import provebook

    taking_a_language = set()
    for name, subcommand in provebook.commands.items():
        if any(option.name == "language" for option in subcommand.params):
            taking_a_language.add(name)
    assert taking_a_language == {arguments[0] for arguments in FAULTY_CALLS}
