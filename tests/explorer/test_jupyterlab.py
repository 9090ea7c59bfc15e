"""These tests use the front page and the explorer as users do: through `provebook lab`, in Chinese, in a browser."""

import math
import os
import shutil
import signal
import socket
import subprocess

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from filling import Form
from helpers import METER, PROVEBOOK, PROVER, pdf_text, records_in, wait_for
from provebook import calculate
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.workbook import files_for
from provebook.regulations import PROCEDURES

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not BROWSER or os.name != "posix", reason="needs Chromium on the PATH")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def address(workbook, tmp_path):
    """Start `provebook lab` on a free local port, with its look-ups on the internet off, and yield its address."""
    workbook.write(PROVER)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    private = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    with subprocess.Popen(
        [*PROVEBOOK, "lab", *options],
        cwd=workbook.root,
        env=os.environ | private | {"PROVEBOOK_LANGUAGE": "zh"},
        start_new_session=True,
    ) as server:
        try:
            wait_for(lambda: is_listening(port))
            yield f"http://127.0.0.1:{port}"
        finally:
            os.killpg(server.pid, signal.SIGTERM)


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-background-networking"])
        opened = browser.new_page(viewport={"width": 1280, "height": 1350})
        opened.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        yield opened
        browser.close()


def test_from_a_blank_form_through_a_slip_and_its_query_to_a_certificate(address, page, workbook, tmp_path):
    (workbook.root / "lab.yaml").write_text(
        "name: 示例计量所\nnumbers: {record: 'R{nn}', certificate: 'C{nn}'}", "utf-8"
    )
    page.goto(f"{address}/?token=test")
    expect(page.get_by_role("menuitem", name="文件")).to_be_visible()
    front = page.frame_locator("iframe")

    # The verifier makes a blank form and downloads it.
    front.get_by_role("combobox").select_option(label=f"球式体积管油流量标准装置 · {METER}")
    front.get_by_placeholder("新记录表的名称").fill("一号表")
    front.get_by_role("button", name="生成记录表").click()
    with page.expect_download() as download:
        front.get_by_role("link", name="一号表.xlsx").click()
    download.value.save_as(tmp_path / "一号表 (1).xlsx")
    expect(front.get_by_text("此记录表尚未填写")).to_be_visible()

    # The verifier fills the form in with the example's readings.
    job = load(files_for(workbook.write(METER)), PROCEDURES).job
    form = Form(tmp_path / "一号表 (1).xlsx").fill_from(METER, PROCEDURES[job.procedure].tables(job))
    form.fill(record__certificate="C01", options__monte_carlo_trials=None)
    temperature_cell = form.reading(5, "流量计温度")

    def hand_in(value):
        temperature_cell.value = value
        with page.expect_file_chooser() as chooser:
            front.get_by_role("button", name="上交记录表").click()
        chooser.value.set_files(form.save())

    # A slip of 10 °C is queried by its cell, and nothing can be issued.
    right = temperature_cell.value
    hand_in(right + 10)
    expect(front.get_by_text(f"单元格 {temperature_cell.coordinate}")).to_be_visible()
    front.get_by_role("button", name="出具勾选的记录表").click()
    expect(front.get_by_text("没有勾选任何记录表")).to_be_visible()

    def follow(link, file):
        """Click a link, which opens a new tab, and return the status and the type of the file that it gets."""
        with page.context.expect_event("response", lambda response: response.url.endswith(file)) as opened:
            link.click()
        return opened.value.status, opened.value.headers["content-type"].partition(";")[0]

    # The corrected form passes. The checker reads its drafts, and nothing is stored yet.
    hand_in(right)
    expect(front.get_by_text("0.2 级合格")).to_be_visible()
    front.get_by_role("button", name="生成草稿").click()
    assert follow(front.get_by_role("link", name="检定证书"), "DRAFT-certificate.pdf") == (200, "application/pdf")
    assert follow(front.get_by_role("link", name="录入数据核对单"), "DRAFT-read-back.pdf") == (200, "application/pdf")
    assert "草稿" in pdf_text(workbook.root / "drafts/一号表/DRAFT-certificate.pdf")
    assert records_in(workbook.root) == []
    page.screenshot(path=tmp_path / "front-page.png")

    # The form is issued.
    front.get_by_role("button", name="出具勾选的记录表").click()
    expect(front.get_by_text("没有待办的记录表")).to_be_visible()

    # The verifier looks the certificate up and opens it.
    front.get_by_placeholder("搜索送检单位").fill("m-201")
    certificate_link = front.locator("tr", has_text="C01").get_by_role("link", name="检定证书")
    assert follow(certificate_link, "/certificate.pdf") == (200, "application/pdf")
    certificate = pdf_text(workbook.record("一号表") / "certificate.pdf")
    for text in ("C01", "M-201", "示例计量所", "球式体积管油流量标准装置"):
        assert text in certificate
    assert "草稿" not in certificate

    # The review's link to the record opens.
    front.get_by_role("button", name="周期评审报告").click()
    assert follow(front.get_by_role("link", name="一号表/001").first, "report.html") == (200, "text/html")
    page.screenshot(path=tmp_path / "issued.png")


