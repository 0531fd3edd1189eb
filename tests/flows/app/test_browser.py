"""`lifelaw app` as a process of its own, used through Chromium. The records are simulated."""

import json
import re
import shlex
import shutil
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.flows.projects import Folder, alive, lives

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None)
# Without these, Chromium calls its maker's servers.
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PATIENCE = 300_000  # milliseconds
COMMENTED = '# Shop 2\nformat = 1\n\n[datasets.old]  # since 2019\nfiles = "data/raw/old.csv"\n'
TITLE = "<img src=x onerror=alert(1)> pumps"

pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium on the PATH")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    temporary = tmp_path_factory.mktemp("temporary")
    folder = Folder(tmp_path_factory.mktemp("plant"), {"TMPDIR": str(temporary)})
    folder.put("lifelaw.toml", COMMENTED)
    folder.put("data/raw/old.csv", lives())
    with folder.start("app", "--port", 0, "--no-browser") as process:
        try:
            folder.address = re.search(r"http\S+", process.stdout.readline())[0]
            yield folder
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.terminate()
        assert (process.wait(60), alive(family)) == (0, []), process.stderr.read()
    assert list(temporary.iterdir()) == []


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=[*OFFLINE, "--disable-gpu", "--no-first-run"])


@pytest.fixture
def visit(browser, project):
    faults, contexts = [], []

    def visit(**settings):
        contexts.append(browser.new_context(timezone_id="Europe/Moscow", **settings))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
        page.goto(project.address)
        return page

    expect.set_options(timeout=PATIENCE)
    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def pumps():
    """The hours are the clock's, and `Meter` holds those worked."""
    life = np.random.default_rng(1).weibull(2, 60) * 1000
    status = np.where(life < 900, "failed", "working")
    return pd.DataFrame({"Hours": 5000 + np.arange(60), "Meter": np.minimum(life, 900).round(), "Status": status})


def press(page, name):
    page.get_by_role("button", name=name).click()


def downloaded(page, name, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=name, exact=True).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def shown_command(page):
    return shlex.split(page.locator("#command").inner_text())[1:]


def test_from_a_file_with_a_wrong_role_to_its_downloads_and_its_schedule(visit, project, lifelaw_command, write):
    rows, page = pumps(), visit()
    file = write(rows.to_csv(index=False), "pump log.csv")
    assert "token" not in page.url
    page.locator("#files").set_input_files(file)
    expect(page.get_by_label("Role of the column Hours")).to_have_value("time")
    page.get_by_label("Role of the column Meter").select_option("time")
    expect(page.locator(".understood")).to_contain_text("with its age in 'Meter'")
    expect(page.get_by_label("Role of the column Hours")).to_have_value("")
    expect(page.locator("#count-failures")).to_have_text(str((rows["Status"] == "failed").sum()))

    page.get_by_label("Title").fill(TITLE)
    page.get_by_label("Ages of interest").fill("500")
    page.get_by_text("Laws and bounds").click()
    page.get_by_label("Weibull", exact=True).check()
    page.get_by_label("Resamples").fill("99")
    press(page, "Make the report")
    expect(page.locator(".paper h1")).to_have_text(TITLE)
    assert downloaded(page, "PDF", file.parent).read_bytes().startswith(b"%PDF")
    assert openpyxl.load_workbook(downloaded(page, "Excel", file.parent)).sheetnames
    result = json.loads(downloaded(page, "JSON", file.parent).read_bytes())
    assert result == lifelaw_command.json(*shown_command(page), "--no-report")
    assert result["groups"][0]["exposure"] == rows["Meter"].sum()

    page.get_by_role("link", name="Spares").click()
    page.get_by_label("Parts in service").fill("60")
    page.get_by_label("Period to cover").fill("500")
    press(page, "Calculate")
    stock = page.locator("#answer tbody tr").first.locator("td").last.inner_text()
    assert int(stock) == lifelaw_command.json(*shown_command(page))["spares"]

    page.get_by_role("link", name=TITLE).click()
    page.get_by_role("link", name="Report on this regularly").click()
    page.get_by_label("Name of the data set").fill("pumps")
    press(page, "Add, and make the first report")
    card = page.locator("#set-pumps")
    expect(card.locator(".outcome")).to_have_text("A new report was made.")
    expect(card).to_contain_text("Every Monday at 06:00 (Europe/Moscow)")
    config = (project.root / "lifelaw.toml").read_text("utf-8")
    assert config.startswith(COMMENTED) and tomllib.loads(config)["datasets"]["pumps"]["schedule"] == "0 6 * * MON"
    assert (project.root / "data/raw/pumps/pump log.csv").read_bytes() == file.read_bytes()
    stored = json.loads((project.runs("pumps")[0] / "result.json").read_bytes())
    assert stored["groups"][0]["fits"] == result["groups"][0]["fits"]

    card.get_by_text("Add a new export").click()
    card.get_by_label("Files, up to").set_input_files(write("Hours,Meter,Status\n1,soon,failed\n", "broken.csv"))
    card.get_by_label("It adds to the earlier files").check()
    press(card, "Add and run")
    expect(card.locator(".outcome")).to_contain_text("broken.csv, row 2")
    assert [path.name for path in (project.root / "data/raw/pumps").iterdir()] == ["pump log.csv"]
    card.get_by_role("link", name="Latest report").click()
    expect(page.locator("h1")).to_have_text(TITLE)
    page.get_by_role("link", name="Regular reports").click()
    expect(card).to_be_visible()


