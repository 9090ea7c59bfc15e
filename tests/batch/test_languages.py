"""Click's words, and an audit's three readers. The Chinese is a stand-in, so that rewording it breaks nothing."""

import json
import re
import shutil

import pytest

from helpers import PROVER, command, redo_checksums, replace
from provebook.basis import messages
from provebook.basis.messages import speaking
from provebook.cli import click_words


@pytest.fixture
def in_chinese(monkeypatch):
    command(".", "--version")  # the commands' help is worded as they are imported
    monkeypatch.setattr(messages, "chinese_for", lambda english: f"〔{english}〕")
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", "zh")
    click_words._translations.cache_clear()
    yield
    click_words._translations.cache_clear()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run"], "〔Missing argument〕"),
        (["run"], "〔Usage:〕"),
        (["rum"], "〔No such command 'rum'.〕"),
        (["run", "x", "--workers", "0"], "〔0 is not in the range x>=1.〕"),
        (["run", "x", "--engine", "y"], "〔'y' is not one of 'auto', 'fork', 'kernel'.〕"),
        (["list", "--workbook", "nowhere"], "'nowhere' does not exist.〕"),
    ],
)
def test_clicks_own_words_are_translated(tmp_path, in_chinese, arguments, said):
    assert said in command(tmp_path, *arguments).stderr


def test_clicks_words_stay_its_own_in_english():
    with speaking("en"):
        assert click_words._translated("No such option {name!r}.") == "No such option {name!r}."


def test_an_audit_is_english_in_json_and_in_its_own_language_on_the_page_and_the_terminal(lab, tmp_path, in_chinese):
    record = shutil.copytree(lab / "outputs" / PROVER / "001", tmp_path / "record")
    replace(record / "inputs/params" / f"{PROVER}.yaml", "procedure: prover_volumetric", "procedure: none")
    redo_checksums(record)
    page = tmp_path / "audit-report.html"
    (found,) = json.loads(command(tmp_path, "audit", "record", "--json").stdout)["records"]
    assert found["problems"][0]["detail"].startswith("the inputs cannot be calculated") and "〔" not in str(found)
    assert "〔the inputs cannot be calculated" in page.read_text("utf-8")
    assert "〔the inputs cannot be calculated" in command(tmp_path, "audit", "record").stdout
    terminal = command(tmp_path, "audit", "record", "--language", "en").stdout
    assert "the inputs cannot be calculated" in terminal and "〔" not in terminal + page.read_text("utf-8")


FAULTY_CALLS = [
    ["calc", "params/broken.yaml"],
    ["check", "params/broken.yaml"],
    ["check", "params/absent.yaml"],
    ["check"],
    ["list", "--year", "3"],
    ["list", "--pdf", "none.pdf"],
    ["audit", "params"],
    ["review", "--as-of", "soon"],
    ["impact", "T-500"],
    ["new", "nothing", "next"],
]


def has_chinese(text):
    return bool(re.search("[一-鿿]", text))


@pytest.mark.parametrize(("own", "asked"), [("en", "zh"), ("zh", "en")])
@pytest.mark.parametrize("arguments", FAULTY_CALLS, ids=" ".join)
def test_an_error_is_in_the_language_asked_for(workbook, monkeypatch, arguments, own, asked):
    (workbook.root / "params/broken.yaml").write_text("format: 1\nprocedure: none\n")
    command(".", "--version")  # the commands' help is worded as they are imported
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", asked)
    native = command(workbook.root, *arguments)
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", own)
    done = command(workbook.root, *arguments, "--language", asked)
    assert done.returncode and has_chinese(done.stderr) == (asked == "zh")
    assert (done.stdout, done.stderr) == (native.stdout, native.stderr)
    assert messages.user_language() == own


def test_every_command_that_takes_a_language_is_tried():
    from provebook.cli.group import provebook

    commands = provebook.commands.items()
    taking = {name for name, found in commands if "language" in [option.name for option in found.params]}
    assert taking == {arguments[0] for arguments in FAULTY_CALLS}
