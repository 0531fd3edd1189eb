"""The first rows of each table with a role above each column, and what a change of role means as `column`."""

import glob
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from lifelaw.ingest.columns.given import MOMENT_ROLES, NAME_ROLES, Assignment, assignments
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.ingest.previews import PreviewRow, TablePreview
from lifelaw.options import Options
from lifelaw.result.common import Record
from lifelaw_flows.app.form import Values, header_as_value, on_one_line

# Roles that come from another option than `column`.
_OPTION_OF = {"group": "by", "factor": "factors"}
# Before a role, it adds the column to those that have the role; between headers, it joins them.
JOIN = "+"
_FIRST_ROWS = 6
_BAD_ROWS = 20
_SUGGESTED_VALUES = 40
_MOST_COLUMNS = 150


class ShownRoles(Record):
    """A table's roles as the page showed them. They come back with the form, so that a change can be recognised.

    `headers` are as `column` takes them. Among unlike tables, `files` are this one's, and `shared` are the headers
    that would name a column of another too.
    """

    headers: list[str]
    roles: list[str]
    files: list[str]
    shared: list[str]

    def headers_of(self, *roles: str) -> list[str]:
        return [header for header, role in zip(self.headers, self.roles, strict=False) if role in roles]

    def joinable(self, position: int) -> list[str]:
        """The roles of other columns to which this one can be added, as a clock time to a date."""
        others = [role for role in dict.fromkeys(self.roles) if role != self.roles[position]]
        return [role for role in others if role in (*MOMENT_ROLES, *NAME_ROLES)]

    @property
    def scopes(self) -> list[str]:
        """The `FILE:` prefixes that confine an assignment to this table. An empty one if there is no other table."""
        if not self.files:
            return [""]
        return [f"{_as_file_pattern(name)}:" for name in self.files]


def _as_file_pattern(name: str) -> str:
    """A file's name as an assignment can hold it: that ends at its first "=", which therefore becomes a wildcard."""
    if "=" in name:
        return glob.escape(name).replace("=", "?")
    return name


@dataclass(frozen=True)
class RoleGrid:
    """The tables that have one header, shown as one. `usual` roles are those of its layout, and `others` the rest."""

    names: list[str]
    layout: str | None
    shown: ShownRoles
    rows: list[PreviewRow]
    usual: list[str]
    others: list[str]
    columns_left_off: int


def grids(tables: Sequence[TablePreview], options: Options, repairable: bool) -> list[RoleGrid]:
    by_headers: dict[tuple[str, ...], list[TablePreview]] = {}
    for table in tables:
        by_headers.setdefault(tuple(_headers(table)), []).append(table)
    found = []
    for headers, alike in by_headers.items():
        other_headers = [other for other in by_headers if other != headers]
        found.append(_grid(alike, other_headers, options, repairable))
    return found


def _grid(
    alike: Sequence[TablePreview], other_headers: Sequence[Collection[str]], options: Options, repairable: bool
) -> RoleGrid:
    """The grid of tables with one header. It shows the rows of the first that has bad rows, or else of the first."""
    table = next((table for table in alike if table.bad_rows), alike[0])
    names = [table.name, *(other.name for other in alike if other is not table)]
    shown = _shown_roles(table, names, other_headers, options)
    rows = {row.number: row for row in (*table.rows[:_FIRST_ROWS], *table.bad_rows[:_BAD_ROWS])}
    usual = _roles_of([table.layout or options.layout or ""], repairable)
    every_role = dict.fromkeys([*_roles_of(list(LAYOUTS), repairable), *filter(None, shown.roles)])
    return RoleGrid(
        names=names,
        layout=table.layout,
        shown=shown,
        rows=[rows[number] for number in sorted(rows)],
        usual=usual,
        others=[role for role in every_role if role not in (*usual, *_OPTION_OF)],
        columns_left_off=len(table.header) - len(shown.headers),
    )


def _shown_roles(
    table: TablePreview, names: list[str], other_headers: Sequence[Collection[str]], options: Options
) -> ShownRoles:
    headers = _headers(table)
    elsewhere = set().union(*other_headers)
    return ShownRoles(
        headers=headers,
        roles=[role or _given_role(header, names, options) for header, role in zip(headers, table.roles, strict=False)],
        files=names if other_headers else [],
        shared=[header for header in headers if header in elsewhere or header.startswith("#")],
    )


