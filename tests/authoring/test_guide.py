"""The guides work when they are followed as they are written."""

import datetime
import re
import textwrap

import pytest

from filling import Form
from helpers import METER, ROOT, command, pdf_text
from provebook import calculate
from provebook.authoring.set_up_check import check_set_up
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.workbook import files_for
from provebook.regulations import PROCEDURES


@pytest.mark.parametrize("page", ["first-verification.md", "first-verification.zh.md"])
def test_the_guide_leads_to_a_certificate_and_to_the_next_periods_form(workbook, page):
    guide = (ROOT / "docs" / page).read_text("utf-8")
    # Save each block of YAML under the name in its first line.
    for name, yaml_block in re.findall(r"(?s)```yaml\n *# (\S+)\n(.*?) *```", guide):
        (workbook.root / name).parent.mkdir(parents=True, exist_ok=True)
        (workbook.root / name).write_text(textwrap.dedent(yaml_block), "utf-8")
    set_up = workbook.root / re.search(r"provebook check (setups/\S+)", guide)[1]
    assert "[" not in "".join(check_set_up(set_up, "en", datetime.date(2026, 5, 18)))  # Each remark has a [label].
    new_form_command, next_period_command = re.findall(rf"provebook (new {set_up.stem} [^`\n]+)", guide)

    # Make the form, and fill it in with the example meter's readings.
    assert command(workbook.root, *new_form_command.split()).returncode == 0
    job = load(files_for(ROOT / "params" / f"{METER}.yaml"), PROCEDURES).job
    form = Form(workbook.root / "params/M-31.xlsx")
    form.fill_from(METER, PROCEDURES[job.procedure].tables(job))
    form.fill(liquid__hydrometer=840.5, liquid__temperature=21.5, options__monte_carlo_trials=None).save()

    # The certificate names the guide's measurement standard, and is not marked as a specimen.
    assert workbook.run().returncode == 0
    certificate = pdf_text(workbook.record("M-31") / "certificate.pdf")
    assert "KH-2025-017" in certificate
    assert "样本" not in certificate

    # After a recalibration, the test of an earlier day keeps its calibration, and a later one gets the new.
    with (workbook.root / "data/equipment/TH-1.yaml").open("a", encoding="utf-8") as register:
        register.write("  - {calibrated: 2026-09-01, valid_until: 2027-08-31, certificate: T-2026-77}\n")
    assert calculate(form.path)["equipment"]["TH-1"]["certificate"] == "T-2026-31"
    form.path = workbook.root / "params/M-32.xlsx"
    assert calculate(form.fill(date="2026-10-01").save())["equipment"]["TH-1"]["certificate"] == "T-2026-77"

    # The next period's form already has the meter's serial number.
    assert command(workbook.root, *next_period_command.split()).returncode == 0
    assert Form(workbook.root / "params/M-31-2027.xlsx").box("item.serial").value == "M-201"
