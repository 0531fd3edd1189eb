"""The columns of one table that the user's options name."""

from dataclasses import dataclass, replace

from lifelaw.ingest.columns.column import Column, Evidence
from lifelaw.ingest.columns.concepts import described
from lifelaw.ingest.columns.given import MOMENT_ROLES, NAME_ROLES, given_roles, locate
from lifelaw.ingest.columns.header_rows import HeaderRow
from lifelaw.ingest.columns.joins import as_one, with_joins
from lifelaw.ingest.columns.profile import profiles
from lifelaw.options import Options


@dataclass(frozen=True)
class Named:
    """`roles` are from --column. The others are positions: of --by if the table has all its columns (`group`), of
    those that it has (`some_of_group`), of --factors, and of --where (`selecting`)."""

    roles: dict[str, list[Column]]
    group: list[int]
    some_of_group: list[int]
    factors: list[int]
    selecting: list[int]

    @property
    def labels(self) -> set[int]:
        return {*(self.group or self.some_of_group), *self.factors}

    def fills_a_role(self, column: Column) -> bool:
        taken = (given for columns in self.roles.values() for given in columns)
        return any(column.sources <= given.sources for given in taken)


def columns_of(row: HeaderRow, options: Options) -> tuple[list[Column], Named]:
    """The columns under this header row, with those that are joined from them."""

    def positions(*headers: str) -> list[int]:
        return [at for header in headers if header for at in locate(header, row.texts, row.body.name, options.lang)]

    moment_roles = (*MOMENT_ROLES, "time") if options.repairable else MOMENT_ROLES
    given = given_roles(options)
    no_moments = {at for role in given if role not in moment_roles for at in positions(*given[role])}
    columns = with_joins(described(row.texts, profiles(row.body), options), no_moments, options)
    roles: dict[str, list[Column]] = {}
    for role, headers in given.items():
        found = []
        for header in headers:
            members = [columns[at] for at in positions(header)]
            if members and role in (*moment_roles, *NAME_ROLES):
                members = [as_one(members, role in NAME_ROLES, columns, options)]
            found += members
        # A role given for another file of the data set is passed over here; some file must have it.
        if found or not headers:
            roles[role] = found
    by = options.by or ""
    named = Named(
        roles,
        group=positions(by),
        some_of_group=positions(*by.split(",")),
        factors=[] if options.factors == ("all",) else positions(*options.factors),
        selecting=positions(*(condition.header for condition in options.conditions())),
    )
    return columns, named


def without_labels(columns: list[Column], named: Named) -> list[Column]:
    """Naming a column for --by or --factors says what it is better than its words do."""
    return [
        replace(column, concept=None)
        if column.position in named.labels and column.evidence < Evidence.EXACT
        else column
        for column in columns
    ]
