"""`lifelaw init`: a project folder that runs as it is."""

from importlib.resources import files
from pathlib import Path

from lifelaw.support.errors import InputError
from lifelaw.support.storage import write_file
from lifelaw_flows.project.config import hide_state_from_git


def make_project(folder: Path) -> Path:
    """Makes the folders, the example and `lifelaw.toml`, and gives that file's path. Nothing is replaced."""
    config = folder / "lifelaw.toml"
    if config.exists():
        raise InputError(f"{config} already exists. Edit it, or give another folder.")
    for made in ("data/raw", "data/processed", "reports"):
        (folder / made).mkdir(parents=True, exist_ok=True)
    for name, place in (("simulated_pumps.csv", "data/raw/example/simulated_pumps.csv"), ("lifelaw.toml", config.name)):
        if not (folder / place).exists():
            write_file(folder / place, (files("lifelaw_flows.starter") / name).read_bytes())
    hide_state_from_git(folder)
    return config
