"""The pages over HTTP: who is let in, what can be reached, and work that is long."""

import gzip
import io
import re
import socket
import time
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psutil
import pytest

from lifelaw.support.errors import InputError
from lifelaw_flows.app import site, unpacking, uploads
from lifelaw_flows.app.hosting import ListenAddress, open_pages
from lifelaw_flows.notify.links import report_link
from lifelaw_flows.project.config import load_project
from lifelaw_flows.storage.store import Store
from tests.flows.app.visits import QUICK, report_on, settled, upload
from tests.flows.projects import Folder, alive, lives, until

CASES = Path(__file__).parents[2] / "data/cases"
RUN = "2030-01-01T000000Z"
PUBLIC = "https://reports.example.org"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("plant"))
    folder.configure(f'public_url = "{PUBLIC}/"  # a secret', pumps="", valves="")
    for name in ("pumps", "valves"):
        folder.put(f"reports/{name}/{RUN}/report.html", f"the report on {name}")
    folder.put("reports/.partial-1/report.html", "a secret")
    (folder.root / "reports" / "outside.html").symlink_to(folder.root / "lifelaw.toml")
    return folder


@pytest.fixture(scope="module")
def pages(folder):
    with open_pages(folder.root / "lifelaw.toml", None, ListenAddress(port=0)) as pages:
        yield pages
    assert not pages.site.scratch.exists()


@pytest.fixture
def stranger(pages):
    with httpx.Client(base_url=pages.origin, follow_redirects=True, trust_env=False, timeout=300) as client:
        yield client


@pytest.fixture
def owner(pages, stranger):
    stranger.get(pages.address.replace("/?", "/reports/?")).raise_for_status()
    return stranger


def test_nothing_is_shown_or_done_without_the_token(stranger, pages):
    for path in ("/", "/reports/", f"/reports/pumps/{RUN}/report.html", "/static/app.js", "/?token=guess", "/?token=é"):
        assert stranger.get(path).status_code == 401
    assert stranger.post("/analyses", data={"sample": "pumps"}).status_code == 401
    cookie = stranger.get(pages.address, follow_redirects=False).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert [stranger.get(path).status_code for path in ("/reports/", "/docs", "/openapi.json")] == [200, 404, 404]


def test_other_hosts_and_origins_are_refused_even_with_the_cookie(owner, pages):
    def status(**headers):
        return owner.post("/analyses", data={"pasted": ""}, headers=headers).status_code

    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert status(origin=origin) == 403
    assert status(host="other.example") == status(**{"sec-fetch-site": "same-site"}) == 403
    assert status(origin=pages.origin) == status(host=urlsplit(PUBLIC).netloc, origin=PUBLIC) == 400
    for back in ("//other.example", "/\\other.example", "http://other.example", "/\t/other.example"):
        place = owner.get("/language/en", params={"back": back}, follow_redirects=False).headers["location"]
        assert re.match(r"/[^/\\\s]", place)


def test_the_read_only_link_reads_reports_and_does_nothing_else(stranger, pages, folder):
    page = stranger.get("/", params={"token": pages.access.reader_token()})
    assert "valves" in page.text and "<form" not in page.text and str(folder.root) not in page.text
    assert stranger.get(f"/reports/valves/{RUN}/report.html").text == "the report on valves"
    for path in ("/analyses", "/runs"):
        assert stranger.post(path, data={"sample": "pumps", "dataset": "pumps"}).status_code == 403
    (folder.root / ".lifelaw" / "reader-token").unlink()
    assert stranger.get("/reports/").status_code == 401


def test_the_link_in_a_message_opens_its_own_report_alone(stranger, folder):
    project = load_project(folder.root)
    link = report_link(Store(project, project.plan("pumps")), RUN)
    assert link.startswith(f"{PUBLIC}/reports/pumps/{RUN}/report.html?key=")
    path = link.removeprefix(PUBLIC)
    assert stranger.get(path).text == "the report on pumps"
    for other in (path.replace("pumps", "valves"), f"/reports/?{urlsplit(link).query}"):
        assert stranger.get(other).status_code == 401


@pytest.mark.parametrize(
    "path",
    ["%2e%2e/lifelaw.toml", "..%2flifelaw.toml", "..%5clifelaw.toml", "outside.html", ".partial-1/report.html", "%00"],
)
def test_nothing_outside_the_reports_is_read(owner, folder, path):
    for place in (path, f"{folder.root}/lifelaw.toml", "pumps"):
        answer = owner.get(f"/reports/{place}")
        assert answer.status_code == 404 and "a secret" not in answer.text


def test_too_large_an_upload_is_refused_before_it_is_sent(owner, pages):
    head = (
        f"POST /analyses HTTP/1.1\r\nHost: localhost\r\nCookie: {pages.access.cookie}={pages.access.owner_token}\r\n"
        f"Content-Type: multipart/form-data; boundary=x\r\nContent-Length: {2 * uploads.MOST_BYTES}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", pages.access.port), timeout=60) as connection:
        connection.sendall(head.encode())
        assert connection.recv(12) == b"HTTP/1.1 413"
    assert owner.post("/analyses", content=iter([b"sample=pumps"])).status_code == 411
    answer = owner.post("/analyses", files=[("files", ("a.csv", "1"))] * (uploads.MOST_FILES + 1))
    assert answer.status_code == 413 and "200 MB" in answer.text


