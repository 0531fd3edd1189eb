"""Take the manual's pictures again, in both languages: `python docs/pictures/retake.py`. Needs Chromium."""

import io
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, Page, sync_playwright

import lifelaw
from lifelaw.support.translation import Translator

HERE = Path(__file__).parent
FANS = HERE.parents[1] / "data/raw/generator_fans.csv"
BATHTUB = HERE.parents[1] / "data/raw/bathtub_1000_units.csv"
TITLES = {"en": "A test of 1000 units", "ru": "Испытание 1000 изделий"}
# Without these, Chromium calls its maker's servers.
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# One of the pages' own fonts, which every machine has or imitates.
FONT = "body, button, input, select { font-family: Arial, sans-serif !important }"
WIDTH = 1040
MARGIN = 10
PATIENCE = 120_000  # milliseconds


def take(page: Page, path: Path, first: Locator, last: Locator) -> None:
    """Save the page from the top of `first` to the foot of `last`, in 256 colours to keep the file small."""
    last.wait_for()
    page.add_style_tag(content=FONT)
    page.evaluate("scrollTo(0, 0)")
    top = max(first.evaluate("element => element.getBoundingClientRect().top") - MARGIN, 0)
    foot = last.evaluate("element => element.getBoundingClientRect().bottom") + MARGIN
    shot = page.screenshot(full_page=True, clip={"x": 0, "y": top, "width": WIDTH, "height": foot - top})
    picture = Image.open(io.BytesIO(shot)).convert("RGB")
    path.parent.mkdir(exist_ok=True)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


def show(page: Page, result: lifelaw.Result, folder: Path) -> None:
    result.write(folder)
    page.goto((folder / "report.html").as_uri())
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")


def take_reports(page: Page, lang: str, scratch: Path) -> None:
    folder = HERE / lang
    law = page.locator("main > section").first
    verdict, halves = law.locator(".callout").first, law.locator("figure.half")

    show(page, lifelaw.analyze(FANS, at=[4000, 30000], min_b10=4000, lang=lang), scratch / "fans")
    take(page, folder / "verdict.png", verdict, law.locator(".keys"))
    candidates = page.locator(".table:has(tr.marked)").first
    take(page, folder / "laws.png", candidates, candidates)
    take(page, folder / "survival.png", halves.first, halves.first)

    simple = ["exponential", "weibull", "lognormal"]
    show(page, lifelaw.analyze(BATHTUB, population=1000, laws=simple, lang=lang), scratch / "simple")
    take(page, folder / "no_law.png", verdict, halves.first)

    show(page, lifelaw.analyze(BATHTUB, population=1000, at=[1000], title=TITLES[lang], lang=lang), scratch / "all")
    take(page, folder / "figures.png", halves.first, law.locator("figure.wide"))
    take(page, folder / "report.png", page.locator("body"), page.locator("figure").first)


def take_tutorial(page: Page, lang: str, address: str) -> None:
    folder = HERE / lang
    page.goto(address)
    page.locator("#files").set_input_files(FANS)
    page.locator("#at-0").fill("8000")
    page.locator("#min_b10-0").fill("8000")
    page.locator("#fold-OutlookOptions summary").click()
    page.locator("#forecast-0").check()
    page.locator("#horizon-0").fill("2000")
    take(page, folder / "tutorial_reading.png", page.locator("body"), page.locator("section:has(table)").first)

    page.locator("button.primary[value=report]").click()
    take(page, folder / "tutorial_report.png", page.locator(".tools"), page.locator(".keys").first)
    forecast = page.locator(".paper section", has_text=Translator(lang)("outlook.column.expected")).first
    take(page, folder / "tutorial_forecast.png", forecast, forecast)

    page.locator(".tools a[href*=replace]").click()
    page.locator("[name=planned_cost]").fill("100")
    page.locator("[name=failure_cost]").fill("500")
    page.keyboard.press("Enter")
    answer = page.locator("#answer .callout").first
    take(page, folder / "tutorial_replacement.png", page.locator("h1").first, answer)


@contextmanager
def running_app(folder: Path) -> Iterator[str]:
    command = ["lifelaw", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as app:
        try:
            yield re.findall(r"http\S+", app.stdout.readline())[0]
        finally:
            app.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, running_app(Path(scratch)) as address, sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*OFFLINE, "--disable-lcd-text"]
        )
        for lang in TITLES:
            viewport = {"width": WIDTH, "height": 900}
            page = browser.new_page(viewport=viewport, device_scale_factor=1.25, locale=lang, bypass_csp=True)
            page.set_default_timeout(PATIENCE)
            take_reports(page, lang, Path(scratch) / lang)
            take_tutorial(page, lang, address)


if __name__ == "__main__":
    main()
