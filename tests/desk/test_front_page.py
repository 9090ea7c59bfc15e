"""The front page's widgets, without a browser. tests/explorer/test_jupyterlab.py has it in one."""

import datetime

import pytest

from filling import example_form
from helpers import open_rules, records_in, replace, results_of
from provebook.desk.page import FrontPage


def press(page, text):
    boxes = [each for child in page.view.children for each in getattr(child, "children", [child])]
    next(each for each in boxes if getattr(each, "description", "") == text).click()


def upload(page, name, content):
    now = datetime.datetime.now(datetime.UTC)
    page.upload.value = [{"name": name, "type": "", "size": 1, "content": memoryview(content), "last_modified": now}]


def listed(page):
    return [(row.children[0].value, row.children[1].value) for row in page.forms.children]


def test_only_what_was_checked_is_issued_and_an_amendment_only_on_purpose(workbook):
    form = example_form(workbook)
    page = FrontPage(workbook.root)
    form.fill(record__customer="<b>甲</b>").save()
    press(page, "Issue the ticked forms")
    assert "has changed since it was checked" in page.issued.value and "&lt;b&gt;甲" in listed(page)[0][1]
    press(page, "Issue the ticked forms")
    assert records_in(workbook.root) == ["表/001"] and listed(page) == [] and "certificate.pdf" in page.found.value
    form.save()
    form.fill(record__customer="乙").save()
    press(page, "Check again")
    ((ticked, said),) = listed(page)
    assert not ticked and "replaces SIM-C-2026-101" in said
    page.search.value = "乙"
    assert "certificate.pdf" not in page.found.value


def test_an_invalid_test_is_not_ticked(workbook):
    example_form(workbook).fill(checks__conditions=None).save()
    ((ticked, said),) = listed(FrontPage(workbook.root))
    assert not ticked and "Invalid" in said


def test_a_form_that_is_handed_in_again_takes_the_place_of_the_first_which_is_kept(workbook):
    form = example_form(workbook)
    page, first = FrontPage(workbook.root), form.path.read_bytes()
    second = form.fill(record__customer="乙").save().read_bytes()
    form.path.write_bytes(first)
    upload(page, "表 (2).xlsx", second)
    assert form.path.read_bytes() == second and len(listed(page)) == 1
    assert [each.read_bytes() for each in (workbook.root / "params/.replaced").iterdir()] == [first]


@pytest.mark.parametrize(("name", "said"), [("x.yaml", "is no record form"), ("x.xlsx", "not a readable")])
def test_what_is_no_form_is_not_taken_in(workbook, name, said):
    page = FrontPage(workbook.root)
    upload(page, name, b"format: 1")
    assert said in page.handed_in.value and not any((workbook.root / "params").iterdir())


def test_a_copy_of_an_issued_form_is_neither_ticked_nor_issued(workbook):
    form = example_form(workbook)
    replace(workbook.root / "setups/example-meter-error.yaml", "specimen: true", "specimen: false")
    workbook.run()
    form.path = workbook.root / "params/副本.xlsx"
    form.fill(record__certificate="C-2").save()
    ((ticked, said),) = listed(FrontPage(workbook.root))
    assert not ticked and "SIM-C-2026-101 from a test of the same day" in said
    workbook.run()
    copy = results_of(workbook.record("副本"))
    assert (copy["document"], open_rules(copy)) == ("none", {"readings_of_another_job"})


def test_nor_is_a_certificate_that_has_run_out_before_it_is_issued(workbook):
    example_form(workbook).fill(date="2016-05-19").save()
    replace(workbook.root / "setups/example-meter-error.yaml", "specimen: true", "specimen: false")
    ((ticked, said),) = listed(FrontPage(workbook.root))
    assert not ticked and "would have ended on 2016-11-18" in said


def test_another_form_does_not_take_the_place_of_one_by_its_name(workbook):
    form = example_form(workbook)
    page, first = FrontPage(workbook.root), form.path.read_bytes()
    other = example_form(workbook, "另").fill(record__number="R-2", item__serial="M-2").save()
    upload(page, "表.xlsx", other.read_bytes())
    assert "another number and another item" in page.handed_in.value and form.path.read_bytes() == first


def test_it_goes_on_to_the_explorer_with_the_workbooks_own_job(workbook, monkeypatch):
    example_form(workbook)
    monkeypatch.chdir(workbook.root)
    page = FrontPage(workbook.root)
    press(page, "Budget explorer")
    assert page.explorer.children[0].children[1].children[0].label == "params/表.xlsx"
