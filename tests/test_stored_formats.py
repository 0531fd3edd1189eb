"""What earlier releases stored opens whole."""

import json
import shutil

import pytest
from pytest import approx

import lifelaw
from lifelaw_flows.project.config import load_project
from lifelaw_flows.storage.ledger import Ledger
from lifelaw_flows.storage.store import Store
from tests.references import ROOT

STORED = ROOT / "tests" / "stored"


def found(pattern):
    return pytest.mark.parametrize("path", sorted(STORED.glob(pattern)), ids=lambda path: str(path.relative_to(STORED)))


def holds(new, old):
    """Later releases may add fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


@found("*/reports/*/*/result.json")
def test_results(path):
    assert holds(lifelaw.Result.load(path).to_dict(), json.loads(path.read_bytes()))


@found("*/lifelaw.toml")
def test_projects_and_their_history(path, tmp_path):
    project = load_project(shutil.copytree(path.parent, tmp_path / "project"))
    assert project.plan("lives").options.required_survival() == {200: 0.8}
    assert [len(Store(project, plan).runs()) for plan in project.plans.values()] == [2, 1]


@found("*/data/processed/*/*")
def test_processed_records(path, lifelaw_command):
    stored = json.loads((path.parents[3] / "reports" / path.parent.name / path.name / "result.json").read_bytes())
    repeated = lifelaw_command.json("repeat", path)
    assert holds(repeated["reading"], stored["reading"])
    assert [each["p_value"] for each in repeated["factors"]] == approx(
        [each["p_value"] for each in stored.get("factors", [])], rel=0.1
    )
    for new, old in zip(repeated["groups"], stored["groups"], strict=True):
        assert (new["units"], new["failures"], len(new["changes"])) == (
            old["units"],
            old["failures"],
            len(old["changes"]),
        )
        if "by_period" in old:
            assert [each["failures"] for each in new["by_period"]] == [each["failures"] for each in old["by_period"]]
        assert [fit["loglik"] for fit in new["fits"]] == approx([fit["loglik"] for fit in old["fits"]])


@found("*/*.answer.json")
def test_models(path, lifelaw_command):
    model, stored = path.with_name(path.name.replace(".answer.json", ".toml")), json.loads(path.read_bytes())
    answer = lifelaw_command.json(model.stem.rpartition("_")[2], model, "--at", 300, "--no-report")
    assert answer["mean"]["estimate"] == approx(stored["mean"]["estimate"], rel=1e-3)
    assert answer["survival"][0]["estimate"] == approx(stored["survival"][0]["estimate"], rel=1e-4)


@found("*/.lifelaw/*.notes/ledger.json")
def test_ledgers(path):
    assert holds(Ledger.model_validate_json(path.read_bytes()).model_dump(mode="json"), json.loads(path.read_bytes()))


def test_a_newer_format_is_refused_by_name(write):
    with pytest.raises(lifelaw.InputError, match="format"):
        lifelaw.Result.load(write('{"format": 2}', "result.json"))


@pytest.mark.parametrize(
    "line",
    [
        "law {} --at 100",
        "plan spares {} --units 10 --period 300",
        "plan replace {} --planned-cost 1 --failure-cost 5",
        "plan duration {} --failures 3 --units 10",
    ],
)
def test_a_result_without_estimates_works_in_every_calculator(line, lifelaw_command):
    """Group A chose the exponential law, with the Weibull as its rival."""
    result = STORED / "format-1/reports/lives/2026-12-20T152729Z/result.json"
    arguments = [each for word in line.split() for each in ([result, "group=A"] if word == "{}" else [word])]
    assert "leave plausible: Weibull" in lifelaw_command.json(*arguments)["warnings"][0]


def test_a_result_that_chose_the_exponential_law_still_serves_a_repaired_part(lifelaw_command, write):
    result = STORED / "format-1/reports/lives/2026-12-20T152729Z/result.json"
    model = write(f'[parts]\npump = {{ result = "{result.as_posix()}", group = "A", repair = 10 }}', "model.toml")
    mean = lifelaw.Result.load(result).groups[0].chosen.mean.estimate
    answer = lifelaw_command.json("system", model, "--no-report")
    assert answer["availability"]["estimate"] == approx(mean / (mean + 10))
    assert "need a constant rate" in answer["warnings"][0]
