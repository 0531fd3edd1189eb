"""One request as the routes see it: the site, the visitor's language and form, and the pages to answer with."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import IO, Annotated
from urllib.parse import quote

import jinja2
from fastapi import Depends
from markupsafe import Markup
from starlette.datastructures import FormData, ImmutableMultiDict, UploadFile
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app import controls, unpacking, uploads, wording
from lifelaw_flows.app.site import Analysis, Report, Site, project_settings
from lifelaw_flows.app.workers.pool import AnswerT, Job
from lifelaw_flows.app.workers.tasks import RunDataset, Task

LANGUAGES = {"en": "English", "ru": "Русский"}
LANGUAGE_COOKIE = "lifelaw-lang"
# Work that ends this soon needs no page of progress.
PATIENCE_SECONDS = 2
_MOST_FIELDS = 5000

TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader([jinja2.PackageLoader("lifelaw_flows.app"), jinja2.PackageLoader("lifelaw.report")]),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals.update(languages=LANGUAGES, uploads=uploads, form=controls, wording=wording)


class Refused(Exception):
    """Ends a request with a page of refusal. `key` is under `app.refused` in the catalogue."""

    def __init__(self, status: int, key: str) -> None:
        super().__init__(key)
        self.status, self.key = status, key


@dataclass(frozen=True)
class _Visit:
    request: Request
    site: Site
    words: Translator
    sent: FormData

    @property
    def fields(self) -> ImmutableMultiDict[str, str]:
        """The form's fields that hold text."""
        return ImmutableMultiDict([(name, value) for name, value in self.sent.multi_items() if isinstance(value, str)])

    @cached_property
    def files(self) -> list[tuple[str, IO[bytes]]]:
        return self.files_in("files")

    def files_in(self, field: str) -> list[tuple[str, IO[bytes]]]:
        """The name and content of each file uploaded in this field. Too many, or too much, is refused."""
        files = [file for file in self.sent.getlist(field) if isinstance(file, UploadFile) and file.filename]
        size = sum(file.size or 0 for file in files)
        if len(files) > uploads.MOST_FILES or size > uploads.MOST_BYTES:
            raise Refused(413, "too_large")
        unpacked = accumulate(unpacking.unpacked_bytes(file.file) for file in files)
        if any(so_far > unpacking.MOST_BYTES for so_far in unpacked):
            raise Refused(413, "unpacks")
        return [(str(file.filename), file.file) for file in files]

    def analysis(self, name: str) -> Analysis:
        if analysis := self.site.use(name):
            return analysis
        raise Refused(404, "gone")

    def report(self, analysis: Analysis, name: str) -> Report:
        if report := analysis.reports.get(name):
            return report
        raise Refused(404, "gone")

    def answer_to(self, task: Task, answer_type: type[AnswerT]) -> AnswerT:
        """Has a worker do a task that is short enough to wait for."""
        job = self.site.workers.start(task, answer_type)
        job.wait(None)
        if job.answer is None:
            raise InputError(self.reason(job))
        return job.answer

    def run_dataset(self, name: str) -> None:
        site = self.site
        site.start_run(
            RunDataset(lang=self.words.lang, config=site.config, dataset=name, lang_override=site.lang_override)
        )

    def page(self, template: str, status: int = 200, **context: object) -> Response:
        common = {"words": self.words, "right": self.request.state.right, "here": self._address_to_return_to()}
        return HTMLResponse(TEMPLATES.get_template(f"{template}.html").render(common | context), status)

    def _address_to_return_to(self) -> str:
        if self.request.method != "GET":  # The answer to a form has no address of its own.
            return "/"
        return f"{quote(self.request.scope['path'])}?{self.request.query_params}".rstrip("?")

    def refusal(self, key: str) -> str:
        limits = {
            "megabytes": uploads.MOST_MEGABYTES,
            "files": uploads.MOST_FILES,
            "gigabytes": unpacking.MOST_GIGABYTES,
        }
        return self.words(f"app.refused.{key}", **limits)

    def reason(self, job: Job) -> str:
        """Why a job that has ended has no answer."""
        if job.ending == "refused":
            return wording.without_flags(job.reason, self.words)
        return self.words(f"app.ending.{job.ending}", reason=job.reason)


def visit_of(request: Request, sent: FormData | None = None) -> _Visit:
    site = request.app.state.site
    return _Visit(request, site, Translator(_language(request, site)), sent or FormData())


async def _visit_with_form(request: Request) -> AsyncIterator[_Visit]:
    if request.method != "POST":
        yield visit_of(request)
        return
    # One file more than the limit is let through, to be refused in our own words.
    limits = {"max_files": uploads.MOST_FILES + 1, "max_fields": _MOST_FIELDS, "max_part_size": uploads.MOST_BYTES}
    async with request.form(**limits) as sent:
        yield visit_of(request, sent)


Visit = Annotated[_Visit, Depends(_visit_with_form)]


def _language(request: Request, site: Site) -> str:
    """The language of the page: the visitor's choice, or else the command's, the project's or the browser's."""
    for chosen in (request.cookies.get(LANGUAGE_COOKIE), site.lang_override):
        if chosen in LANGUAGES:
            return chosen
    settings = project_settings(site.config)
    if "lang" in settings.model_fields_set:
        return settings.lang
    wanted = request.headers.get("accept-language", "")[:2]
    return wanted if wanted in LANGUAGES else "en"


def go_to(address: str) -> Response:
    return RedirectResponse(address, 303)


def inner_html(page: str, tag: str) -> Markup:
    """The inside of an element of a page that the library has rendered, in which all text is already escaped."""
    return Markup(page.partition(f"<{tag}>")[2].rpartition(f"</{tag}>")[0])
