"""The module paths that a release installed, exported or wrote into Prefect still lead to the same things."""

import os
import subprocess
import sys
from importlib.metadata import EntryPoint
from importlib.util import find_spec

import pytest

from lifelaw_flows.project.config import load_project
from lifelaw_flows.service.supervisor import FlowParameters
from tests.flows.projects import lives

FLOW = "lifelaw_flows.flow.report_on"


def test_the_installed_command(capsys):
    command = EntryPoint("lifelaw", "lifelaw_flows.main:main", "console_scripts").load()
    with pytest.raises(SystemExit):
        command(["--help"])
    assert {"analyze", "app", "init", "run", "serve", "notify", "repeat"} <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize("asked", [{}, {"force": True}, {"force": False, "accept": True}])
def test_a_deployment_that_is_already_registered(offline, asked):
    from prefect.flows import load_flow_from_entrypoint

    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure(pumps="")
    flow = load_flow_from_entrypoint(FLOW)
    stored = {"config": str(offline.root / "lifelaw.toml"), "dataset": "pumps", "lang": None}
    assert flow.name == "lifelaw"
    assert flow.fn(**flow.validate_parameters(stored | asked)).status == "reported"
    assert len(offline.runs("pumps")) == 1


def test_a_new_deployment_has_the_same_entrypoint_and_parameters(offline):
    from prefect.types.entrypoint import EntrypointType

    from lifelaw_flows.service.deployments import report_on

    offline.configure(pumps="")
    project = load_project(offline.root)
    assert report_on.to_deployment("pumps", entrypoint_type=EntrypointType.MODULE_PATH).entrypoint == FLOW
    assert set(FlowParameters.of(project, project.plan("pumps")).model_dump()) == set(report_on.parameters.properties)


@pytest.mark.parametrize("module", ["run_process", "server_process", "app.worker_process"])
def test_the_modules_of_child_processes(module):
    """The tests of the service and the app run them."""
    assert find_spec(f"lifelaw_flows.{module}")


def test_the_exported_names(tmp_path):
    code = (
        "import os, pathlib\nfrom lifelaw_flows import analytics\nfrom lifelaw_flows.starter import make_project\n"
        "print(os.environ['DO_NOT_TRACK'], make_project(pathlib.Path()))"
    )
    environment = {name: value for name, value in os.environ.items() if name != "DO_NOT_TRACK"}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert printed.split() == ["1", "lifelaw.toml"]
