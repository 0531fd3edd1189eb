"""From a report to a data set of the project, with a schedule."""

import re
from collections.abc import Mapping
from contextlib import suppress
from zoneinfo import available_timezones

from fastapi import APIRouter
from starlette.responses import Response

from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw.support.storage import safe_name
from lifelaw.support.translation import Translator
from lifelaw_flows.app import tasks
from lifelaw_flows.app.project_edits import add_dataset
from lifelaw_flows.app.routes.report import Finished, finished
from lifelaw_flows.app.schedules import DAYS, cron_line
from lifelaw_flows.app.visit import Visit, go_to
from lifelaw_flows.project.config_file import read_project_file

router = APIRouter(prefix="/analyses/{name}/reports/{number}/regular")


@router.get("")
def offer(visit: Visit, name: str, number: str) -> Response:
    done, zone = finished(visit, name, number), ""
    with suppress(InputError):
        zone = read_project_file(visit.site.config, None).timezone
    usual = {"name": safe_name(done.made.title), "days": "weekly", "time": "06:00", "timezone": zone}
    return _page(visit, done, usual)


@router.post("")
def add(visit: Visit, name: str, number: str) -> Response:
    done, site, fields = finished(visit, name, number), visit.site, visit.fields
    dataset = fields.get("name", "").strip()
    try:
        if dataset != safe_name(dataset):
            raise InputError(visit.words("app.regular.bad_name", name=safe_name(dataset)))
        add_dataset(site.config, dataset, done.analysis.files, _keys(done, fields, visit.words), visit.words)
    except (InputError, OSError) as error:
        return _page(visit, done, fields, str(error))
    site.start_run(
        tasks.RunDataset(lang=visit.words.lang, config=site.config, dataset=dataset, lang_override=site.lang_override)
    )
    return go_to("/reports/")


def _keys(done: Finished, fields: Mapping[str, str], words: Translator) -> dict[str, object]:
    keys: dict[str, object] = {}
    if fields.get("days") in DAYS:
        clock = re.fullmatch(r"([01]\d|2[0-3]):([0-5]\d)", fields.get("time", ""))
        zone = fields.get("timezone", "").strip() or "UTC"
        if not clock:
            raise InputError(words("app.regular.bad_time"))
        if zone not in available_timezones():
            raise InputError(words("app.regular.bad_zone", zone=zone))
        keys |= {"schedule": cron_line(fields["days"], int(clock[1]), int(clock[2])), "timezone": zone}
    options = done.report.options
    keys |= options.given(Options) | {"lang": options.lang, "pdf": True, "xlsx": True}
    if fields.get("open_end"):
        keys.pop("as_of", None)
    return keys


def _page(visit: Visit, done: Finished, typed: Mapping[str, str], fault: str = "") -> Response:
    return visit.page(
        "regular",
        400 if fault else 200,
        analysis=done.analysis,
        done=done,
        typed=typed,
        fault=fault,
        days=DAYS,
        zones=sorted(available_timezones()),
        config=visit.site.config,
    )
