"""Doubts about the roles: columns that were given none but could change the answer, and roles that were guessed."""

from collections.abc import Callable, Sequence

from lifelaw.ingest.cells.senses import FAILING
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.joins import standing_alone
from lifelaw.ingest.columns.proposals import as_status
from lifelaw.ingest.columns.texts import TextReader
from lifelaw.ingest.questions import quoted, roles_given
from lifelaw.support.errors import OptionValues

_MAY_BE_GUESSED = ("time", "unit", "installed", "failed_on", "interval", "failed")
# The concepts of the unused columns that are worth a word, by the role that they could have filled.
_COULD_FILL = {
    "entry": ("entry", "start"),
    "withdrawn": ("withdrawn", "censored", "removed"),
    "last_seen": ("last_seen",),
    "installed": ("installed",),
    "population": ("population",),
}
_MOST_COLUMNS = 3
_ONES_IN_COUNTS = 0.25  # most failures come singly


def unused_columns(table: TextReader) -> list[Column]:
    columns = table.header.columns
    used = [columns[position] for positions in table.roles.values() for position in positions]
    return [
        column
        for column in standing_alone(columns)
        if not any(column.sources <= other.sources for other in used) and not column.is_joined_name
    ]


def filled_but_unused(table: TextReader) -> list[Column]:
    return [column for column in unused_columns(table) if column.profile.filled]


def is_open(table: TextReader, role: str) -> bool:
    """Whether the layout has this role, and neither a column nor the user has settled it."""
    return role in table.header.match.signature.roles and role not in table and role not in given_roles(table.options)


def ask_about(
    table: TextReader,
    key: str,
    columns: Sequence[Column],
    proposals_for: Callable[[Column], list[OptionValues]],
    speculative: bool = False,
    decisive: bool = False,
) -> None:
    """Words are a doubt in themselves; a likeness of contents is none, unless the reading that it suggests works."""
    columns = columns[:_MOST_COLUMNS]
    if not columns:
        return
    by_contents = all(column.concept in (None, "number") for column in columns)
    table.audit.ask(
        f"unused_{key}",
        "column",
        [proposal for column in columns for proposal in proposals_for(column)],
        speculative=speculative or by_contents,
        decisive=decisive,
        columns=quoted(column.title for column in columns),
    )


def ask_for_role(table: TextReader, role: str, columns: Sequence[Column], speculative: bool = False) -> None:
    if role not in given_roles(table.options):
        ask_about(table, role, columns, lambda column: [roles_given(**{role: column.title})], speculative)


def doubt_roles(table: TextReader) -> None:
    """What any layout may doubt: guesses, counts, and dates or ages that bound a unit's watch."""
    header, unused = table.header, filled_but_unused(table)
    bare_list = header.made_up and len(header.columns) == 1
    for role in _MAY_BE_GUESSED:
        if header.match.evidence.get(role) == Evidence.GUESS and role in table and not bare_list:
            proposals = [] if role in header.match.signature.needs else [roles_given(**{role: ""})]
            table.audit.ask(f"guessed_{role}", "column", proposals, column=table.title(role))
    for role, concepts in _COULD_FILL.items():
        if is_open(table, role):
            ask_for_role(table, role, [column for column in unused if column.concept in concepts])
    if is_open(table, "count"):
        counts = [column for column in unused if _counts_units(column, unused, table)]
        ask_for_role(table, "count", counts, speculative="unit" in table)


def doubt_lives(table: TextReader) -> None:
    """The doubts of a table of lives: those of any layout, and what may tell failures or name units."""
    doubt_roles(table)
    unused = filled_but_unused(table)
    if is_open(table, "status") and "failed_on" not in table:
        modes = [table.column("mode")] if "mode" in table else []
        ask_about(table, "status", list(filter(_tells_failures, [*unused, *modes])), _as_mark_of_failure)
    if is_open(table, "unit") and not table.header.match.signature.partial:
        _doubt_names(table, unused)


def _doubt_names(table: TextReader, unused: Sequence[Column]) -> None:
    named = [column for column in unused if column.concept == "unit" and column.evidence > Evidence.GUESS]
    if not named:
        return
    if named[0].profile.recurs:
        table.audit.ask("recurring_unit", "repairable", [{"repairable": True}], speculative=True, column=named[0].title)
    elif not table.dialect.alone:
        table.audit.ask("unmatched_units", "column", [roles_given(unit=named[0].title)], column=named[0].title)


def _as_mark_of_failure(column: Column) -> list[OptionValues]:
    if column.concept == "mode":
        return [roles_given(status=column.title)]
    if column.concept in ("failed_on", "date"):
        return [roles_given(failed_on=column.title)]
    return as_status(column)


def _tells_failures(column: Column) -> bool:
    profile = column.profile
    if column.concept in (*STATUS, "kind", "flag") or profile.says_any("maintenance"):
        return len(profile.counts) > 1 or profile.has_blanks
    # A cause or a date that only some rows have may be what marks the failures.
    marks = column.concept in ("mode", "failed_on", "date") or profile.says_only(*FAILING, "yes")
    return profile.has_blanks and (marks or column.words.has("failure", "cause"))


def _counts_units(column: Column, unused: Sequence[Column], table: TextReader) -> bool:
    profile = column.profile
    if table.options.repairable:
        return column.concept == "failures" or (column.concept == "count" and column.evidence > Evidence.WORDS)
    if column.concept in ("count", "failures"):
        return True
    if column.concept != "number" or not profile.whole or "unit" in table:
        return False
    if len(unused) == 1 and not column.words.topics:
        return True
    mostly_ones = profile.counts["1"] >= _ONES_IN_COUNTS * profile.filled
    return bool(mostly_ones and profile.numbers.max() > profile.numbers.size)
