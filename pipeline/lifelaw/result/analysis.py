"""The result of one analysis, and its groups."""

import json
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import JsonValue, ValidationError

from lifelaw.result.common import Quantity, Record
from lifelaw.result.drivers import Factor, Period, Silence
from lifelaw.result.findings import Finding, LongOutage, Repeats, Rolling
from lifelaw.result.fixes import BeforeAfter
from lifelaw.result.lives import CombinedModes, Comparison, Lives, Mode
from lifelaw.result.outlook import Change, Forecast, Requirement
from lifelaw.result.reading import Reading
from lifelaw.result.repairable import MaintenanceEffect, Repairable
from lifelaw.result.warranty import Warranty
from lifelaw.result.workings import Workings
from lifelaw.support.errors import InputError, check_format


class Group(Lives):
    """For repairable equipment, the fits and curves are those of the times between failures.

    When no law fits, `fits_without_period` names one that does once the period that stands out most is left out.
    """

    modes: list[Mode] = []
    combined_modes: CombinedModes | None = None
    repairable: Repairable | None = None
    warranty: Warranty | None = None
    forecast: Forecast | None = None
    requirements: list[Requirement] = []
    changes: list[Change] = []
    by_period: list[Period] = []
    by_cohort: list[Period] = []
    fits_without_period: str | None = None
    silences: list[Silence] = []
    before_after: BeforeAfter | None = None
    rolling: list[Rolling] = []
    longest_outages: list[LongOutage] = []
    repeats: Repeats | None = None
    workings: Workings | None = None

    @property
    def headline(self) -> Quantity | None:
        """The figure to follow from run to run: the mean time between failures, or B10."""
        if self.repairable:
            return self.repairable.mtbf_now or self.repairable.mtbf
        if self.estimates:
            return self.estimates.b10
        # A result that was stored without estimates.
        if self.verdict in (None, "too_few_failures"):
            return None
        return next((life for life in (self.chosen or self).gamma_life if life.gamma == 90), None)

    @property
    def verdict(self) -> str | None:
        """In one word: a fleet's trend, the chosen law's name, or why there is none."""
        if self.repairable:
            return self.repairable.trend.verdict
        return (self.selection.law or self.selection.verdict) if self.selection else None

    @property
    def alarm(self) -> bool:
        return any(change.significant for change in self.changes) or any(
            requirement.verdict == "not_met" for requirement in self.requirements
        )


class Settings(Record):
    """`options` are all that differ from their defaults. A result with no `version` was made before findings were."""

    lang: Literal["en", "ru"]
    by: str | None
    confidence: float
    one_sided: bool = False
    bounds: str
    alpha: float
    resamples: int
    seed: int
    window: int = 12
    options: dict[str, JsonValue] = {}
    version: str | None = None


class Result(Record):
    """One analysis. Its texts are in the language `settings.lang`.

    `warnings` begins with those on the data set as a whole, and the last `group_warnings` of them are its groups'.
    `findings` have the most important first. With several groups, `rolling` is of them all together.
    """

    format: Literal[1] = 1
    name: str
    warnings: list[str]
    group_warnings: int = 0
    settings: Settings
    reading: Reading
    comparison: Comparison | None = None
    maintenance_effect: MaintenanceEffect | None = None
    factors: list[Factor] = []
    findings: list[Finding] = []
    rolling: list[Rolling] = []
    groups: list[Group]

    def to_dict(self) -> dict[str, Any]:
        """What `result.json` holds, as plain values.

        >>> lifelaw.analyze("data/raw/generator_fans.csv", laws="weibull").to_dict()["groups"][0]["failures"]
        12
        """
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        """The text of `result.json`.

        >>> lifelaw.analyze("data/raw/generator_fans.csv", laws="weibull").to_json()[:12]
        '{"format":1,'
        """
        return self.model_dump_json()

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Open a stored `result.json`, of this release or an earlier one.

        >>> page = lifelaw.analyze("data/raw/generator_fans.csv", laws="weibull").write("fans")
        >>> lifelaw.Result.load("fans/result.json").name
        'generator_fans'
        """
        try:
            stored = json.loads(Path(path).read_bytes())
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"{path}: cannot be read as a result ({error}). Give the path of a result.json.") from None
        check_format(stored, 1, path)
        try:
            return cls.model_validate(stored)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))
            raise InputError(
                f"{path}: not a lifelaw result ({place}: {fault['msg']}). Run the analysis again."
            ) from None
