"""Filling in a record form as a verifier does: by its labels, in a spreadsheet program."""

import csv
import re
import shutil

import openpyxl

from helpers import ROOT, job_data
from provebook.authoring.forms import new_forms


class Form:
    def __init__(self, path):
        self.path, self.book = path, openpyxl.load_workbook(path)
        rows = self.book["provebook"].iter_rows(min_row=4, values_only=True)
        self.legend = [[each or "" for each in row] for row in rows]

    def cell(self, text, sheet=None, after=0):
        sheets = [self.book[sheet]] if sheet else self.book.worksheets[:-1]
        return next(c for each in sheets for row in each.iter_rows(min_row=after + 1) for c in row if c.value == text)

    def box(self, key):
        """The cell with the drop-down list or the value: the first after the label's grey ones."""
        sheet, title, label, *_ = next(each for each in self.legend if each[4] == key.replace(".", "/") and each[2])
        cell = self.cell(label, sheet, self.cell(title, sheet).row)
        while cell.fill.fgColor.rgb.endswith("F2F2F2"):
            cell = cell.offset(column=1)
        return cell

    def header(self, table="runs"):
        sheet, title, *_ = next(each for each in self.legend if each[3:5] == ["table", table])
        return self.book[sheet][self.cell(title, sheet).row + 1]

    def reading(self, run, wording, table="runs"):
        return next(each for each in self.header(table) if str(each.value).startswith(wording)).offset(row=run)

    def confirm(self, code, reason):
        sheet, title, *_ = next(each for each in self.legend if each[3] == "confirmations")
        first = self.cell(title, sheet).offset(row=2)
        first.value, first.offset(column=2).value = code, reason

    def fill(self, **values):
        for key, value in values.items():
            self.box(key.replace("__", ".")).value = value
        return self

    def save(self):
        self.book.save(self.path)
        return self.path

    def fill_from(self, example, specs):
        for key, value in _typed(job_data(example)):
            if key.split(".")[-2:-1] == ["tables"]:
                name = "/".join(each for each in key.split(".") if each not in ("benches", "tables"))
                self._fill_table(name, ROOT / value, specs[name.rpartition("/")[2]])
            elif not re.match(r"(format|procedure|equipment|reference|liquid|extra|record.specimen)", key):
                self.box(key).value = value
        return self

    def _fill_table(self, name, source, spec):
        header = [each for each in self.header(name) if each.value]
        with source.open(encoding="utf-8-sig", newline="") as stream:
            rows = list(csv.DictReader(stream))
        sheet = header[0].parent
        sheet.insert_rows(header[0].row + 1, len(rows))
        for index, row in enumerate(rows, 1):
            for title, text in row.items():
                column = spec.by_name[title.partition(" ")[0]]
                names = (column.wordings.split()[0], column.name.replace("_", " "))
                cell = next(each for each in header if each.value.partition("\n")[0] in names)
                cell.offset(row=index).value = (float(text) if column.plausible else text) if text else None


def _typed(data, prefix=""):
    for key, value in data.items():
        if isinstance(value, str):
            yield prefix + key, value
        elif isinstance(value, dict) and "value" in value:
            yield prefix + key, value["value"] + (f" ± {value['mpe']}" if "mpe" in value else f", u={value.get('u')}")
        elif prefix.endswith("previous."):
            yield prefix + key, "；".join(f"{at}：{each}" for at, each in value.items())
        elif isinstance(value, dict):
            yield from _typed(value, f"{prefix}{key}.")


def blank(workbook, set_up="example-meter-error", name="新表", language="zh", **more):
    return Form(new_forms(workbook.root, set_up, [name], language, **more)[0])


def example_form(workbook, name="表"):
    shutil.copytree(ROOT / "setups", workbook.root / "setups", dirs_exist_ok=True)
    return Form(shutil.copyfile(ROOT / "params/example-form.xlsx", workbook.root / "params" / f"{name}.xlsx"))
