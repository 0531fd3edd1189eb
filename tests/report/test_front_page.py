"""Page one, and the document that is handed on."""

import io
import json
import re
from datetime import datetime

import docx
import numpy as np
import openpyxl
import pypdf
import pytest
from PIL import Image

import lifelaw
from lifelaw.ingest.sources import content_hash
from lifelaw.report.document import Figure, Findings, KeyFigures, walk
from lifelaw.report.pages.analysis import result_document
from lifelaw.support.translation import Translator, with_unit
from studies.findings import Pumps
from tests.references import DATA, REFERENCE, ROOT, TEXTBOOK
from tests.report.test_report import NAMES, visible

TROUBLED = Pumps(first=5, last_year=1.8, repeated=0.15, seals=0.3, groups=2)
WATCH = ["--since", "2022-01-01", "--as-of", "2024-12-31", "--laws", "lognormal", "--resamples", 99]
WARRANTY = sorted((ROOT / "data/raw/simulated_warranty").glob("*.csv"))


@pytest.fixture
def pumps(write):
    return write(TROUBLED.log(np.random.default_rng(0)).to_csv(index=False), "pumps.csv")


def pages(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(folder / "report.pdf").pages]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_page_one_stands_alone_and_the_contents_follow(lifelaw_command, pumps, tmp_path, lang):
    flags = "--min-mtbf", 200, "--lang", lang, "--pdf", "--out", "out"
    status, out, _ = lifelaw_command("analyze", pumps, *WATCH, *flags)
    first, second, *_ = pages(tmp_path / "out")
    assert status == 0 and len(first.split()) < 400 and not re.search(r"--\w|\bp [=<>]", first)
    assert second.startswith(Translator(lang)("record.contents"))
    findings = result_document(lifelaw.Result.load(tmp_path / "out/result.json")).opening[0].items
    assert len(findings) == 5 and all(text.size and text.sureness and text.step for text in findings)
    assert any("P-01" in text.headline for text in findings) and findings[0].headline.split()[1] in out[:150]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (REFERENCE / "generator_fans.csv", {}),
        (REFERENCE / "turbine_wheels.csv", {}),
        (TEXTBOOK / "machine_outages.csv", {"repairable": True}),
        (WARRANTY, {"warranty": 365}),
        (sorted((ROOT / "data/raw/simulated_pumps").glob("*.csv")), {"by": "model"}),
    ],
    ids=["ages", "inspections", "outages", "warranty", "groups"],
)
def test_any_records_get_four_key_figures_and_one_chart(source, options):
    opening = result_document(lifelaw.analyze(source, laws=["exponential", "weibull"], resamples=99, **options)).opening
    assert [len(block.figures) for block in opening if isinstance(block, KeyFigures)] == [4]
    assert sum(isinstance(block, Figure) for block in opening) == 1


def test_if_nothing_stands_out_it_says_so_but_never_of_a_result_that_was_not_searched():
    result = lifelaw.analyze(Pumps().log(np.random.default_rng(1)), **Pumps().options)
    assert result.findings == [] and "Nothing stands out" in str(result) and "Nothing stands" in result._repr_html_()
    earlier = result.model_copy(update={"settings": result.settings.model_copy(update={"version": None})})
    assert "Nothing stands out" not in str(earlier)


def test_long_names_push_a_finding_off_page_one_and_not_past_its_words():
    log = TROUBLED.log(np.random.default_rng(0))
    wordy = " ".join("abcdefghijklmnopqrstuvwxy")
    log = log.assign(**{column: wordy + " " + log[column].astype(str) for column in ("unit", "mode", "site")})
    result = lifelaw.analyze(log, **TROUBLED.options)
    leading, further = (block for block, _ in walk(result_document(result).blocks) if isinstance(block, Findings))
    assert len(leading.items) < 5 and len(leading.items) + len(further.items) == len(result.findings)