def test_uploads_are_kept_under_generated_names_and_are_never_pushed_out(owner, pages):
    page = upload(owner, "time,<script>\n5,<script>\n7,x\n", "../../<script>.csv")
    assert "<script>" not in page.text and "&lt;script&gt;" in page.text
    analysis = pages.site.analyses[page.url.path.rpartition("/")[2]]
    (kept,) = analysis.folder.iterdir()
    assert kept.parent.parent == pages.site.scratch and re.fullmatch("[0-9a-f]+", kept.name)
    analysis.last_used = time.time() - (site.KEPT_HOURS + 1) * 3600
    for _ in range(35):
        owner.post("/analyses", data={"sample": "pumps"}, follow_redirects=False)
    sample = pages.site.recent_analyses()[0]
    sample.last_used = analysis.last_used
    pages.site.tidy()
    assert analysis.folder.exists() and not sample.folder.exists() and "Not saved" in owner.get("/").text
    owner.post(f"/analyses/{analysis.id}/remove")
    assert not analysis.folder.exists() and owner.get(page.url).status_code == 404


def test_no_form_names_a_path_or_a_database(owner, folder, pages):
    folder.put("private.csv", lives())
    page = settled(owner, owner.post("/analyses", data={"pasted": folder.root / "private.csv", "files": "private.csv"}))
    assert "count-units" not in page.text
    page = upload(owner, lives())
    owner.post(page.url, data={"query": "SELECT 1", "workers": "9", "answer": '{"query": "SELECT 1"}', "seed": "3"})
    assert pages.site.analyses[page.url.path.rpartition("/")[2]].values == {"seed": ["3"]}


def test_a_setting_that_cannot_be_used_is_named_by_its_control(owner):
    page = upload(owner, lives())
    answer = owner.post(page.url, data=QUICK | {"confidence": "95"})
    assert answer.url.path == page.url.path and "Give a number that is at least 0.5, below 1." in answer.text
    answer = settled(owner, owner.post(page.url, data=QUICK | {"laws": "gamma", "shape": "2"}))
    assert "“Known Weibull shape” fixes the shape" in answer.text and "--laws" not in answer.text


def test_long_work_blocks_no_page_and_is_cancelled_and_a_rerun_keeps_its_worker(owner, pages):
    page = upload(owner, "lot,time\n" + "".join(f"{n % 2000},{n * 37 % 1009 + 1}\n" for n in range(20_000)))
    working = owner.post(page.url, data={"action": "report", "by": "lot"})
    job = re.search(r'data-job="([^"]+)', working.text)[1]
    until(lambda: owner.get(job).json()["share"] is not None)
    small = upload(owner, lives())
    assert not owner.get(job).json()["ended"]
    workers = alive(psutil.Process().children())
    owner.post(f"{job}/cancel")
    assert owner.get(job).json()["ended"] and len(alive(workers)) == len(workers) - 1

    workers = alive(workers)
    for title in ("first", "second"):
        assert f"<h1>{title}</h1>" in settled(owner, owner.post(small.url, data=QUICK | {"title": title})).text
    assert alive(psutil.Process().children()) == workers


def test_a_port_that_is_taken_is_said_to_be(pages, folder):
    with (
        pytest.raises(InputError, match="Choose another port"),
        open_pages(folder.root / "lifelaw.toml", None, ListenAddress(port=pages.access.port)),
    ):
        pass


def test_what_a_killed_start_left_goes_at_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(uploads.tempfile, "tempdir", str(tmp_path))
    (tmp_path / "lifelaw-app-left").mkdir()
    (tmp_path / "lifelaw-app-left" / "in-use.lock").touch()
    with uploads.scratch_folder() as first, uploads.scratch_folder() as second:
        assert set(tmp_path.iterdir()) == {first, second}


def test_a_law_is_chosen_and_a_point_left_out_on_the_report(owner):
    report = report_on(owner, upload(owner, lives() + "99999\n"))
    *_, longest = re.findall(r'name="leave_out" id="extreme-\d" value="(.*?)"', report.text)
    assert longest == "pumps.csv:42" and "time: 99999" in report.text
    chosen = {"laws": "lognormal", "leave_out": longest, "other_rows": "2, 3"}
    again = settled(owner, owner.post(f"{report.url.path}/again", data=chosen))
    (group,) = owner.get(f"{again.url.path}/files/result.json").json()["groups"]
    assert (group["units"], [fit["law"] for fit in group["fits"]]) == (38, ["lognormal"])
    assert "row 42 is left out at your request: 99999" in owner.get(f"{again.url.path}/files/report.html").text
    restored = settled(owner, owner.post(f"{again.url.path}/again", data={"laws": "lognormal"}))
    assert owner.get(f"{restored.url.path}/files/result.json").json()["groups"][0]["units"] == 41


def zipped(name, content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


def test_what_unpacks_past_the_limit_is_refused_however_it_is_packed(owner, monkeypatch):
    monkeypatch.setattr(unpacking, "MOST_BYTES", 100_000)
    half = b"time\n" + b"5\n" * 30_000
    whole = half * 2
    for packed in (
        [zipped("a.csv", whole)],
        [gzip.compress(whole)],
        [zipped("a.csv.gz", gzip.compress(whole))],
        [zipped("a.xlsx", zipped("sheet1.xml", whole))],
        [zipped("a.csv", half), gzip.compress(half)],
    ):
        answer = owner.post("/analyses", files=[("files", ("a", content)) for content in packed])
        assert answer.status_code == 413 and "unpack to over 1 GB" in answer.text
    assert 'id="count-units">30\u00a0000<' in upload(owner, zipped("a.csv", half), "a.zip").text


def test_a_log_of_repairs_is_found_and_gets_its_own_roles_and_controls(owner):
    page = upload(owner, (CASES / "downtime_as_duration.csv").read_bytes()).text
    assert '<option value="duration" selected>Length of the outage' in page
    assert re.search(r'id="repairable-0"[^>]* checked', page)
    assert re.search(r'id="control-min_b10"[^>]* hidden', page) and not re.search(
        r'control-min_mtbf"[^>]* hidden', page
    )
