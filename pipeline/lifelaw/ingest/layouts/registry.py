"""The layouts. Of two that fit a table equally well, the earlier is taken."""

from collections.abc import Collection
from dataclasses import replace

from lifelaw.ingest.columns.given import check_roles
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.layouts.counts import grouped, grouped_rows, warranty
from lifelaw.ingest.layouts.histories import machines, replacements, snapshots
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.lives import age_columns, age_lists, ages, dated
from lifelaw.ingest.layouts.repairs import logs, operating_time, totals
from lifelaw.ingest.questions import refusal
from lifelaw.options import Options
from lifelaw.support.errors import suggest

_IN_ORDER = (
    warranty.WARRANTY,
    dated.DATED,
    grouped.GROUPED,
    grouped_rows.GROUPED_ROWS,
    ages.INTERVALS,
    age_lists.AGE_LISTS,
    ages.AGES,
    age_columns.AGE_COLUMNS,
    totals.TOTALS,
    logs.OUTAGES,
    logs.EVENTS,
    replacements.REPLACEMENTS,
    snapshots.SNAPSHOTS,
    machines.MACHINES,
    operating_time.OPERATING_TIME,
    dated.REGISTER,
    dated.FAILURE_LIST,
)
LAYOUTS = {layout.name: layout for layout in _IN_ORDER}


def checked_reading(options: Options) -> Options:
    """Refuses unknown roles and layouts. A layout of repairs brings `repairable` with it."""
    signatures = [signature for layout in LAYOUTS.values() for signature in layout.signatures]
    check_roles(options, {"event", *(role for signature in signatures for role in signature.roles)})
    if options.layout is None:
        return options
    whole = [name for name, layout in LAYOUTS.items() if layout.reduce]
    if options.layout not in whole:
        raise refusal(options.lang, "unknown_layout", layout=options.layout, remedy=suggest(options.layout, whole))
    repairable = {signature.repairable for signature in LAYOUTS[options.layout].signatures}
    if options.repairable and True not in repairable:
        raise refusal(options.lang, "layout_of_lives", layout=options.layout)
    return options if False in repairable else replace(options, repairable=True)


def signatures_for(options: Options) -> list[Signature]:
    layouts = [layout for layout in LAYOUTS.values() if not layout.on_request]
    if options.layout:
        asked = LAYOUTS[options.layout]
        layouts = [asked, *(LAYOUTS[name] for name in asked.joins if not LAYOUTS[name].reduce)]
    return [
        replace(signature, layout=layout.name, refine=layout.refine)
        for layout in layouts
        for signature in layout.signatures
        if signature.repairable == options.repairable
    ]


def leading_layout(names: Collection[str], options: Options) -> Layout | None:
    """The one that makes records of tables in all these layouts."""
    possible = dict.fromkeys(signature.layout for signature in signatures_for(options))
    layouts = (LAYOUTS[name] for name in sorted(possible, key=lambda name: name not in names))
    return next((layout for layout in layouts if layout.reduce and set(names) <= {layout.name, *layout.joins}), None)
