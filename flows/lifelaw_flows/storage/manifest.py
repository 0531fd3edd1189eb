"""`manifest.json`: what a run was made from, and the little of its result that the index page shows."""

import json
import platform
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Literal, Self

from lifelaw.analysis.monitoring.losses import Loss
from lifelaw.options import Options
from lifelaw.report.document import FindingText
from lifelaw.report.pages.analysis import page_of
from lifelaw.report.pages.front_page import leading_findings
from lifelaw.report.pages.outlook import alarm_lines
from lifelaw.report.pages.rolling import whole_rolling
from lifelaw.result import Group, Result
from lifelaw.result.common import Quantity, Record
from lifelaw.result.findings import Rolling
from lifelaw.result.outlook import PastForecast
from lifelaw.support.errors import InputError, check_format

FILE = "manifest.json"
RUN_NAME = "%Y-%m-%dT%H%M%SZ"
_LIBRARIES = ("lifelaw", "numpy", "scipy", "pandas", "pyarrow", "pandera", "lifelines", "statsmodels", "prefect")
_GROUPS_FOLLOWED = 6
_WINDOWS_FOLLOWED = 37


class GroupSummary(Record):
    """One group's `verdict` (a law's name, a verdict or a fleet's trend) and `headline` (its B10 life or MTBF)."""

    verdict: str | None
    headline: Quantity | None


class Lowest(Record):
    """The group whose headline figure is the least."""

    group: str
    headline: Quantity


class TrackRecord(Record):
    """The `past` forecasts of the `group` with the most failures, and how many were `made` and `held` in all groups."""

    group: str
    past: list[PastForecast]
    made: int
    held: int
    confidence: float


class Trend(Record):
    """The latest `rolling` figures of all the groups together, each over so many `months`, and the `required` ones."""

    rolling: list[Rolling]
    months: int
    required: dict[str, float]
    confidence: float
    one_sided: bool


class Summary(Record):
    """What the index shows of a result. `followed` holds the groups with the most failures."""

    repairable: bool
    age_unit: str | None
    as_of: str | None
    groups: int
    units: int
    failures: int
    alarms: list[str]
    followed: dict[str, GroupSummary]
    lowest: Lowest | None = None
    track_record: TrackRecord | None = None
    findings: list[FindingText] = []
    trend: Trend | None = None

    @classmethod
    def of(cls, result: Result) -> Self:
        groups = sorted(result.groups, key=lambda group: -group.failures)
        return cls(
            repairable=any(group.repairable for group in groups),
            age_unit=result.reading.age_unit,
            as_of=result.reading.as_of,
            groups=len(groups),
            units=sum(group.units for group in groups),
            failures=sum(group.failures for group in groups),
            alarms=alarm_lines(page_of(result), result),
            followed={
                group.name: GroupSummary(verdict=_verdict_of(group), headline=group.headline)
                for group in groups[:_GROUPS_FOLLOWED]
            },
            lowest=lowest_of({group.name: group.headline for group in groups}),
            track_record=_track_record_of(groups, result.settings.confidence),
            findings=leading_findings(page_of(result), result),
            trend=_trend_of(result),
        )


def _verdict_of(group: Group) -> str | None:
    """A law is named as the report's headline names it."""
    return group.leading.law if group.leading and not group.repairable else group.verdict


def _trend_of(result: Result) -> Trend | None:
    if not (rolling := whole_rolling(result)):
        return None
    required: dict[str, float] = {asked.kind: asked.least for asked in result.groups[0].requirements}
    settings = result.settings
    return Trend(
        rolling=rolling[-_WINDOWS_FOLLOWED:],
        months=settings.window,
        required=required,
        confidence=settings.confidence,
        one_sided=settings.one_sided,
    )


def _track_record_of(groups: Sequence[Group], confidence: float) -> TrackRecord | None:
    records = {group.name: group.forecast.track_record for group in groups if group.forecast}
    held = [past.held for record in records.values() for past in record]
    if not held:
        return None
    first = next(name for name, record in records.items() if record)
    return TrackRecord(group=first, past=records[first], made=len(held), held=sum(held), confidence=confidence)


def lowest_of(headlines: Mapping[str, Quantity | None]) -> Lowest | None:
    known = [
        Lowest(group=name, headline=headline)
        for name, headline in headlines.items()
        if headline and headline.estimate is not None
    ]
    return min(known, key=lambda group: group.headline.estimate or 0, default=None)


class Unlisted(Record):
    """`missing` of the `working` units of the export before are not in `file`, though that lists the others again."""

    file: str
    missing: int
    working: int


class Manifest(Record):
    """What a run was made from. `inputs` and `records` are SHA-256 hashes.

    `baseline` is the run that this one was compared with, unless `changed_settings` names options that made the two
    unlike. A run with `losses` or `unlisted` units is never a baseline. `problems` are the kinds of those that its
    report opens with.
    """

    format: Literal[1] = 1
    dataset: str
    run: str
    inputs: dict[str, str | None]
    records: str
    options: dict[str, object]
    seed: int
    versions: dict[str, str]
    baseline: str | None
    summary: Summary
    losses: list[Loss] = []
    problems: list[str] = []
    changed_settings: list[str] = []
    unlisted: Unlisted | None = None

    @property
    def has_shrunk(self) -> bool:
        return bool(self.losses or self.unlisted)

    @property
    def made_at(self) -> datetime:
        return datetime.strptime(self.run, RUN_NAME).replace(tzinfo=UTC)

    @classmethod
    def load(cls, folder: Path) -> Self:
        try:
            stored = json.loads((folder / FILE).read_bytes())
            check_format(stored, 1, folder / FILE)
            return cls.model_validate(stored)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{folder / FILE}: not the manifest of a run ({error}). Give a run's folder.") from None

    def made_from(self, inputs: dict[str, str | None], options: Options) -> bool:
        """Whether the run had these very inputs and options, and this version of lifelaw."""
        return (self.inputs, self.options, self.versions["lifelaw"]) == (inputs, recorded(options), version("lifelaw"))


def recorded(options: Options) -> dict[str, object]:
    """The options as a manifest holds them. The number of workers is left out, since it changes no result."""
    return {name: value for name, value in options.given(Options).items() if name != "workers"}


def versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}
