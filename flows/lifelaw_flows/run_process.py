"""The child process in which flow runs are carried out: a request a line on standard input, an answer a line back."""

import sys
from pathlib import Path

from lifelaw_flows.service.processes import exit_with_parent, take_standard_output


def main() -> None:
    exit_with_parent()
    send = take_standard_output()

    from prefect import get_client
    from prefect.flow_engine import run_flow

    from lifelaw_flows.flow import report_on
    from lifelaw_flows.health.failures import failed_ending
    from lifelaw_flows.runs import events
    from lifelaw_flows.service.supervisor import RunRequest
    from lifelaw_flows.storage.run_ending import RunEnding

    for line in sys.stdin.buffer:
        request = RunRequest.model_validate_json(line)
        try:
            with get_client(sync_client=True) as client:
                flow_run = client.read_flow_run(request.flow_run)
            ending = run_flow(report_on, flow_run=flow_run, parameters=request.parameters.model_dump())
        except Exception as error:
            ending = failed_ending(Path(request.parameters.config).parent, request.lang, error)
        events.flush()
        send(RunEnding.model_validate(ending).model_dump_json())


if __name__ == "__main__":
    main()
