"""`result.json`: everything that a report is rendered from."""

import json
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ValidationError

from lifelaw.errors import InputError
from lifelaw.result.common import Part
from lifelaw.result.lives import CombinedModes, Comparison, Lives, Mode
from lifelaw.result.monitoring import Monitored
from lifelaw.result.reading import Reading
from lifelaw.result.repairable import Repairable


class Group(Monitored, Lives):
    modes: list[Mode] = []
    combined_modes: CombinedModes | None = None
    repairable: Repairable | None = None


class Settings(Part):
    lang: Literal["en", "ru"]
    by: str | None
    confidence: float
    bounds: str
    alpha: float
    resamples: int
    seed: int


class Result(Part):
    """One analysis. Its texts are in the language `settings.lang`."""

    format: Literal[1] = 1
    name: str
    warnings: list[str]
    settings: Settings
    reading: Reading
    comparison: Comparison | None = None
    groups: list[Group]

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        return self.model_dump_json()

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Open a stored `result.json`."""
        try:
            stored = json.loads(Path(path).read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be read as a result ({error}). Give the path of a result.json.") from None
        version = stored.get("format") if isinstance(stored, dict) else None
        if isinstance(version, int) and version > 1:
            raise InputError(f"{path}: format {version} is newer than this lifelaw reads. Upgrade lifelaw.")
        try:
            return cls.model_validate(stored)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))
            raise InputError(
                f"{path}: not a lifelaw result ({place}: {fault['msg']}). Run the analysis again."
            ) from None
