"""The `lifelaw` command: the library's commands, with those of a project folder added."""

from collections.abc import Sequence

from lifelaw.cli import main as cli
from lifelaw_flows.cli.commands import register


def main(argv: Sequence[str] | None = None) -> int:
    return cli.main(argv, [register])
