"""These tests work the front page's widgets without a browser. tests/explorer/test_jupyterlab.py uses a browser."""

import datetime
from collections import namedtuple

import pytest

from filling import example_form
from helpers import METER, open_rules, records_in, replace, results_of, rows_of
from provebook.desk.page import FrontPage

WaitingForm = namedtuple("WaitingForm", "ticked text")


def press(page, text):
    """Click the button with this text, which stands alone on the page or in a row."""
    widgets = []
    for child in page.view.children:
        widgets += getattr(child, "children", [child])
    button = next(widget for widget in widgets if getattr(widget, "description", "") == text)
    button.click()


def upload(page, name, content):
    now = datetime.datetime.now(datetime.UTC)
    page.upload.value = [{"name": name, "type": "", "size": 1, "content": memoryview(content), "last_modified": now}]


def waiting_forms(page):
    return [WaitingForm(row.children[0].value, row.children[1].children[0].value) for row in page.forms.children]


def make_real(workbook):
    """Make the example's set-up that of a real verification, since some checks spare a specimen."""
    replace(workbook.root / "setups/example-meter-error.yaml", "specimen: true", "specimen: false")


def test_only_what_was_checked_is_issued_and_an_amendment_only_on_purpose(workbook):
    form = example_form(workbook)
    page = FrontPage(workbook.root)

    # The form changes after the page has checked it, so the first press only checks it again.
    form.fill(record__customer="<b>甲</b>").save()
    press(page, "Issue the ticked forms")
    assert "has changed since it was checked" in page.issued.value
    assert "&lt;b&gt;甲" in waiting_forms(page)[0].text
    assert records_in(workbook.root) == []

    press(page, "Issue the ticked forms")
    assert records_in(workbook.root) == ["表/001"]
    assert waiting_forms(page) == []
    assert "certificate.pdf" in page.found.value

    # A change to the issued form would be an amendment, so the form is not ticked.
    form.save()
    form.fill(record__customer="乙").save()
    press(page, "Check again")
    (waiting,) = waiting_forms(page)
    assert not waiting.ticked
    assert "replaces SIM-C-2026-101" in waiting.text

    # Nothing has been issued to the new customer.
    page.search.value = "乙"
    assert "certificate.pdf" not in page.found.value


def tick(page, value):
    (row,) = page.forms.children
    row.children[0].value = value


def test_a_form_that_the_user_unticked_stays_unticked_even_after_bad_input_and_a_correction(workbook):
    form = example_form(workbook)
    page = FrontPage(workbook.root)
    tick(page, False)
    for date in ("2026-05-19", "no date", "2026-05-20"):
        form.fill(date=date).save()
        press(page, "Check again")
        assert not waiting_forms(page)[0].ticked
    tick(page, True)
    form.fill(date="2026-05-21").save()
    press(page, "Check again")
    assert waiting_forms(page)[0].ticked


def test_a_tick_that_the_user_had_to_set_holds_until_the_form_changes(workbook):
    form = example_form(workbook).fill(checks__conditions=None)
    form.save()
    page = FrontPage(workbook.root)
    tick(page, True)
    press(page, "Check again")
    assert waiting_forms(page)[0].ticked
    form.fill(record__place="乙").save()
    press(page, "Check again")
    assert not waiting_forms(page)[0].ticked


def test_each_flow_point_is_shown_before_anything_is_issued(workbook):
    example_form(workbook)
    (waiting,) = waiting_forms(FrontPage(workbook.root))
    flows = {row["set_flow [L/min]"] for row in rows_of(METER)}
    assert waiting.text.count("<tr>") == 1 + len(flows)


def test_an_invalid_test_is_not_ticked(workbook):
    example_form(workbook).fill(checks__conditions=None).save()
    (waiting,) = waiting_forms(FrontPage(workbook.root))
    assert not waiting.ticked
    assert "Invalid" in waiting.text


def test_a_form_that_is_handed_in_again_takes_the_place_of_the_first_which_is_kept(workbook):
    form = example_form(workbook)
    page = FrontPage(workbook.root)
    first = form.path.read_bytes()
    second = form.fill(record__customer="乙").save().read_bytes()
    form.path.write_bytes(first)
    upload(page, "表 (2).xlsx", second)
    assert form.path.read_bytes() == second
    assert len(waiting_forms(page)) == 1
    assert [path.read_bytes() for path in (workbook.root / "params/.replaced").iterdir()] == [first]


@pytest.mark.parametrize(("name", "message"), [("x.yaml", "is no record form"), ("x.xlsx", "not a readable")])
def test_what_is_no_form_is_not_taken_in(workbook, name, message):
    page = FrontPage(workbook.root)
    upload(page, name, b"format: 1")
    assert message in page.handed_in.value
    assert not any((workbook.root / "params").iterdir())


def test_a_copy_of_an_issued_form_is_neither_ticked_nor_issued(workbook):
    form = example_form(workbook)
    make_real(workbook)
    workbook.run()
    form.path = workbook.root / "params/副本.xlsx"
    form.fill(record__certificate="C-2").save()
    (waiting,) = waiting_forms(FrontPage(workbook.root))
    assert not waiting.ticked
    assert "SIM-C-2026-101 from a test of the same day" in waiting.text
    workbook.run()
    copy = results_of(workbook.record("副本"))
    assert (copy["document"], open_rules(copy)) == ("none", {"readings_of_another_job"})


def test_a_form_whose_certificate_would_already_have_run_out_is_not_ticked(workbook):
    example_form(workbook).fill(date="2016-05-19").save()
    make_real(workbook)
    (waiting,) = waiting_forms(FrontPage(workbook.root))
    assert not waiting.ticked
    assert "would have ended on 2016-11-18" in waiting.text


def test_another_form_does_not_take_the_place_of_one_by_its_name(workbook):
    form = example_form(workbook)
    page = FrontPage(workbook.root)
    first = form.path.read_bytes()
    other = example_form(workbook, "另").fill(record__number="R-2", item__serial="M-2").save()
    upload(page, "表.xlsx", other.read_bytes())
    assert "another number and another item" in page.handed_in.value
    assert form.path.read_bytes() == first


def test_the_page_goes_on_to_the_explorer_with_the_workbooks_own_job(workbook, monkeypatch):
    example_form(workbook)
    monkeypatch.chdir(workbook.root)
    page = FrontPage(workbook.root)
    press(page, "Budget explorer")
    (panel,) = page.explorer.children
    first_row = panel.children[1]  # The style sheet comes before it.
    job_chooser = first_row.children[0]
    assert job_chooser.label == "params/表.xlsx"