def test_a_dropped_file_asks_its_questions_and_shows_its_bad_rows(visit):
    page = visit()
    log = "unit,installed,failed_on\nA,01/02/2020,03/04/2021\nB,02/03/2020,\nC,04/05/2020,never mind\nD,05/06/2020,\n"
    dropped = page.evaluate_handle(
        "text => { const sent = new DataTransfer(); sent.items.add(new File([text], 'log.csv')); return sent }", log
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": dropped})
    expect(page.locator(".question")).to_contain_text("In which order are the day, month and year?")
    expect(page.get_by_role("button", name="Make the report")).to_be_disabled()
    page.get_by_text("Reading", exact=True).click()
    page.get_by_label("Order in dates").select_option("dmy")
    expect(page.locator("tr.bad").first).to_contain_text("never mind")
    press(page, "Leave bad rows out")
    expect(page.locator("#count-units")).to_have_text("3")
    expect(page.locator(".question")).to_contain_text("2021-04-03")
    page.get_by_placeholder("Records end").fill("2022-01-01")
    page.keyboard.press("Enter")
    expect(page.locator(".question")).to_have_count(0)
    expect(page.locator("#as_of-0")).to_have_value("2022-01-01")
    assert "--" not in page.locator("main").inner_text()


def test_pasted_cells_reach_a_report_by_keyboard_in_russian_on_a_narrow_screen(visit):
    page = visit(locale="ru-RU", viewport={"width": 360, "height": 700})

    def tab_to(selector):
        page.wait_for_selector(selector)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        for _ in range(20):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        raise AssertionError(f"the keyboard does not reach {selector}")

    tab_to("#pasted")
    page.keyboard.insert_text("Наработка, ч\tСостояние\n450,5\tотказ\n1150\tотказ\n1300\tотказ\n2000\tработает\n")
    tab_to(".paste button")
    page.keyboard.press("Enter")
    tab_to("#go .primary")
    expect(page.locator("#count-failures")).to_have_text("3")
    page.keyboard.press("Enter")
    tab_to(".tools .primary")
    expect(page.locator(".paper header")).to_contain_text("изделий: 4")
    page.get_by_role("link", name="English").click()
    expect(page.get_by_role("link", name="Report on this regularly")).to_be_visible()


def test_each_tab_keeps_what_was_typed_in_it_and_enter_makes_the_report(visit, write):
    page = visit(viewport={"width": 1366, "height": 625})
    page.locator("#files").set_input_files(write(pumps().drop(columns="Hours").to_csv(index=False)))
    page.get_by_label("Role of the column Meter").select_option("time")
    expect(page.locator("#count-units")).to_have_text("60")
    other = page.context.new_page()
    other.goto(page.url)
    page.get_by_label("Ages of interest").fill("1,5")
    page.locator("#where-0").select_option("Meter")
    page.locator("#where-0-operator").select_option(">")
    page.locator("#where-0-value").fill("1")
    other.get_by_label("Role of the column Status").select_option("")
    expect(other.locator("#count-failures")).to_have_text("60")

    page.reload()
    page.get_by_role("link", name="Русский").click()
    expect(page.locator("#at-0")).to_have_value("1,5")
    expect(page.locator("#role-0-1")).to_have_value("status")
    for scrolled in range(0, 300, 20):
        page.evaluate("top => scrollTo(0, top)", scrolled)
        page.locator("#go .primary").click(trial=True, timeout=20_000)
    page.locator("#at-0").press("Enter")
    expect(page.locator("#command")).to_contain_text("--where 'Meter>1'")
    expect(page.locator("#command")).to_contain_text("--at 1.5")


def test_an_analysis_is_adjusted_and_saved_and_a_model_then_takes_its_law(visit, write):
    page = visit()
    page.locator("#files").set_input_files(write(lives() + "99999\n", "seals.csv"))
    press(page, "Make the report")
    page.get_by_text("Choose a law, or leave a point out").click()
    page.get_by_label("Law", exact=True).select_option("weibull")
    page.get_by_label("time: 99999").check()
    press(page, "Make the report again")
    expect(page.locator(".paper")).to_contain_text("row 42 is left out at your request")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".saving")).to_contain_text("Saved as “seals”")

    page.get_by_role("link", name="Calculators").click()
    page.get_by_role("link", name="A law's figures").click()
    page.get_by_label("Take the law from").select_option("exponential")
    # The choice loads a new page, whose script keeps what is typed only once it has run.
    expect(page.get_by_label("Failure rate")).to_be_visible()
    page.wait_for_load_state()
    page.get_by_label("Failure rate").fill("0,004")
    page.reload()
    page.get_by_label("Failure rate").press("Enter")
    expect(page.locator("#answer")).to_contain_text("250")

    page.get_by_role("link", name="Calculators", exact=True).click()
    page.get_by_role("link", name="System").click()
    model = '[parts]\nseal = { result = "analyses/seals/result.json" }\n[blocks]\nsystem = { series = ["seal"] }\n'
    page.get_by_label("Model, as a TOML file").set_input_files(write(model, "pump.toml"))
    press(page, "Calculate")
    expect(page.locator("#command")).to_have_text("lifelaw system pump.toml")
    page.get_by_label("Ages of interest").fill("500")
    press(page, "Calculate")
    expect(page.locator("#command")).to_have_text("lifelaw system pump.toml --at 500")