def test_the_document_is_issued_with_names_notes_and_a_record(lifelaw_command, pumps, write, tmp_path):
    Image.new("RGB", (120, 40), "navy").save(tmp_path / "logo.jpg")
    notes = write("Менять уплотнения\nраз в год.\n\n- <b>first</b>\n- second".encode("cp1251"), "notes.txt")
    issuer = "--author", "A. Author", "--organisation", "Works & Co", "--logo", "logo.jpg", "--notes", notes
    flags = "--where", "mode!=valve,wiring", "--docx", "--pdf", "--xlsx", "--out", "out"
    assert lifelaw_command("analyze", pumps, *WATCH, *issuer, *flags)[0] == 0
    folder, word = tmp_path / "out", docx.Document(tmp_path / "out/report.docx")
    cells = [cell.text for table in word.tables for row in table.rows for cell in row.cells]
    html = (folder / "report.html").read_text("utf-8")
    today = datetime.now().astimezone().date().isoformat()
    for text in (" ".join(pages(folder)), " ".join([*(part.text for part in word.paragraphs), *cells]), html):
        for said in (
            "A. Author",
            "Менять уплотнения раз в год.",
            today,
            content_hash(pumps),
            "mode is not “valve” or “wiring”",
        ):
            assert said in text
    stored = (folder / "result.json").read_text("utf-8")
    assert today not in stored and "A. Author" not in stored and json.loads(stored)["settings"]["version"]
    styles = {part.style.name for part in word.paragraphs}
    assert {"Title", "Heading 1", "Caption", "toc 1"} <= styles and "PAGE" in word.sections[0].footer._element.xml
    assert len(word.inline_shapes) == 1 + len(list(folder.glob("figures/*.svg"))) and not list(folder.glob("*/*.png"))
    assert "<b>first" not in html and 'class="logo"' in html
    links = re.findall(r'class="file" href="([^"]+)"', html)
    assert "tables/by_unit.csv" in links and all((folder / link).exists() for link in links)
    assert len(openpyxl.load_workbook(folder / "report.xlsx")["Charts"]._charts) >= 5


@pytest.mark.parametrize(
    ("flag", "content", "said"),
    [
        ("--logo", None, "no such file"),
        ("--logo", b"<svg/>", "not a PNG"),
        ("--notes", b"PK\3\4\0\0\0\0", "not a text"),
    ],
)
def test_a_logo_or_notes_that_cannot_be_used_are_refused_at_once(lifelaw_command, write, flag, content, said):
    file = write(content, "added") if content else "added"
    assert said in lifelaw_command.refusal("analyze", "not even read.csv", flag, file)


def test_names_stay_text_in_word_and_in_charts(write, tmp_path):
    names = [*NAMES, "a'b\"\x07&"]
    log = TROUBLED.log(np.random.default_rng(0))
    log = log.assign(site=np.take(names, np.arange(len(log)) % 6), mode=np.take(names, np.arange(len(log)) % 5))
    lifelaw.analyze(log, **TROUBLED.options).write(tmp_path, docx=True, xlsx=True, author=names[-1])
    word = docx.Document(tmp_path / "report.docx")
    assert set(NAMES) <= {cell.text for table in word.tables for cell in table.columns[0].cells}
    assert "<script>alert" not in (tmp_path / "report.html").read_text("utf-8")
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "report.xlsx").read_bytes()))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.parametrize(
    ("number", "shown"),
    [(1, "1 год"), (7.9, "7,9 года"), (3, "3 года"), (11, "11 лет"), (21, "21 год"), (114, "114 лет")],
)
def test_russian_units_agree_with_their_numbers(number, shown):
    words = Translator("ru")
    assert with_unit(words.number(number), words("reading.unit.years")).replace("\u00a0", " ") == shown


def test_a_russian_report_on_machines_has_their_terms_and_its_own_dates(lifelaw_command, pumps, tmp_path):
    assert lifelaw_command("analyze", pumps, *WATCH, "--lang", "ru", "--workings", "--xlsx", "--out", "out")[0] == 0
    text = visible((tmp_path / "out/report.html").read_text("utf-8"))
    assert "31.12.2024" in text and "Параметр потока отказов" in text
    assert not re.findall(r"\d{4}-\d\d|\ball\b|Тревог|ничья|пережили|Средняя интенсивность", text)
    book = openpyxl.load_workbook(tmp_path / "out/report.xlsx")
    assert not any(cell.value == "all" for sheet in book for row in sheet for cell in row)


def test_a_log_with_costs_gets_its_workbook_and_leads_with_money(tmp_path):
    log = TROUBLED.log(np.random.default_rng(0))
    result = lifelaw.analyze(log.assign(cost=np.where(log["mode"] == "motor", 5000, 100)), **TROUBLED.options)
    result.write(tmp_path, xlsx=True)
    assert "Cost of planned work" in next(openpyxl.load_workbook(tmp_path / "report.xlsx")["By unit"].values)
    assert ("motor", "cost") in [(finding.subject, finding.measure) for finding in result.findings]


def test_restoration_times_lead_with_the_time_that_nine_in_ten_take():
    result = lifelaw.analyze(DATA / "cases/restoration_times.csv", laws="exponential")
    (keys,) = (block for block in result_document(result).opening if isinstance(block, KeyFigures))
    # Their mean is 6.2 h, and 6.2·ln 10 = 14.3.
    assert (keys.figures[0].label, keys.figures[0].value) == ("90% are restored by", "14\u00a0h")
    assert result.findings == [] and "stands out" not in str(result)
