"""The guides, followed as they are written."""

import re
import textwrap

import pytest

from filling import Form
from helpers import METER, ROOT, command, pdf_text
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.workbook import files_for
from provebook.regulations import PROCEDURES


@pytest.mark.parametrize("page", ["first-verification.md", "first-verification.zh.md"])
def test_the_guide_leads_to_a_certificate_and_to_the_next_periods_form(workbook, page):
    guide = (ROOT / "docs" / page).read_text("utf-8")
    (workbook.root / "setups").mkdir()
    set_up = workbook.root / re.search(r"`(setups/\w+\.yaml)`", guide)[1]
    set_up.write_text(textwrap.dedent(re.search(r"(?s)```yaml\n(.*?) *```", guide)[1]), "utf-8")
    first, next_period = (each.split() for each in re.findall(rf"provebook (new {set_up.stem} [^`\n]+)", guide))
    assert command(workbook.root, *first).returncode == 0
    job = load(files_for(ROOT / "params" / f"{METER}.yaml"), PROCEDURES).job
    form = Form(workbook.root / "params/M-31.xlsx").fill_from(METER, PROCEDURES[job.procedure].tables(job))
    form.fill(liquid__hydrometer=840.5, liquid__temperature=21.5, options__monte_carlo_trials=None).save()
    assert workbook.run().returncode == 0
    certificate = pdf_text(workbook.record("M-31") / "certificate.pdf")
    assert "KH-2025-017" in certificate and "样本" not in certificate
    assert command(workbook.root, *next_period).returncode == 0
    assert Form(workbook.root / "params/M-31-2027.xlsx").box("item.serial").value == "M-201"
