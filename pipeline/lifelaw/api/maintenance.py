"""`lifelaw.plan.maintenance`."""

from collections.abc import Sequence
from pathlib import Path

from lifelaw.calculators.maintenance.plan import check_options, maintenance_plan, plan_options
from lifelaw.ingest import read
from lifelaw.ingest.formats import Source
from lifelaw.options import Options
from lifelaw.result.maintenance import MaintenancePlan
from lifelaw.support.storage import write_folder


def maintenance(
    source: Source | Sequence[Source],
    /,
    *,
    cost_ratio: float | None = None,
    downtime_cost: float | None = None,
    lead_time: float | None = None,
    out: str | Path | None = None,
    **options: object,
) -> MaintenancePlan:
    """One action for each part of each class of equipment, from an export of work orders.

    Parameters
    ----------
    source : one or more paths, a database URL, or a DataFrame
    cost_ratio : how many planned changes one failure costs, where the log does not say
    downtime_cost : of an hour
    lead_time : the time that a spare takes to come; gives the stock to keep
    out : a folder in which to write the page and the workbook
    **options
        The reading options of `analyze`, and `shape`, `parts`, `confidence`, `seed`, `title` and `lang`.

    Examples
    --------
    >>> plan = lifelaw.plan.maintenance("data/raw/simulated_plant.csv", failed_value="PM01")
    >>> plan.parts[0].part, plan.parts[0].action
    ('seal', 'replace')
    """
    given = Options.parse({"cost_ratio": cost_ratio, "downtime_cost": downtime_cost, "lead_time": lead_time, **options})
    check_options(given)
    dataset = read(source, plan_options(given))
    plan = maintenance_plan(dataset, given)
    if out is not None:
        from lifelaw.report.maintenance_files import plan_files

        write_folder(Path(out), plan_files(plan, dataset, given))
    return plan