def test_the_explorers_controls_change_u_to_the_right_value(address, page, workbook, tmp_path):
    volume = calculate(workbook.root / "params" / f"{PROVER}.yaml")["results"]["volume"]
    largest = volume["budget"][0]

    def expanded_with(u):
        """Return the volume's U if its largest input had the standard uncertainty `u`."""
        return 2 * math.sqrt(volume["u"] ** 2 - largest["contribution"] ** 2 + (largest["sensitivity"] * u) ** 2)

    # The user runs all cells once the kernel is idle. The scenario's U then starts as the baseline's.
    page.goto(f"{address}/lab/workspaces/own/tree/notebooks/budget_explorer.ipynb?token=test")
    page.get_by_text("| 空闲").wait_for()
    page.get_by_role("menuitem", name="运行", exact=True).click()
    page.locator(".lm-Menu").get_by_text("运行所有单元格", exact=True).click()
    expanded = page.locator("tr", has_text="假设").first.locator("td").nth(2)
    expect(expanded).to_have_text(f"{volume['U']:.2f} L")

    # Dragging the slider to its left end makes the largest input exact, and leaves the baseline.
    handle = page.locator(".provebook-u_factor .noUi-handle")
    handle.scroll_into_view_if_needed()
    handle.hover()
    page.mouse.down()
    page.mouse.move(5, handle.bounding_box()["y"], steps=5)
    page.mouse.up()
    expect(expanded).to_have_text(f"{expanded_with(0):.2f} L")
    expect(page.locator("tr", has_text="基准").first.locator("td").nth(2)).to_have_text(f"{volume['U']:.2f} L")

    # The user types an MPE, which has a rectangular distribution.
    page.locator(".provebook-stated_as select").select_option(label="MPE")
    expect(page.locator(".provebook-u label")).to_contain_text("MPE")
    page.locator(".provebook-u input").fill("0.3")
    page.keyboard.press("Enter")
    expect(expanded).to_have_text(f"{expanded_with(0.3 / math.sqrt(3)):.2f} L")

    # The exported budget names the job and the input that was changed.
    page.get_by_role("button", name="导出分量表").click()
    page.get_by_text("已导出").wait_for()
    sheet = openpyxl.load_workbook(workbook.root / "notebooks/budget-1.xlsx")["结果"]
    *_, job, assumed = next(sheet.iter_rows(min_row=2, values_only=True))
    assert job.startswith(PROVER)
    assert "T-500" in assumed

    # Monte Carlo gives its shortest interval.
    page.get_by_role("button", name="蒙特卡洛").click()
    page.get_by_text("95 % 最短区间").wait_for()
    page.screenshot(path=tmp_path / "explorer.png")
