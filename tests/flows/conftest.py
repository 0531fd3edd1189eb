"""A mail server and a webhook on loopback, and a project that is run with no Prefect server."""

import email
import email.policy
import json
import logging
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock

import pytest
from aiosmtpd.controller import Controller

from tests.flows.projects import Folder, free_port


class MailServer:
    """It refuses the mailboxes in `unknown`, and a message of over `most_bytes`. Its password is `password`."""

    def __init__(self):
        self.port, self.received, self.recipients, self._controller = free_port(), [], [], None
        self.url = f"mailto://127.0.0.1:{self.port}?from=lifelaw@example.org&to=ann@example.org"
        self.unknown, self.most_bytes, self.password = set(), 1 << 30, "50%25 p@ss/%ab#"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return f"550 5.1.1 <{address}>: no such user at mx.example.org"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if len(envelope.content) > self.most_bytes:
            return "552 5.3.4 Message too big"
        self.recipients += envelope.rcpt_tos
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def start(self):
        self._controller = Controller(
            self,
            "127.0.0.1",
            self.port,
            server_hostname="localhost",
            ready_timeout=60,
            auth_require_tls=False,
            auth_callback=lambda mechanism, account, password: password.decode() == self.password,
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None


class Webhook(BaseHTTPRequestHandler):
    """Its server answers with the `status` that it finds for a message, and keeps those that it took."""

    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.tries += 1
        self._answer(message)

    def do_GET(self):
        self._answer({"title": self.path})

    def _answer(self, message):
        status = self.server.status(message)
        if status == 200:
            self.server.received.append(message)
        self.send_response(status)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def mail():
    server = MailServer()
    server.start()
    yield server
    server.stop()


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.received, server.url = [], f"json://127.0.0.1:{server.server_port}/hook"
        server.tries, server.status = 0, lambda message: 200
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def prefect_home(tmp_path_factory):
    """Prefect settles on its folder when it is imported."""
    with mock.patch.dict("os.environ", PREFECT_HOME=str(tmp_path_factory.mktemp("prefect"))):
        import prefect  # noqa: F401


@pytest.fixture
def offline(prefect_home, lifelaw_command, tmp_path, monkeypatch):
    """A project whose `run` is the real command in this process, with the flow and its tasks as plain functions."""
    from prefect import Task

    from lifelaw_flows import flow
    from lifelaw_flows.health.failures import failed_ending
    from lifelaw_flows.runs import events, tasks, update
    from lifelaw_flows.service import run_once

    def run_flow(flows, plan, parameters):
        try:
            return flow.report_on.fn(**parameters.model_dump())
        except Exception as error:
            return failed_ending(tmp_path, plan.options.lang, error)

    def run(*arguments):
        status, out, _ = lifelaw_command("run", "--json", *arguments)
        return status, {summary["dataset"]: summary for summary in json.loads(out)["datasets"]}

    for name, task in vars(tasks).items():
        if isinstance(task, Task):
            monkeypatch.setattr(tasks, name, task.fn)
    for module in (update, tasks):
        monkeypatch.setattr(module, "get_run_logger", lambda: mock.Mock(logging.Logger))
    for name in ("emit_event", "create_markdown_artifact"):
        monkeypatch.setattr(events, name, mock.Mock())
    monkeypatch.setattr(run_once._FlowRunner, "run", run_flow)
    folder = Folder(tmp_path)
    folder.run = run
    return folder
