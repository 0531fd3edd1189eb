"""The `lifelaw` script: the library's commands, and those that need Prefect."""

from lifelaw import cli


def main() -> int:
    return cli.main()
