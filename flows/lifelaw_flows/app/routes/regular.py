"""From a report to a data set of the project, with a schedule."""

from collections.abc import Mapping
from zoneinfo import available_timezones

from fastapi import APIRouter
from starlette.responses import Response

from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw.support.storage import safe_name
from lifelaw_flows.app import schedules
from lifelaw_flows.app.project_edits import add_dataset
from lifelaw_flows.app.routes.report import FinishedReport, finished_report
from lifelaw_flows.app.site import project_settings
from lifelaw_flows.app.visit import Visit, go_to

router = APIRouter(prefix="/analyses/{name}/reports/{number}/regular")


@router.get("")
def schedule_page(visit: Visit, name: str, number: str) -> Response:
    finished = finished_report(visit, name, number)
    zone = project_settings(visit.site.config).timezone
    usual = {"name": safe_name(finished.facts.title), **schedules.USUAL, "timezone": zone}
    return _page(visit, finished, usual)


@router.post("")
def add_to_project(visit: Visit, name: str, number: str) -> Response:
    """Makes the report's files and settings a data set of the project, and starts its first run."""
    finished = finished_report(visit, name, number)
    site, fields, words = visit.site, visit.fields, visit.words
    dataset = fields.get("name", "").strip()
    try:
        if dataset != safe_name(dataset):
            raise InputError(words("app.regular.bad_name", name=safe_name(dataset)))
        keys = schedules.keys_of(fields, words) | _option_keys(finished.report.options, fields)
        add_dataset(site.config, dataset, finished.analysis.files, keys, words)
    except (InputError, OSError) as error:
        return _page(visit, finished, fields, str(error))
    visit.run_dataset(dataset)
    return go_to("/reports/")


def _option_keys(options: Options, fields: Mapping[str, str]) -> dict[str, object]:
    """The keys of `lifelaw.toml` that repeat the report's settings, and have every run make the downloads."""
    keys = options.given(Options) | {"lang": options.lang, "pdf": True, "xlsx": True}
    if fields.get("open_end"):
        keys.pop("as_of", None)
    return keys


def _page(visit: Visit, finished: FinishedReport, typed: Mapping[str, str], fault: str = "") -> Response:
    return visit.page(
        "regular",
        400 if fault else 200,
        analysis=finished.analysis,
        finished=finished,
        typed=typed,
        fault=fault,
        days=schedules.choices(visit.words),
        zones=sorted(available_timezones()),
        config=visit.site.config,
    )
