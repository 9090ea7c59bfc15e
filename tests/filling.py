"""This module fills in a record form as a verifier does: by its labels, in a spreadsheet program."""

import csv
import re
import shutil

import openpyxl

from helpers import ROOT, job_data
from provebook.authoring.forms import new_forms
from provebook.inputs.jobs.record_form import LegendRow

LABEL_GREY = "F2F2F2"
# A form has no box for these keys, such as `equipment.TH-1.error`. They come from its set-up.
KEY_WITHOUT_A_BOX = re.compile(r"format|procedure|equipment|reference|liquid|extra|record.specimen")


class Form:
    """A record form that is open for filling in. Nothing reaches the file until `save` is called."""

    def __init__(self, path):
        self.path = path
        self.book = openpyxl.load_workbook(path)
        # The legend is the hidden last sheet, which gives each title and label its key.
        rows = self.book["provebook"].iter_rows(min_row=4, values_only=True)
        self.legend = [LegendRow(*(value or "" for value in row)) for row in rows]

    def cell(self, text, sheet=None, after=0):
        """Return the first cell below row `after` that holds `text`, on the named sheet or on any but the legend."""
        sheets = [self.book[sheet]] if sheet else self.book.worksheets[:-1]
        for worksheet in sheets:
            for row in worksheet.iter_rows(min_row=after + 1):
                for cell in row:
                    if cell.value == text:
                        return cell
        raise LookupError(f"no cell of the form holds {text!r}")

    def box(self, key):
        """Return the cell that takes the value of a job's key. It is the first after the label's grey cells."""
        entry = next(row for row in self.legend if row.key == key.replace(".", "/") and row.label)
        title = self.cell(entry.title, entry.sheet)
        cell = self.cell(entry.label, entry.sheet, after=title.row)
        while cell.fill.fgColor.rgb.endswith(LABEL_GREY):
            cell = cell.offset(column=1)
        return cell

    def header(self, table="runs"):
        """Return the cells of a table's header row."""
        entry = next(row for row in self.legend if row.kind == "table" and row.key == table)
        title = self.cell(entry.title, entry.sheet)
        return self.book[entry.sheet][title.row + 1]

    def reading(self, run, wording, table="runs"):
        """Return the cell of a run, counted from 1, in the column whose heading starts with `wording`."""
        heading = next(cell for cell in self.header(table) if str(cell.value).startswith(wording))
        return heading.offset(row=run)

    def confirm(self, code, reason):
        """Write a query's code and the reason in the first row for confirmations."""
        entry = next(row for row in self.legend if row.kind == "confirmations")
        code_cell = self.cell(entry.title, entry.sheet).offset(row=2)
        code_cell.value = code
        code_cell.offset(column=2).value = reason

    def fill(self, **values):
        """Write values in their boxes, and return the form. `item__serial` stands for the key `item.serial`."""
        for key, value in values.items():
            self.box(key.replace("__", ".")).value = value
        return self

    def save(self):
        """Save the form, and return its path."""
        self.book.save(self.path)
        return self.path

    def fill_from(self, example, specs):
        """Copy an example job and its readings into the form. `specs` has the `TableSpec` of each table."""
        for key, value in _values_as_typed(job_data(example)):
            *sections, last = key.split(".")
            if sections and sections[-1] == "tables":
                # A form calls `tables.runs` "runs", and `benches.A.tables.scale` "A/scale".
                table = "/".join(part for part in key.split(".") if part not in ("benches", "tables"))
                self._fill_table(table, ROOT / value, specs[last])
            elif not KEY_WITHOUT_A_BOX.match(key):
                self.box(key).value = value
        return self

    def _fill_table(self, table, csv_path, spec):
        headings = [cell for cell in self.header(table) if cell.value]
        with csv_path.open(encoding="utf-8-sig", newline="") as stream:
            rows = list(csv.DictReader(stream))
        sheet = headings[0].parent
        sheet.insert_rows(headings[0].row + 1, len(rows))
        for row_number, row in enumerate(rows, 1):
            for name_and_unit, text in row.items():
                column = spec.by_name[name_and_unit.partition(" ")[0]]
                cell = _heading_of(column, headings).offset(row=row_number)
                if not text:
                    cell.value = None
                elif column.plausible:  # Only a column of numbers has a plausible range.
                    cell.value = float(text)
                else:
                    cell.value = text


def _heading_of(column, headings):
    """Return the heading whose first line names the column, in Chinese or in English."""
    chinese = column.wordings.split()[0]
    english = column.name.replace("_", " ")
    return next(cell for cell in headings if cell.value.partition("\n")[0] in (chinese, english))


def _values_as_typed(data, prefix=""):
    """Yield each dotted key of a job, with the text that a verifier would type in its box."""
    for name, value in data.items():
        key = prefix + name
        if isinstance(value, str):
            yield key, value
        elif isinstance(value, dict) and "value" in value:
            uncertainty = f" ± {value['mpe']}" if "mpe" in value else f", u={value.get('u')}"
            yield key, value["value"] + uncertainty
        elif prefix.endswith("previous."):
            yield key, "；".join(f"{point}：{result}" for point, result in value.items())
        elif isinstance(value, dict):
            yield from _values_as_typed(value, f"{key}.")


def blank(workbook, set_up="example-meter-error", name="新表", language="zh", **more):
    """Write a new form for a set-up, and open it. Further arguments go to `new_forms`."""
    return Form(new_forms(workbook.root, set_up, [name], language, **more)[0])


def example_form(workbook, name="表"):
    """Copy the filled example form and the set-ups into the workbook, and open the form."""
    shutil.copytree(ROOT / "setups", workbook.root / "setups", dirs_exist_ok=True)
    return Form(shutil.copyfile(ROOT / "params/example-form.xlsx", workbook.root / "params" / f"{name}.xlsx"))
