"""The columns that `--factors` keeps beside the records, as text until all the files have been read."""

from lifelaw.ingest.cells.vocabulary import mentions
from lifelaw.ingest.columns.concepts import Column
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader

FACTOR = "factor:"  # in front of a factor's header, among the columns of parsed rows and of details
_MOST_FACTORS = 40
_MOST_DISTINCT_SHARE = 0.6


def factor_columns(table: ColumnReader) -> list[Column]:
    header = table.header
    if table.options.factors == ("all",):
        return [column for column in unused_columns(table) if header.texts[column.position]][:_MOST_FACTORS]
    return [header.columns[position] for position in header.roles.get("factor", [])]


def possible_factors(table: ColumnReader) -> list[str]:
    """Unused columns that sort the units into a few kinds, or hold a number for nearly each."""
    found = []
    for column in unused_columns(table):
        profile = column.profile
        if mentions(column.title, "of_an_event"):
            continue  # it tells of a repair, and so follows from a failure
        kinds = profile.content == "text" and len(profile.counts) <= _MOST_DISTINCT_SHARE * profile.filled
        measure = profile.content == "number" and not profile.numbers_the_rows and column.concept in (None, "number")
        if (
            table.header.texts[column.position]
            and len(profile.counts) > 1
            and 2 * profile.filled > profile.rows
            and (kinds or measure)
        ):
            found.append(column.title)
    return found
