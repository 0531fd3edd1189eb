"""The function that carries out each kind of task, by the same calls as the commands make."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from lifelaw.analysis.run import analyze_dataset, checked
from lifelaw.ingest import preview, read
from lifelaw.ingest.previews import TablePreview
from lifelaw.ingest.records.explanation import explanation
from lifelaw.options import Options
from lifelaw.report.exports import tables_of
from lifelaw.report.files import report_files
from lifelaw.report.imprint import issued
from lifelaw.report.pages.analysis import result_document
from lifelaw.report.render.pdf import as_pdf
from lifelaw.report.render.pictures import draw_all
from lifelaw.report.render.word import as_docx
from lifelaw.report.render.workbook import as_workbook
from lifelaw.result import Result
from lifelaw.result.common import Record
from lifelaw.support.errors import Advice, InputError
from lifelaw.support.storage import write_file, write_folder
from lifelaw.support.translation import Translator
from lifelaw_flows.app.calculators.running import run_calculator
from lifelaw_flows.app.extremes import extreme_rows
from lifelaw_flows.app.project_edits import add_export
from lifelaw_flows.app.wording import role_name
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.project.config import load_project
from lifelaw_flows.project.sources import find_sources
from lifelaw_flows.saved.reuse import headers_of, reuse_reading, reuse_whole
from lifelaw_flows.saved.shelf import Shelf
from lifelaw_flows.service.run_once import run_project

# Reports a stage, and the share of it that is done, if that is known.
Progress = Callable[[str, float | None], None]

# More than are shown, since the values that the form suggests come from them.
_ROWS_PREVIEWED = 200


def load_libraries() -> None:
    """Imports ahead of time what the library would import only when a step needs it."""
    for name in ("matplotlib.figure", "matplotlib.backends.backend_svg", "scipy.stats", "pandera.pandas"):
        import_module(name)


def preview_files(task: tasks.PreviewFiles, progress: Progress) -> tasks.FilesPreview:
    """How the files are read. The tables show their first rows, but the counts and questions concern them whole."""
    progress("reading", None)
    options, words = Options.parse({**task.options, "lang": task.lang}), Translator(task.lang)
    first = preview(task.files, options, _ROWS_PREVIEWED)
    try:
        if first.whole and first.refusal:
            raise InputError(first.refusal, first.advice)
        dataset = read(task.files, options)
    except InputError as error:
        questions = _questions(error.advice, words)
        refusal = "" if questions else words.error(str(error))
        return tasks.FilesPreview(
            tables=first.tables, questions=questions, refusal=refusal, repairable=first.repairable
        )
    reading = dataset.reading
    tables = first.tables if reading.rows_invalid else [_without_bad_rows(table) for table in first.tables]
    shown_as_questions = tuple(advice.text for advice in dataset.advice)
    return tasks.FilesPreview(
        tables=tables,
        counts=tasks.ReadingCounts(
            units=dataset.units,
            failures=dataset.failures,
            groups=dataset.records["group"].nunique(),
            rows=reading.rows_read,
            set_aside=reading.rows_set_aside,
        ),
        understood=explanation(reading, words),
        questions=_questions(dataset.advice, words),
        warnings=[text for text in dataset.warnings if not text.startswith(shown_as_questions)],
        notes=reading.notes,
        age_unit=reading.age_unit,
        repairable=dataset.repairable,
    )


def _without_bad_rows(table: TablePreview) -> TablePreview:
    """The table with no row marked as bad. One can seem so for want of another that lies beyond the first rows."""
    rows = [replace(row, reason=None, bad=False) if row.bad else row for row in table.rows]
    return replace(table, rows=rows, bad_rows=[])


def _questions(all_advice: Sequence[Advice], words: Translator) -> list[tasks.ReadingQuestion]:
    """The reader's doubts as questions. Those that the same answers settle become one."""
    by_answers: dict[tuple[str, ...], tasks.ReadingQuestion] = {}
    for advice in all_advice:
        question = _question(advice, words)
        answers = (advice.option, *(choice.flags for choice in advice.choices))
        if earlier := by_answers.get(answers):
            question = earlier.model_copy(update={"text": f"{earlier.text}\n{question.text}"})
        by_answers[answers] = question
    return list(by_answers.values())


