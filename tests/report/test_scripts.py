"""The page in a browser: with scripts, without them, and on a phone."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import lifelaw
from tests.references import TEXTBOOK

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def bathtub(tmp_path_factory):
    result = lifelaw.analyze(TEXTBOOK / "bathtub_1000_units.csv", population=1000, at=[2000, 2900], resamples=99)
    return result, result.write(tmp_path_factory.mktemp("bathtub")).as_uri()


@pytest.fixture
def opened(browser):
    """Opens a page, and fails the test if a script does or if the page asks for anything."""
    faults = []

    def open_page(address, **context):
        page = browser.new_page(**{"viewport": {"width": 1400, "height": 900}} | context)
        page.on("pageerror", lambda event: faults.append(event))
        page.on("request", lambda request: request.url.startswith((address, "data:")) or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    assert faults == []


def answer(page, name):
    """The estimate and the two bounds. The level of confidence is left out."""
    return [float(number) for number in re.findall(r"[\d.]+(?![\d%])", page.locator(f"[name={name}]").inner_text())]


def test_the_box_agrees_with_the_result(opened, bathtub):
    result, address = bathtub
    page, estimates = opened(address), result.groups[0].estimates
    earlier, later = estimates.survival
    page.fill("[name=age]", "2,000")
    page.fill("[name=further]", "900")
    assert answer(page, "survival") == approx([earlier.estimate, earlier.lower, earlier.upper], abs=0.008)
    conditional, lower, upper = answer(page, "conditional")
    assert conditional == approx(later.estimate / earlier.estimate, abs=0.002) and 0.03 < upper - lower < 0.12
    assert answer(page, "life") == approx([estimates.b10.estimate, estimates.b10.lower, estimates.b10.upper], rel=0.06)
    page.fill("[name=age]", "9000")
    assert "extrapolated" in page.locator("[name=survival]").inner_text()
    page.fill("[name=age]", "soon")
    assert page.locator("[name=survival]").inner_text() == "—"


def test_details_are_folded_and_the_contents_follow_the_reader(opened, bathtub):
    page = opened(bathtub[1])
    table = page.locator("section:has(h2:text-is('Life table')) table")
    assert not table.is_visible()
    page.click(".contents >> text=Life table")
    assert table.is_visible()
    page.click(".contents >> text=Life and its law")
    page.locator(".contents [aria-current]:text-is('Life and its law')").wait_for()


def test_a_point_gives_its_values_and_a_figure_is_saved(opened, bathtub):
    page = opened(bathtub[1])
    figure = page.locator("figure[data-name=survival]")
    figure.locator("svg use").nth(10).hover(force=True)
    rows = [f"Data: {row.end:.0f}; {row.survival:.3g}" for row in bathtub[0].groups[0].life_table]
    assert figure.locator(".tip").inner_text() in rows
    with page.expect_download() as download:
        figure.locator(".save").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_a_group_is_switched_off_with_its_points(opened, tmp_path):
    lives = pd.DataFrame({"lot": ["A", "B"] * 20, "time": np.random.default_rng(0).weibull(2, 40) * 100})
    page = opened(lifelaw.analyze(lives, by="lot", laws="weibull", resamples=99).write(tmp_path).as_uri())
    figure = page.locator("figure[data-name=comparison_probability]")
    figure.locator("[data-series=key-1]").click()
    shown = [figure.locator(f"[data-series='{series}']:visible").count() for series in (0, 1)]
    assert shown == [2, 0]


def test_it_reads_without_scripts_and_on_a_phone(opened, bathtub):
    page = opened(bathtub[1], java_script_enabled=False)
    assert page.locator("section:has(h2:text-is('Life table')) table").is_visible()
    assert not page.locator(".box").is_visible()
    phone = opened(bathtub[1], viewport={"width": 375, "height": 700})
    phone.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert phone.evaluate("document.documentElement.scrollWidth") <= 375
