"""Doubts about the columns of a log of repairs. Decisive ones stop a log that came unannounced."""

from collections.abc import Sequence

import numpy as np

from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.column import Column, Evidence
from lifelaw.ingest.columns.contents import combinations, comes_evenly, gaps
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.marking import is_headed
from lifelaw.ingest.columns.proposals import as_status
from lifelaw.ingest.columns.texts import TextReader
from lifelaw.ingest.columns.unused import ask_about, ask_for_role, doubt_roles, filled_but_unused
from lifelaw.ingest.layouts.repairs.columns import PLAUSIBLE, POSSIBLE, machine_likeness
from lifelaw.ingest.layouts.repairs.failure_marks import may_tell_failures, tells_failures, unlikeliness, ways_to_read
from lifelaw.ingest.questions import roles_given
from lifelaw.support.errors import OptionValues

_UNDATED_SHARE = 0.1
_LONGEST_OUTAGE_SHARE = 0.2  # of the calendar
_TIMES_FINER = 3
_IDLE_SHARE = 0.25  # a log of outages has few of no length
# Machines that were moved have two sites; where names repeat, most have.
_SITES_FOR_A_NAME = 1.2
_SITES_FOR_A_MACHINE = 3
_PLACED_SHARE = 0.9  # every machine stands at some site
_FEWEST_ROWS = 10


def doubt_log(table: TextReader) -> None:
    unused = filled_but_unused(table)
    _doubt_kinds(table, unused)
    doubt_machines(table)
    if "duration" in table:
        _doubt_idle_rows(table)
    _doubt_even_steps(table)
    doubt_roles(table)
    start = table.column("down" if "down" in table else "time")
    if start.holds_dates:
        _doubt_undated_rows(table, start, unused)
        if {"up", "duration"} & set(table.roles):
            _doubt_long_outages(table, start)
    else:
        rivals = ("time", "date", "failed_on", "start", "down")
        ask_for_role(table, "time", [column for column in unused if column.concept in rivals], speculative=True)
    if not {"up", "duration"} & {*table.roles, *given_roles(table.options)}:
        ends = [column for column in unused if column.concept in ("up", "end")]
        ask_about(table, "up", ends, lambda end: [roles_given(down=start.title, up=end.title)], speculative=True)


def _doubt_kinds(table: TextReader, unused: Sequence[Column]) -> None:
    if {"kind", "status"} & {*table.roles, *given_roles(table.options)}:
        return
    if any(is_headed(column, "order_type") and column.profile.says_only("repair") for column in unused):
        return  # every order is a corrective one
    role = "kind" if "kind" in table.header.match.signature.roles else "status"
    modes = [table.column("mode")] if "mode" in table else []
    columns = [column for column in (*unused, *modes) if column.position not in table.header.selecting]
    telling = sorted(filter(tells_failures, columns), key=unlikeliness)
    possible = telling or list(filter(may_tell_failures, columns))
    ask_about(table, "kind", possible, lambda column: ways_to_read(column, role, columns), decisive=bool(telling))
    start = table.column("down" if "down" in table else "time")
    if not telling and start.words.has("inspected", "planned") and not start.words.has("failure", "down", "unplanned"):
        table.audit.absurd |= start.words.has("inspected")
        table.audit.ask("dates_of_upkeep", "repairable", decisive=True, column=start.title)


def _doubt_undated_rows(table: TextReader, start: Column, unused: Sequence[Column]) -> None:
    """A row with no date only lists its machine. With another date, it is likelier an event that is being lost."""
    undated = start.profile.rows - start.profile.filled
    others = [column for column in unused if column.holds_dates and not column.mentions("foreseen")]
    fuller = [
        column for column in others if column.profile.filled > start.profile.filled and column.concept != "installed"
    ]
    if (
        fuller
        and undated > _UNDATED_SHARE * start.profile.rows
        and not {"down", "time"} & set(given_roles(table.options))
    ):
        fuller.sort(key=lambda column: -column.profile.filled)
        proposals = [roles_given(time=column.title, duration="") for column in fuller[:2]]
        percent = round(100 * undated / start.profile.rows)
        table.audit.ask("undated_rows", "column", proposals, decisive=True, column=start.title, percent=percent)


def _doubt_long_outages(table: TextReader, start: Column) -> None:
    """Spells that last for much of the calendar are lives, or stays in one place."""
    if "up" in table:
        days, end = gaps(start, table.column("up")), table.column("up")
    else:
        end = table.column("duration")
        days = end.profile.values * DAYS_IN.get(table.options.duration_unit or age_unit_in(end.title) or "", np.nan)
    days = days[~np.isnan(days)]
    if days.size < _FEWEST_ROWS or end.words.has("down", "restored", "repair", "failure"):
        return
    if np.median(days) > max(_LONGEST_OUTAGE_SHARE * np.ptp(start.profile.days[~np.isnan(start.profile.days)]), 1):
        table.audit.absurd = True
        table.audit.ask("long_outages", "column", decisive=True, start=start.title, end=end.title)


def _other_names(table: TextReader) -> list[Column]:
    """The unused columns that could name machines, the likeliest first."""
    columns = [column for column in filled_but_unused(table) if len(column.profile.counts) > 1]
    ranked = sorted(columns, key=lambda column: (-machine_likeness(column), -len(column.profile.counts)))
    return [column for column in ranked if machine_likeness(column) >= POSSIBLE]


