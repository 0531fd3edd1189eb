"""Every calculator through its page. The answers are worked on paper, or held against the command's own."""

import html
import re
import shlex

import pytest

from lifelaw.options.limits import LIMITS
from lifelaw.support.translation import Translator
from lifelaw_flows.app.calculators.commands import calculators
from tests.flows.app.visits import owner_of, report_on, settled, upload
from tests.flows.projects import lives

PAIR = '[parts]\npump = {{ {law} }}\n[blocks]\nsystem = {{ parallel = "pump", count = 2 }}\n'
DRIFT = 'ages = [0, 1000]\n[parameters]\nx = { mean = [10, 30], sd = 2 }\n[outputs]\ny = { formula = "x", upper = 20 }'
EXPONENTIAL = {"source": "exponential", "source.rate": "0,001"}
STRESSED = "time,volts\n400,10\n800,10\n1200,10\n50,20\n100,20\n150,20\n"
ORDERS = "machine,date,order type,text\n" + "".join(
    f"A,{day},corrective,seal leak\n" for day in ("2024-01-01", "2024-05-01", "2025-01-01")
)
# What is typed, the file that is sent, a field of the answer, and its value.
CASES = {
    "law": ({"source": "weibull", "source.shape": "2", "source.scale": "1 000"}, None, "mean", 886.2),
    "system": ({"at": "1000"}, ("model_file", "-pair.toml", PAIR.format(law="rate = 0.001")), "mean", 1500),
    "drift": ({}, ("model_file", "gap.toml", DRIFT), "mean", 500),
    "wear": ({"limit": "4"}, ("file", "lining.csv", "time,wear\n0,12\n100,11\n200,10\n300,9\n"), "life", 800),
    "stress": ({"stress": "volts", "model": "power", "use": "5"}, ("files", "a.csv", STRESSED), "exponent", 3),
    "acceptance": ({"good_mean": "10000", "bad_mean": "5000", "failures": "12"}, None, "accept_number", 14),
    "demonstrate": ({"survival": "0,9"}, None, "units", 22),
    "duration": (EXPONENTIAL | {"failures": "1", "units": "10"}, None, "test_time", 230.26),
    "spares": (EXPONENTIAL | {"units": "10", "period": "1000"}, None, "spares", 15),
    "replace": (EXPONENTIAL | {"planned_cost": "1", "failure_cost": "10"}, None, "pays", False),
    "estimate": ({"error": "0.2"}, None, "failures", 57),
    "inspect": (EXPONENTIAL | {"unavailability": "0.001"}, None, "interval", 2.0013),
    "maintenance": ({"cost_ratio": "2,5"}, ("files", "orders.csv", ORDERS), "cost_per_year", 7.5 * 365.25 / 366),
    "search": ({"chance": ["seal=0,6", "fuse=0.4"], "check": ["seal=20", "fuse=3"]}, None, "mean_time", 15),
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("plant")


@pytest.fixture(scope="module")
def owner(root):
    with owner_of(root) as owner:
        yield owner


@pytest.fixture(scope="module")
def report(owner):
    report = report_on(owner, upload(owner, lives()), confidence="0.9")
    owner.post(f"{report.url.path}/save", data={"name": "June"})
    return report


def calculated(owner, name, typed, file=None):
    files = {f"{file[0]}.upload": file[1:]} if file else None
    return settled(owner, owner.post(f"/calculators/{name}", data=typed | {"calculate": "on"}, files=files))


def answer_on(owner, page):
    return owner.get(re.search(r'href="([^"]+/answer.json)"', page.text)[1]).json()


def command_on(page):
    return shlex.split(html.unescape(re.search(r'id="command">(.*?)<', page.text)[1]))[1:]


@pytest.mark.parametrize("name", CASES)
def test_a_calculator_gives_the_answer_that_is_known(owner, name):
    typed, file, field, expected = CASES[name]
    found = answer_on(owner, calculated(owner, name, typed, file))[field]
    assert (found["estimate"] if isinstance(found, dict) else found) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("lang", ["ru", "en"])
def test_every_calculator_is_listed_and_has_its_form(owner, lang):
    listed = owner.get(f"/language/{lang}", params={"back": "/calculators"}).text
    assert set(re.findall(r'tile" href="/calculators/(\w+)"', listed)) == set(calculators()) >= set(CASES)
    for name, calculator in calculators().items():
        page = owner.get(f"/calculators/{name}").text
        assert all(f'id="control-{argument.name}"' in page for argument in calculator.arguments)
        assert 'class="fault"' not in page
    assert Translator(lang).knows(f"app.calculator.wanted.{LIMITS['units'].wanted}")


def test_a_report_leads_to_the_answer_that_its_command_gives(owner, report, lifelaw_command, write):
    asked = {"group": "", "law": "weibull", "units": "60", "period": "500"}
    page = settled(owner, owner.get(f"{report.url.path}/plans/spares", params=asked))
    write(owner.get(f"{report.url.path}/files/result.json").text, "pumps.json")
    assert command_on(page)[2:6] == ["pumps.json", "law=weibull", "--confidence", "0.9"]
    assert answer_on(owner, page) == lifelaw_command.json(*command_on(page))
    assert owner.get(re.search(r'href="([^"]+/report.pdf)"', page.text)[1]).content.startswith(b"%PDF")


def test_faults_are_named_by_their_controls(owner):
    page = calculated(owner, "spares", {"source": "weibull", "source.shape": "1,500", "units": "2.5"}).text
    assert all(text in page for text in ("thousands or decimals", "Give a whole number", "This is needed."))
    page = calculated(owner, "duration", EXPONENTIAL | {"failures": "1"}).text
    assert "“Units at hand”" in page and "--units" not in page


def test_a_model_may_name_results_of_the_project_and_no_others(owner, report, root, tmp_path):
    def with_result(path):
        return calculated(owner, "system", {}, ("model_file", "pair.toml", PAIR.format(law=f"result = '{path}'")))

    assert answer_on(owner, with_result("analyses/June/result.json"))["mean"]["lower"] > 0
    outside = tmp_path / "result.json"
    outside.write_bytes((root / "analyses/June/result.json").read_bytes())
    (root / "analyses/link").symlink_to(tmp_path)
    for path in (outside, f"analyses/../../{tmp_path.name}/result.json", "analyses/link/result.json", "pair.toml"):
        assert "is not a result of this project" in with_result(path).text


def test_no_field_names_a_path_or_a_database(owner, report, root):
    result, records = root / "analyses/June/result.json", root / "analyses/June/files/pumps.csv"
    assert "no longer there" in calculated(owner, "law", {"source": str(result)}).text
    assert "This is needed." in calculated(owner, "wear", {"file": str(records), "limit": "4"}).text
    page = calculated(owner, "demonstrate", {"survival": "0.9", "out": str(root / "written"), "query": "select 1"})
    assert command_on(page) == ["plan", "demonstrate", "--survival", "0.9"]


def test_terms_are_shown_and_their_file_is_offered(owner):
    page = calculated(owner, "terms", {}, ("files", "orders.csv", ORDERS)).text
    assert "3 of the 3 orders name a part" in page
    assert owner.get(re.search(r'href="([^"]+/terms.xlsx)"', page)[1]).content.startswith(b"PK")