def suggestions(tables: Sequence[TablePreview]) -> dict[str, list[str]]:
    """Every column by its header, with the first of its distinct values."""
    values: dict[str, list[str]] = {}
    for table in tables:
        for position, header in enumerate(_headers(table)):
            cells = [row.cells[position].strip() for row in table.rows if position < len(row.cells)]
            values.setdefault(header, []).extend(filter(None, cells))
    return {header: list(dict.fromkeys(cells))[:_SUGGESTED_VALUES] for header, cells in values.items()}


def with_roles(values: Values, shown: ShownRoles, chosen: Sequence[str]) -> Values:
    """The values after a table's roles were changed from those `shown` to those `chosen`. An empty role is none.

    Only earlier assignments are undone, never those made here, so two columns can swap their roles.
    """
    values = {name: list(typed) for name, typed in values.items()}
    kept = assignments(Options(column=tuple(values.get("column", ()))))
    added = []
    for header, old, new in zip(shown.headers, shown.roles, chosen, strict=False):
        if old == new:
            continue
        role = new.removeprefix(JOIN)
        kept = [assignment for assignment in kept if not _is_undone(assignment, shown, header, role)]
        _move_between_options(values, header, old, role)
        given = header if role == new else _joined(role, shown, chosen)
        added += _giving_up(old, shown, chosen) + _giving(role, given, shown)
    values["column"] = list(dict.fromkeys([*(assignment.written for assignment in kept), *added]))
    return {name: typed for name, typed in values.items() if typed}


def _joined(role: str, shown: ShownRoles, chosen: Sequence[str]) -> str:
    """The headers of all the columns that are to have this role, as one."""
    columns = zip(shown.headers, chosen, strict=False)
    return JOIN.join(header for header, new in columns if new.removeprefix(JOIN) == role)


def _move_between_options(values: Values, header: str, old: str, new: str) -> None:
    """Takes the header out of `by` or `factors`, or puts it in, where the old or the new role is one of theirs."""
    if option := _OPTION_OF.get(old):
        values[option] = [value for value in values.get(option, []) if value != header_as_value(option, header)]
    if option := _OPTION_OF.get(new):
        values.setdefault(option, []).append(header_as_value(option, header))


def _giving_up(role: str, shown: ShownRoles, chosen: Sequence[str]) -> list[str]:
    """The assignments that keep the reader from finding the role again in the column that has lost it."""
    if not role or role in _OPTION_OF:
        return []
    if role not in chosen:
        return [f"{scope}{role}=" for scope in shown.scopes]
    if role in (*MOMENT_ROLES, *NAME_ROLES) and shown.roles.count(role) > 1:
        return _giving(role, _joined(role, shown, chosen), shown)
    if role == "mode":
        return [f"mode={header}" for header, new in zip(shown.headers, chosen, strict=False) if new == "mode"]
    return []


def _giving(role: str, header: str, shown: ShownRoles) -> list[str]:
    """The assignments that give a column its role."""
    if not role or role in _OPTION_OF:
        return []
    # An assignment that names no file also holds for later exports, so files are named only if they must be.
    if header not in shown.shared:
        return [f"{role}={header}"]
    return [f"{scope}{role}={header}" for scope in shown.scopes]


def _is_undone(earlier: Assignment, shown: ShownRoles, header: str, role: str) -> bool:
    """Whether an earlier assignment must go, now that the column under `header` has been given `role`."""
    if earlier.file and shown.files and f"{earlier.file}:" not in shown.scopes:
        return False
    parts = [earlier.header] if earlier.header in shown.headers else earlier.header.split(JOIN)
    if header in parts:
        return True
    if earlier.role != role:
        return False
    if not earlier.header:
        return True
    # Only causes of failure may lie in several columns.
    return role != "mode" and set(parts) <= set(shown.headers)


def _headers(table: TablePreview) -> list[str]:
    """The name of each column: its header, or `#` and its number if that is empty or not its alone."""
    titles = [on_one_line(title) for title in table.header]
    return [
        title if title and titles.count(title) == 1 else f"#{number}"
        for number, title in enumerate(titles[:_MOST_COLUMNS], start=1)
    ]


def _given_role(header: str, file_names: Sequence[str], options: Options) -> str:
    """The role that the user gave this column, if any. A table that is refused has no others to show."""
    for assignment in assignments(options):
        if header in (assignment.header, *assignment.header.split(JOIN)) and assignment.file in ("", *file_names):
            return assignment.role
    return ""


def _roles_of(layouts: Sequence[str], repairable: bool) -> list[str]:
    roles: list[str] = []
    for name in layouts:
        if name not in LAYOUTS:
            continue
        for signature in LAYOUTS[name].signatures:
            if signature.repairable == repairable:
                roles += signature.roles
    return list(dict.fromkeys(roles))
