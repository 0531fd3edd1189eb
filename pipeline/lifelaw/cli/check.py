from lifelaw.cli import Commands


def register(commands: Commands) -> None:
    pass