def doubt_machines(table: TextReader) -> None:
    others = _other_names(table)
    plausible = [column for column in others if machine_likeness(column) >= PLAUSIBLE]
    table.audit.overlap_remedies = _overlap_remedies(table, plausible if "unit" in table else others)
    if "unit" in given_roles(table.options):
        return
    if "unit" not in table:
        # Under a header in an unknown language, anything that recurs may be the machines.
        foreign = not table.column(table.header.match.signature.needs[0]).words.topics
        ask_about(table, "unit", plausible or others, _as_unit, speculative=True, decisive=bool(plausible) or foreign)
        return
    unit = table.column("unit")
    if unit.profile.has_blanks:
        names = [column for column in plausible if column.concept == "unit" and column.words.has("identity")]
        full = [column for column in names if not column.profile.has_blanks]
        table.audit.propose(*(roles_given(unit=column.title) for column in full[:1]))
    if unit.concept == "id" and not unit.profile.recurs:
        proposals = [*(roles_given(unit=column.title) for column in others[:2]), roles_given(unit="")]
        decisive = table.dialect.alone and unit.profile.filled >= _FEWEST_ROWS
        table.audit.ask("row_numbers", "column", proposals, decisive=decisive, column=unit.title)
        return
    _doubt_finer_names(table, unit, plausible)
    _doubt_sites(table, unit)


def _as_unit(column: Column) -> list[OptionValues]:
    return [roles_given(unit=column.title)]


def _doubt_finer_names(table: TextReader, unit: Column, plausible: Sequence[Column]) -> None:
    named = [column for column in plausible if column.mentions("identifier") or column.evidence > Evidence.GUESS]
    finer = [column for column in named if len(column.profile.counts) > len(unit.profile.counts)]
    # Beside an identifier with many times as many values, a few plain words are kinds of machine.
    of_kinds = unit.profile.content == "text" and not (unit.profile.holds_identifiers or unit.words.has("identity"))
    far_finer = any(len(column.profile.counts) >= _TIMES_FINER * len(unit.profile.counts) for column in finer)
    ask_about(table, "unit", finer, _as_unit, speculative=True, decisive=of_kinds and far_finer)


def _overlap_remedies(table: TextReader, plausible: Sequence[Column]) -> list[OptionValues]:
    """Should many outages overlap: those of a machine are one stop, and those of a line or a site are several."""
    if "unit" not in table:
        return [
            *(roles_given(unit=column.title) for column in plausible[:1]),
            {"overlaps": "each"},
            {"overlaps": "one"},
        ]
    unit = table.column("unit")
    finer = [roles_given(unit=f"{unit.title}+{column.title}") for column in plausible[:1]]
    if site := _splitting_site(table, unit):
        return [roles_given(unit=f"{site.title}+{unit.title}"), {"overlaps": "one"}, {"overlaps": "each"}]
    if unit.names_equipment:
        return [{"overlaps": "one"}, *finer, {"overlaps": "each"}]
    return [*finer, {"overlaps": "each"}, {"overlaps": "one"}]


def _splitting_site(table: TextReader, unit: Column) -> Column | None:
    """A column of places, under several of which the same names of machines occur."""
    sites = list(filter(_is_a_site, filled_but_unused(table)))
    if unit.profile.content != "number":
        # With more places than machines, they are places on a machine.
        sites = [site for site in sites if len(site.profile.counts) <= _SITES_FOR_A_MACHINE * len(unit.profile.counts)]
    splitting = [site for site in sites if combinations(site, unit) >= _SITES_FOR_A_NAME * len(unit.profile.counts)]
    return max(splitting, key=lambda column: combinations(column, unit), default=None)


def _doubt_sites(table: TextReader, unit: Column) -> None:
    """Machine 5 in one hall is not machine 5 in the next. Bare numbers surely repeat; names may have moved."""
    site = _splitting_site(table, unit)
    if site is None or "group" in table:
        return
    proposals = [roles_given(unit=f"{site.title}+{unit.title}")]
    decisive = unit.profile.content == "number" and unit.profile.numbers.min() <= 1
    table.audit.ask("names_repeat", "column", proposals, decisive=decisive, unit=unit.title, site=site.title)


def _is_a_site(column: Column) -> bool:
    if column.words.has("kind", "cause", "failure", "status", "count", "other_quantity"):
        return False
    if column.profile.filled < _PLACED_SHARE * column.profile.rows:
        return False
    return (
        column.mentions("place")
        and column.profile.recurs
        and (column.profile.whole or column.profile.content == "text")
    )


def _doubt_idle_rows(table: TextReader) -> None:
    """A sheet with a row for each day or shift has many in which nothing stopped."""
    length = table.column("duration")
    if {"kind", "status", "count"} & set(table.roles) or length.position in table.header.selecting:
        return
    share = np.mean(length.profile.values == 0) if length.profile.rows else 0
    if share >= _IDLE_SHARE:
        proposals = [{"where": (f"{length.title}>0",)}]
        table.audit.ask("idle_rows", "where", proposals, decisive=True, column=length.title, percent=round(100 * share))


def _doubt_even_steps(table: TextReader) -> None:
    start = table.column("down" if "down" in table else "time")
    if start.profile.rows < _FEWEST_ROWS or table.options.where:
        return
    if {"kind", "status", "count"} & set(table.roles):
        return
    if comes_evenly(start, table.column("unit") if "unit" in table else None):
        # With a length in each row, they may still be stops; with none, no failures come so.
        table.audit.absurd |= not {"up", "duration"} & set(table.roles)
        flags = [column for column in filled_but_unused(table) if column.profile.is_flag]
        proposals = [way for flag in flags for way in as_status(flag)]
        table.audit.ask("even_steps", "column", proposals, decisive=True, column=start.title)
