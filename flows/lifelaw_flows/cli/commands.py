"""The commands of a project folder. Each imports what it needs as it runs, so that `--help` stays quick."""

import argparse
from pathlib import Path

from lifelaw.cli import main as cli
from lifelaw_flows.cli.like import add_like


def register(commands: cli.Commands) -> None:
    for name in ("analyze", "check"):
        add_like(commands.choices[name])

    app = commands.add_parser("app", help="go from a file to a report and a schedule, in the browser")
    app.add_argument("project", nargs="?", type=Path, default=Path(), help="a project's folder (default: here)")
    _add_listen_address(app, "--port")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    app.add_argument("--lang", choices=("en", "ru"), help="language of the pages, and of every report of the project")
    app.set_defaults(run=_app)

    init = commands.add_parser("init", help="make a project folder")
    init.add_argument("folder", nargs="?", type=Path, default=Path(), help="where (default: here)")
    init.set_defaults(run=_init)

    run = commands.add_parser("run", help="report on every data set of a project that has something new")
    serve = commands.add_parser("serve", help="run each data set on its schedule, with Prefect and the pages")
    notify = commands.add_parser("notify", help="send a project's unsent messages, or try its addresses")
    acknowledge = commands.add_parser("acknowledge", help="stop the reminders of the alarms and problems that stand")
    acknowledge.add_argument("dataset", nargs="?", metavar="DATASET", help="default: all, and the service itself")
    acknowledge.set_defaults(run=_acknowledge)
    for parser in (run, serve, notify, acknowledge):
        parser.add_argument("config", nargs="?", type=Path, default=Path("lifelaw.toml"), help="default: lifelaw.toml")
        parser.add_argument("--lang", choices=("en", "ru"), help="language of every report, whatever the file says")
    run.add_argument("--force", action="store_true", help="also rerun the data sets that are unchanged")
    run.add_argument("--accept", action="store_true", help="rerun, and take an export that has shrunk as right")
    run.add_argument("--only", action="append", default=[], metavar="NAME", help="just this data set (repeatable)")
    run.add_argument("--json", action="store_true", help="print what became of each data set as JSON")
    run.set_defaults(run=_run)
    serve.add_argument("--port", type=int, default=4200, help="of Prefect's server on 127.0.0.1 (default: 4200)")
    _add_listen_address(serve, "--app-port")
    serve.set_defaults(run=_serve)
    instead = notify.add_mutually_exclusive_group()
    instead.add_argument("--test", action="store_true", help="send every recipient a test message, with a report")
    instead.add_argument("--drop", action="append", metavar="NAME", help="drop this waiting message, or all")
    notify.set_defaults(run=_notify)

    repeat = commands.add_parser("repeat", help="compute a stored run's result.json again from data/processed/")
    repeat.add_argument("folder", type=Path, help="data/processed/<data set>/<run>")
    repeat.add_argument("--json", action="store_true", help="accepted for symmetry: the output is always JSON")
    repeat.set_defaults(run=_repeat)


def _add_listen_address(parser: argparse.ArgumentParser, port: str) -> None:
    parser.add_argument(port, type=int, metavar="N", help="of the pages (default: 4300, or any free one)")
    parser.add_argument("--host", help="open the pages to colleagues at this address of the machine, or at 0.0.0.0")


def _app(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.app.hosting import ListenAddress, run_app

    address = ListenAddress(arguments.host, arguments.port)
    run_app(arguments.project, arguments.lang, address, open_browser=not arguments.no_browser)
    return 0


def _init(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.starter import make_project

    config = make_project(arguments.folder)
    print(f"Made {config}, with a simulated example under data/raw/.\nIn that folder, try: lifelaw run")
    return 0


def _run(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.cli.run import run_and_print
    from lifelaw_flows.project.config import load_project

    project = load_project(arguments.config, arguments.lang)
    return run_and_print(project, arguments.only, arguments.force, arguments.accept, as_json=arguments.json)


def _notify(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.cli.notify import drop_unsent, send_unsent, try_addresses
    from lifelaw_flows.project.config import load_project

    project = load_project(arguments.config, arguments.lang)
    if arguments.drop:
        return drop_unsent(project, arguments.drop)
    return try_addresses(project) if arguments.test else send_unsent(project)


def _acknowledge(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.cli.notify import acknowledge
    from lifelaw_flows.project.config import load_project

    return acknowledge(load_project(arguments.config, arguments.lang), arguments.dataset)


def _serve(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.app.hosting import ListenAddress
    from lifelaw_flows.cli.serve import serve_project
    from lifelaw_flows.project.config import load_project

    address = ListenAddress(arguments.host, arguments.app_port)
    serve_project(load_project(arguments.config, arguments.lang), arguments.port, address)
    return 0


def _repeat(arguments: argparse.Namespace) -> int:
    from lifelaw_flows.storage.baselines import repeat

    print(repeat(arguments.folder).to_json())
    return 0
