"""Doubts about a table of ages that reads well."""

import numpy as np

from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.texts import TextReader
from lifelaw.ingest.columns.unused import ask_about, ask_for_role, doubt_lives, filled_but_unused
from lifelaw.ingest.questions import roles_given
from lifelaw.support.errors import OptionValues

_FEWEST_TIES = 2
_MOST_OTHER_TIES = 0.1  # share of the other ages; with more, the ages are just coarse


def doubt_dated_lives(table: TextReader) -> None:
    doubt_lives(table)
    ages = [column for column in filled_but_unused(table) if column.concept == "time"]
    ask_for_role(table, "time", ages, speculative=True)


def doubt_ages(table: TextReader) -> None:
    doubt_dated_lives(table)
    unused = filled_but_unused(table)

    def as_lists(column: Column) -> list[OptionValues]:
        return [{"layout": "age_lists", **roles_given(time=table.title("time"), suspended=column.title)}]

    if "suspended" not in given_roles(table.options):
        ask_about(table, "suspended", [column for column in unused if column.concept == "withdrawn"], as_lists)
    doubt_stresses(table)
    if not ({"status", "failed_on"} & set(table.roles) or table.options.stopped_at or table.options.population):
        _doubt_ties_at_the_top(table)


def doubt_stresses(table: TextReader) -> None:
    """Lives under several stresses share no law."""
    for column in filled_but_unused(table):
        levels = column.profile.numbers.size
        of_a_test = levels > 1 and 2 * levels <= column.profile.filled
        if column.mentions("stress") and of_a_test and "group" not in table and not table.options.factors:
            proposals = [{"by": column.title}]
            table.audit.ask("stresses_pooled", "by", proposals, column=column.title, count=levels)


def _doubt_ties_at_the_top(table: TextReader) -> None:
    """A test that is stopped leaves its survivors all at one age."""
    ages = table.column("time").profile.values
    values, rows = np.unique(ages[np.isfinite(ages)], return_counts=True)
    if values.size < 2 or rows[-1] < _FEWEST_TIES or np.mean(rows[:-1] > 1) > _MOST_OTHER_TIES:
        return
    if rows[-1] > rows[:-1].max():
        age = f"{values[-1]:.15g}"
        table.audit.ask("ties_at_top", "stopped_at", [{"stopped_at": age}], count=int(rows[-1]), age=float(age))