def _question(advice: Advice, words: Translator) -> tasks.ReadingQuestion:
    """One doubt as a question. Where the command's sentence is about its flags, `app.reading` has another."""
    opening, *rest = advice.text.split("\n")
    key = f"app.{advice.cause.kind}"
    if words.knows(key):
        values = dict(advice.cause.values)
        if "role" in values:
            values["role"] = role_name(str(values["role"]), words)
        opening = words(key, **values)
    return tasks.ReadingQuestion(
        question=advice.question,
        text=" ".join([opening, *(line for line in rest if not line.startswith(" "))]),
        faults=[line.strip() for line in rest if line.startswith(" ")],
        option=advice.option,
        offers=[tasks.Offer.model_validate(vars(choice)) for choice in advice.choices],
    )


def make_report(task: tasks.MakeReport, progress: Progress) -> tasks.ReportFacts:
    progress("reading", None)
    options = checked(Options.parse(task.options))
    dataset = read(task.files, options)
    done = 0.0

    def advance(share: float) -> None:
        nonlocal done
        done = min(done + share, 1)
        progress("fitting", done)

    progress("fitting", 0)
    result = analyze_dataset(dataset, options, advance)
    progress("drawing", None)
    document = result_document(result, options.all_pages)
    write_folder(task.folder, report_files(result, document, dataset.set_aside, options, dataset.orders))
    return tasks.ReportFacts.of(result)


def find_extremes(task: tasks.FindExtremes, progress: Progress) -> tasks.FoundExtremes:
    return tasks.FoundExtremes(rows=extreme_rows(task.files, Options.parse(task.options)))


def read_headers(task: tasks.ReadHeaders, progress: Progress) -> tasks.FoundHeaders:
    return tasks.FoundHeaders(headers=headers_of(task.files, task.options))


def find_settings(task: tasks.FindSettings, progress: Progress) -> tasks.FoundSettings:
    shelf = Shelf(task.root)
    if task.name is None:
        return tasks.FoundSettings(reused=reuse_reading(shelf.all(), task.files))
    return tasks.FoundSettings(reused=reuse_whole(shelf.named(task.name), task.files))


def export_report(task: tasks.ExportReport, progress: Progress) -> tasks.Written:
    result = Result.load(task.folder / "result.json")
    options = Options.parse(task.options)
    document = issued(result_document(result, options.all_pages), options)
    if task.kind == "xlsx":
        content = as_workbook(document, tables_of(result))
    elif task.kind == "docx":
        content = as_docx(document, draw_all(document, png=True))
    else:
        pictures = {figure.stem: {"svg": figure.read_bytes()} for figure in task.folder.glob("figures/*.svg")}
        content = as_pdf(document, pictures or draw_all(document))  # A saved analysis keeps none.
    write_file(task.folder / f"report.{task.kind}", content)
    return tasks.Written(folder=task.folder)


def calculate(task: tasks.Calculate, progress: Progress) -> tasks.Written:
    progress("calculating", None)
    run_calculator(task)
    return tasks.Written(folder=task.answer_folder)


def run_dataset(task: tasks.RunDataset, progress: Progress) -> tasks.DatasetRun:
    project = load_project(task.config, task.lang_override)
    if task.files:
        progress("checking", None)
        # Nothing is ever taken out of data/raw/, so a file that cannot be read would fail every later run.
        plan = project.plan(task.dataset)
        earlier = [] if task.replaces else find_sources(project, plan)
        options = replace(plan.options, lang=task.lang, leave_out=() if task.replaces else plan.options.leave_out)  # type: ignore[arg-type]
        read([*earlier, *task.files], options)
        add_export(project, plan, task.files, task.replaces, Translator(task.lang))
        project = load_project(task.config, task.lang_override)
    progress("running", None)
    (summary,) = run_project(project, [task.dataset], force=False, accept=task.accept)
    return tasks.DatasetRun(status=summary.ending.status)


# Each function takes its own kind of task.
HANDLERS: dict[type[tasks.Task], Callable[[Any, Progress], Record]] = {
    tasks.PreviewFiles: preview_files,
    tasks.MakeReport: make_report,
    tasks.FindExtremes: find_extremes,
    tasks.ReadHeaders: read_headers,
    tasks.FindSettings: find_settings,
    tasks.ExportReport: export_report,
    tasks.Calculate: calculate,
    tasks.RunDataset: run_dataset,
}
