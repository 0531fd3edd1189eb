"""The columns that `--factors` keeps beside the records, as text until all the files have been read."""

from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader

FACTOR = "factor:"  # in front of a factor's header, among the columns of parsed rows and of details
_MOST_FACTORS = 40
_MOST_DISTINCT_SHARE = 0.6


def factor_columns(table: ColumnReader) -> list[Column]:
    header = table.header
    if table.options.factors == ("all",):
        return [column for column in unused_columns(table) if column.is_headed][:_MOST_FACTORS]
    return [header.columns[position] for position in header.roles.get("factor", [])]


def possible_factors(table: ColumnReader) -> list[str]:
    """Unused columns that sort the units into a few kinds, or hold a number for nearly each."""
    return [column.title for column in unused_columns(table) if _may_be_a_factor(column)]


def _may_be_a_factor(column: Column) -> bool:
    profile = column.profile
    if column.mentions("of_an_event"):
        return False  # it tells of a repair, and so follows from a failure
    if not column.is_headed or len(profile.counts) < 2 or 2 * profile.filled <= profile.rows:
        return False
    if profile.content == "text":
        return len(profile.counts) <= _MOST_DISTINCT_SHARE * profile.filled
    return profile.content == "number" and not profile.numbers_the_rows and column.concept in (None, "number")
