"""A data set that asks for a maintenance plan gets one with each report."""

import json

import pytest

from lifelaw.support.errors import InputError
from lifelaw_flows.project.config import load_project

ORDERS = "machine,date,order type,text\n" + "".join(
    f"{name},2024-{month:02}-{day:02},corrective,{part} leaking\n"
    for name in "AB"
    for month in range(1, 13)
    for day, part in ((3, "seal"), (17, "gizmo"))
)


def planned_parts(project):
    plan = json.loads((project.runs("pumps")[-1] / "plan/answer.json").read_text("utf-8"))
    return {part["part"] for part in plan["parts"]}


def test_a_plan_comes_with_the_report_and_follows_the_file_of_terms(offline):
    offline.put("data/raw/pumps/orders.csv", ORDERS)
    offline.put("terms.csv", "Word,Kind,Name\ngizmo,part,\n")
    offline.configure(pumps='maintenance = true\ncost_ratio = 4\nterms = "terms.csv"')
    assert offline.run()[1]["pumps"]["status"] == "reported"
    assert planned_parts(offline) == {"seal"}
    assert f'href="{offline.runs("pumps")[-1].name}/plan/report.html"' in offline.latest("pumps")
    offline.put("terms.csv", "Word,Kind,Name\ngizmo,part,Gizmo\n")
    assert offline.run()[1]["pumps"]["status"] == "reported"
    assert planned_parts(offline) == {"seal", "Gizmo"}


def test_a_plan_that_cannot_be_made_does_not_hold_the_report_back(offline):
    offline.put("data/raw/pumps/orders.csv", ORDERS)
    offline.configure(pumps="maintenance = true")
    assert offline.run()[1]["pumps"]["status"] == "reported"
    assert "No maintenance plan was made" in offline.latest("pumps")


def test_an_option_of_the_plan_needs_the_key(offline):
    offline.configure(pumps="lead_time = 30")
    with pytest.raises(InputError, match="Add maintenance = true"):
        load_project(offline.root)
