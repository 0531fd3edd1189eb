"""What the pages ask of a worker, and what it answers. `options` are as `Options.parse` takes them."""

from pathlib import Path
from typing import Literal, Self

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.ingest.previews import TablePreview
from lifelaw.result import Result
from lifelaw.result.common import Record
from lifelaw_flows.saved.reuse import Reused
from lifelaw_flows.saved.shelf import Headers


class Task(Record):
    """What a worker is asked to do. `handlers.py` has the function for each kind."""

    lang: str

    @property
    def ends_worker(self) -> bool:
        """Whether the worker is unfit for another task after this one."""
        return False


class PreviewFiles(Task):
    """Reads the files, to show how they are understood."""

    files: list[RenamedFile]
    options: dict[str, object]


class Offer(Record):
    """An answer to a question, which was tried and works."""

    options: dict[str, str | bool | list[str]]
    understood: str
    units: int | None
    failures: int | None


class ReadingQuestion(Record):
    """A doubt about the reading, which `option` settles. `faults` are the lines that name bad rows."""

    question: str
    text: str
    faults: list[str]
    option: str
    offers: list[Offer]


class ReadingCounts(Record):
    units: int
    failures: int
    groups: int
    rows: int
    set_aside: int


class FilesPreview(Record):
    """How the files are read. There are no `counts` if they are refused, for a `refusal` or over a question."""

    tables: list[TablePreview] = []
    counts: ReadingCounts | None = None
    understood: str = ""
    refusal: str = ""
    questions: list[ReadingQuestion] = []
    warnings: list[str] = []
    notes: list[str] = []
    age_unit: str | None = None
    repairable: bool = False


class MakeReport(Task):
    """Analyses the files, and writes the report's files into `folder`."""

    files: list[RenamedFile]
    options: dict[str, object]
    folder: Path


class ReportFacts(Record):
    """What the pages need to know of a finished report.

    `laws` are those that were fitted to each group that has any.
    """

    title: str
    age_unit: str | None
    laws: dict[str, list[str]]
    groups: int
    rows: int
    repairable: bool

    @classmethod
    def of(cls, result: Result) -> Self:
        fitted = {group.name: [fit.law for fit in group.fits if fit.status == "ok"] for group in result.groups}
        return cls(
            title=result.name,
            age_unit=result.reading.age_unit,
            laws={name: laws for name, laws in fitted.items() if laws},
            groups=len(result.groups),
            rows=result.reading.rows_read,
            repairable=any(group.repairable for group in result.groups),
        )


class FindExtremes(Task):
    """Finds the rows with the shortest and the longest times."""

    files: list[RenamedFile]
    options: dict[str, object]


class ExtremeRow(Record):
    """A row of a table, by its number, with its `cells` in words."""

    table: str
    row: int
    cells: str


class FoundExtremes(Record):
    rows: list[ExtremeRow]


class ReadHeaders(Task):
    """Finds the headers by which a later export of the same kind is recognised."""

    files: list[RenamedFile]
    options: dict[str, object]


class FoundHeaders(Record):
    headers: Headers


class FindSettings(Task):
    """Finds the settings for new files: of the analysis `name` in the project `root`, or of one with their headers."""

    root: Path
    files: list[RenamedFile]
    name: str | None


class FoundSettings(Record):
    reused: Reused | None


class ExportReport(Task):
    """Adds `report.<kind>` to a report's folder."""

    folder: Path
    kind: Literal["pdf", "docx", "xlsx"]
    options: dict[str, object]


class Calculate(Task):
    """Runs a calculator's command with these `arguments`, in a new `folder`.

    `files` holds the path of each file that they name. The `models` among those may name results of the project `root`.
    """

    calculator: str
    arguments: list[str]
    files: dict[str, Path]
    models: list[str]
    root: Path
    folder: Path = Path()

    @property
    def answer_folder(self) -> Path:
        return self.folder / "answer"


class Written(Record):
    """The folder into which a task has written its files."""

    folder: Path


class RunDataset(Task):
    """Runs a data set of the project. It first takes in the `files` of a new export, if there are any."""

    config: Path
    dataset: str
    lang_override: str | None
    files: list[RenamedFile] = []
    replaces: bool = False
    accept: bool = False

    @property
    def ends_worker(self) -> bool:
        # Prefect settles on its server once in a process.
        return True


class DatasetRun(Record):
    status: Literal["reported", "unchanged", "failed"]
