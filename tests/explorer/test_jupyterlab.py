"""The explorer as its user meets it: `provebook lab`, a browser, Run All, a slider."""

import math
import os
import shutil
import signal
import socket
import subprocess
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from helpers import PROVEBOOK, PROVER
from provebook import calculate

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture
def address(workbook, tmp_path):
    workbook.write(PROVER)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    private = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    settings = tmp_path / "CONFIG/lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"fetchNews": "false", "checkForUpdates": false}')
    with subprocess.Popen(
        [*PROVEBOOK, "lab", *options], cwd=workbook.root, env=os.environ | private, start_new_session=True
    ) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/?token=test"
        finally:
            os.killpg(server.pid, signal.SIGTERM)


@pytest.mark.skipif(not BROWSER or os.name != "posix", reason="needs Chromium on the PATH")
def test_moving_a_slider_changes_u_to_the_right_value(address, workbook, tmp_path):
    volume = calculate(workbook.root / "params" / f"{PROVER}.yaml")["results"]["volume"]
    without_the_largest = 2 * math.sqrt(volume["u"] ** 2 - volume["budget"][0]["contribution"] ** 2)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": 1280, "height": 1350})
        page.set_default_timeout(120_000)
        page.goto(address)
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        expanded = page.locator("tr", has_text="假设").first.locator("td").nth(2)
        expect(expanded).to_have_text(f"{volume['U']:.2f} L", timeout=120_000)
        handle = page.locator(".provebook-u_factor .noUi-handle")
        handle.scroll_into_view_if_needed()
        handle.hover()
        page.mouse.down()
        page.mouse.move(5, handle.bounding_box()["y"], steps=5)
        page.mouse.up()
        expect(expanded).to_have_text(f"{without_the_largest:.2f} L", timeout=60_000)
        expect(page.locator("tr", has_text="基准").first.locator("td").nth(2)).to_have_text(f"{volume['U']:.2f} L")
        page.get_by_role("button", name="蒙特卡洛").click()
        page.get_by_text("95 % 最短区间").wait_for()
        page.screenshot(path=tmp_path / "explorer.png")
        browser.close()
