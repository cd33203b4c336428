"""The report in headless Chromium."""

import base64
import io
import json
import os
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image
from selenium import webdriver
from selenium.webdriver.support.ui import Select, WebDriverWait

from fem.api.result import as_result
from fem.report.page import render_report
from fem.results.crack_results import DesignCrack, Equation, Verdict
from fem.results.notices import notice
from tests.fem.results.made_up import made_up

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
FLAGS = (
    "--headless --window-size=900,800 --use-angle=swiftshader --enable-unsafe-swiftshader --disable-quic "
    "--no-first-run --disable-background-networking --disable-component-update --disable-sync"
)
MARKUP = "</script><img src=x onerror=alert(1)> & Ø"

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER) and not os.environ.get("CI"),
    reason="needs Chromium and chromedriver on PATH (on Debian: chromium and chromium-driver)",
)


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM and DRIVER, "Install chromium and chromium-driver."  # or selenium would download them
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * is_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as chrome:
        yield chrome


def show(browser, folder, dim):
    (folder / "report.html").write_bytes(render_report(made_up(dim, title=MARKUP, names=(MARKUP, "push"))))
    browser.get_log("performance")
    browser.get((folder / "report.html").as_uri())


def assert_quiet(browser):
    """No error in the console, and no request but for the file itself."""
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert {url for url in requests if not url.startswith(("data:", "chrome:"))} == {browser.current_url}


def open_view(browser):
    browser.execute_script("document.getElementById('view').scrollIntoView({block: 'center'})")
    WebDriverWait(browser, 60, poll_frequency=0.1).until(
        lambda _: browser.find_element("id", "view-key").text
    )
    return browser.find_element("css selector", "#view canvas")


def pixels(browser):
    script = "requestAnimationFrame(() => arguments[0](document.querySelector('canvas').toDataURL()))"
    png = base64.b64decode(browser.execute_async_script(script).split(",")[1])
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def test_a_plane_model(browser, tmp_path):
    show(browser, tmp_path, 2)
    assert browser.title == browser.find_element("tag name", "h1").text == MARKUP
    assert browser.find_element("css selector", "#verdict td").text == MARKUP
    order = "verdict model response cracks widths contours steel forces convergence materials"
    assert (
        browser.execute_script("return [...document.querySelectorAll('section')].map(s => s.id)")
        == order.split()
    )
    widths = browser.execute_script("return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) >= 8 and min(widths) > 500
    assert_quiet(browser)


@pytest.mark.slow
def test_a_solid_opens_on_its_design_width(browser, tmp_path):
    result = made_up(3)
    service, bars = result.phases["service"], result.geometry.bars
    line = Equation(symbol="w_k", value=0.4, unit="mm", source="", formula="s · ε", numbers="200 · 0.002")
    crack = dict(width=0.4, bar="top", at=list(bars.position[0]), method="ec2", duration="long")
    service.design_crack, service.bars["top"].design_width = DesignCrack(**crack, calculation=[line]), 0.4
    why = notice("width_over_limit", "top", width=0.4, limit=0.3)
    service.verdict = Verdict(status="fail", limit=0.3, width=0.4, method="design", notice=why)
    service.with_fields(replace(service.fields, design_width=0.4 * (bars.distance < 100)))
    (tmp_path / "report.html").write_bytes(render_report(as_result(result)))
    browser.get_log("performance")
    browser.get((tmp_path / "report.html").as_uri())
    canvas = open_view(browser)
    key, red = browser.find_element("id", "view-key"), [0xE5, 0x39, 0x2B]
    assert "Over the limit of 0.3 mm" in key.text and "Bars" not in key.text
    columns = np.nonzero((pixels(browser) == red).all(axis=2))[1]
    assert len(columns) > 100 and columns.max() < canvas.size["width"] / 2  # the first quarter of the bar
    key.find_element("xpath", "label[contains(., 'Over the limit')]").click()
    assert not (pixels(browser) == red).all(axis=2).any()
    Select(browser.find_element("id", "field")).select_by_value("displacement")
    assert "Bars" in key.text and "Over the limit of 0.3 mm" not in key.text
    assert_quiet(browser)


@pytest.mark.slow
def test_a_solid_turns_and_gives_its_field_under_the_pointer(browser, tmp_path):
    show(browser, tmp_path, 3)
    canvas = open_view(browser)
    Select(browser.find_element("id", "state")).select_by_visible_text(MARKUP)
    Select(browser.find_element("id", "field")).select_by_value("displacement")

    def pointed_at():
        webdriver.ActionChains(browser, duration=0).move_to_element_with_offset(canvas, 60, 10).perform()
        value, *at = map(float, re.findall(r"[\d.]+", browser.find_element("id", "view-value").text))
        assert value == pytest.approx(1e-3 * np.linalg.norm(at), abs=0.005)
        colour = colormaps["viridis"](value / (1e-3 * np.linalg.norm([400, 100, 100])))[:3]
        seen = pixels(browser)[canvas.size["height"] // 2 + 10, canvas.size["width"] // 2 + 60]
        np.testing.assert_allclose(seen / seen.max(), np.divide(colour, max(colour)), atol=0.06)
        return at

    browser.find_element("id", "see-through").click()
    assert pointed_at()[1] == 0  # the front face
    drag = webdriver.ActionChains(browser, duration=0).click_and_hold(canvas)
    drag.move_by_offset(0, 60).move_by_offset(0, 60).release().perform()
    assert pointed_at()[2] == 100  # the top
    assert_quiet(browser)
