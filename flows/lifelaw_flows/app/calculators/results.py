"""The results from which a calculator in the browser may take a law."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lifelaw.support.errors import InputError
from lifelaw.support.storage import safe_name
from lifelaw_flows.app.site import Analysis, Report, Site
from lifelaw_flows.project.config import load_project
from lifelaw_flows.storage.store import Store


@dataclass(frozen=True)
class NamedResult:
    """A `result.json` at `path`, which the command line calls `argument`. `section` is the list that shows it."""

    label: str
    section: str
    path: Path
    argument: str


def key_of(analysis: Analysis, report: Report) -> str:
    return f"{analysis.id}/{report.id}"


def open_results(site: Site, wanted: str) -> dict[str, NamedResult]:
    """The last report of each open analysis, and an earlier one if its key is `wanted`."""
    results = {}
    for analysis in site.recent_analyses():
        for report in list(analysis.reports.values()):
            key, facts = key_of(analysis, report), report.job.answer
            if facts and (key == wanted or report is analysis.last_report):
                download = f"{safe_name(facts.title)}.json"
                results[key] = NamedResult(facts.title, "open", report.folder / "result.json", download)
    return results


def project_results(site: Site) -> dict[str, NamedResult]:
    """Those of the saved analyses and each data set's latest, by their paths within the project."""
    found = [(saved.name, "saved", site.shelf.path(saved) / "result.json") for saved in site.shelf.all()]
    with suppress(InputError):  # The project's page says what is wrong with it.
        project = load_project(site.config)
        for name, plan in project.plans.items():
            store = Store(project, plan)
            found += [(name, "regular", store.result(run.run)) for run in store.runs()[-1:]]
    results = {}
    for label, section, path in found:
        place = path.absolute().relative_to(site.config.parent.absolute()).as_posix()
        results[place] = NamedResult(label, section, path, place)
    return results
