"""Click's words, and an audit's three readers. The Chinese is a stand-in, so that rewording it breaks nothing."""

import json
import shutil

import pytest

from helpers import PROVER, command, redo_checksums, replace
from provebook.basis import messages
from provebook.basis.messages import speaking
from provebook.cli import click_words


class Marked(dict):
    def get(self, english, default=None):
        return f"〔{english}〕"


@pytest.fixture
def in_chinese(monkeypatch):
    command(".", "--version")  # the commands' help is worded as they are imported
    monkeypatch.setattr(messages, "chinese", Marked)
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
    terminal = command(tmp_path, "audit", "record", "--language", "en").stdout
    assert "〔the inputs cannot be calculated" in terminal and "〔" not in page.read_text("utf-8")
