"""Finding the header row, and from it the layout and the column of each role."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.columns.column import Column, Evidence
from lifelaw.ingest.columns.given import given_roles, locate
from lifelaw.ingest.columns.header_rows import HeaderRow, by_listed_headers, by_shape, shipments_in_columns
from lifelaw.ingest.columns.joins import standing_alone
from lifelaw.ingest.columns.named import Named, columns_of, without_labels
from lifelaw.ingest.columns.profile import is_value
from lifelaw.ingest.columns.proposals import completions
from lifelaw.ingest.columns.roles import Match, Signature, best_match, matched
from lifelaw.ingest.questions import Refusal, quoted, refusal, roles_given
from lifelaw.options import Options
from lifelaw.support.errors import OptionValues, suggest

_HEADERS_LISTED = 40
_OF_SEVERAL_COLUMNS = ("mode", "cost", "part")


@dataclass(frozen=True)
class Header:
    """`roles` gives the positions of each role's `columns`; most roles have one. `body` lies below the header.

    `completions` are the readings to try if this table needs a companion and has none. `selecting` are the columns
    that --where reads.
    """

    texts: list[str]
    body: Cells
    columns: list[Column]
    match: Match
    roles: dict[str, list[int]]
    made_up: bool
    completions: list[OptionValues]
    selecting: list[int]

    @property
    def layout(self) -> str:
        return self.match.signature.layout

    def column(self, role: str) -> Column:
        return self.columns[self.roles[role][0]]

    def first_cell(self, role: str) -> int:
        """Where in a row of the table this role begins."""
        return min(self.column(role).sources)

    def role_of_each_column(self) -> dict[int, str]:
        """By position in the table. The first role is given of a column that has two."""
        roles = {column.position: "failed" for column in self.match.signature.counted(self.columns)}
        for role, positions in reversed(self.roles.items()):
            for position in positions:
                roles |= dict.fromkeys(self.columns[position].sources, role)
        return roles


def find_header(cells: Cells, options: Options, signatures: Sequence[Signature], alone: bool = True) -> Header:
    """A row of listed headers that makes a layout is taken at once. Failing that, the table's shape is asked."""
    by_words: list[tuple[HeaderRow, Header | Refusal]] = []
    for row in by_listed_headers(cells, options):
        outcome = _attempt(row, options, signatures, alone)
        if isinstance(outcome, Header) and _is_beyond_doubt(row, outcome):
            return _settled(outcome, options)
        if isinstance(outcome, Refusal) or not _may_be_a_record(row.texts) or _is_listed_once(outcome):
            by_words.append((row, outcome))
    outcomes = [_attempt(row, options, signatures, alone) for row in (*shipments_in_columns(cells), *by_shape(cells))]
    outcomes += [outcome for _, outcome in by_words]
    if headers := [outcome for outcome in outcomes if isinstance(outcome, Header)]:
        return _settled(min(headers, key=_doubtfulness), options)
    upright = [outcome for row, outcome in by_words if not row.body.sideways and not _may_be_a_record(row.texts)]
    for outcome in (*upright, *outcomes):
        if isinstance(outcome, Refusal):
            raise outcome
    raise refusal(options.lang, "empty", file=cells.name)


def _is_beyond_doubt(row: HeaderRow, header: Header) -> bool:
    return (
        header.match.weakest == Evidence.EXACT
        and not _may_be_a_record(row.texts)
        and not header.match.signature.partial
    )


def _is_listed_once(header: Header) -> bool:
    """A record may hold a word that is listed as a header, such as N; but then it often holds it several times."""
    titles = [column.title for columns in header.match.columns.values() for column in columns]
    return header.match.weakest == Evidence.EXACT and all(header.texts.count(title) <= 1 for title in titles)


def _may_be_a_record(texts: Sequence[str]) -> bool:
    written = list(filter(None, texts))
    return any(map(is_value, written)) or len(set(written)) < len(written)


def _doubtfulness(header: Header) -> tuple[bool, bool, bool]:
    """The first column of any upright table, turned on its side, begins with a header too."""
    is_guess = header.match.weakest == Evidence.GUESS and not header.made_up
    may_be_a_column = header.body.sideways and not header.made_up and _may_be_a_record(header.texts)
    return is_guess, may_be_a_column, header.match.signature.partial


def _attempt(row: HeaderRow, options: Options, signatures: Sequence[Signature], alone: bool) -> Header | Refusal:
    try:
        return _read_header(row, options, signatures, alone)
    except Refusal as refused:
        return refused


def _read_header(row: HeaderRow, options: Options, signatures: Sequence[Signature], alone: bool) -> Header:
    columns, named = columns_of(row, options)
    for refine in dict.fromkeys(signature.refine for signature in signatures):
        for column in refine(standing_alone(columns), named.roles, options):
            columns[column.position] = column
    columns = without_labels(columns, named)
    free = [column for column in standing_alone(columns) if not named.fills_a_role(column)]
    for_roles = [column for column in free if column.concept or column.position not in named.labels]
    matches = [
        matched(signature, for_roles, named.roles)
        for signature in signatures
        if signature.admits(columns, named.roles, row.body.sideways, options)
    ]
    match = best_match([match for match in matches if _may_be_taken(match, row)], alone)
    if match is None or (alone and match.signature.partial):
        raise _unknown_layout(row, free, matches, match, options)
    roles = _positions(match, named, options)
    if options.by and "group" not in roles and not match.signature.shares_groups:
        _refuse_missing_group(row, match, options, alone)
    proposals = list(completions(matches, free)) if match.signature.partial else []
    return Header(row.texts, row.body, columns, match, roles, row.made_up, proposals, named.selecting)


def _may_be_taken(match: Match, row: HeaderRow) -> bool:
    return row.trusted or bool(match.missing) or match.weakest > Evidence.GUESS


def _positions(match: Match, named: Named, options: Options) -> dict[str, list[int]]:
    """Those of the roles, the factors and the groups."""
    roles = {role: [column.position for column in columns] for role, columns in match.columns.items()}
    if named.factors:
        roles["factor"] = named.factors
    group = named.group
    if match.signature.shares_groups and not group:
        by_part = "part" in map(str.strip, (options.by or "").split(","))
        group = list(dict.fromkeys(named.some_of_group + (roles.get("part", roles.get("text", [])) if by_part else [])))
    if group:
        roles["group"] = group
    return roles


def _refuse_missing_group(row: HeaderRow, match: Match, options: Options, alone: bool) -> None:
    """A log of failures may take its groups from a register."""
    if not alone and (options.repairable or ("failed_on" in match.signature.needs and match.signature.partial)):
        return
    name, lang, by = row.body.name, options.lang, options.by or ""
    unknown = next((header for header in by.split(",") if not locate(header, row.texts, name, lang)), by)
    raise refusal(lang, "no_group", file=name, column=unknown, remedy=suggest(unknown, filter(None, row.texts)))


def _settled(header: Header, options: Options) -> Header:
    """Refuses a role that several columns fit equally well."""
    match = header.match
    for role, columns in match.columns.items():
        added_up = role in match.signature.summed and match.evidence[role] == Evidence.GIVEN
        if len(columns) == 1 or role in _OF_SEVERAL_COLUMNS or added_up:
            continue
        proposals = [roles_given(**{role: column.title}) for column in columns]
        if role == "status" and all(column.profile.whole for column in columns):
            proposals.append({"bins": "exact"})
        titles = quoted(column.title for column in columns)
        values = {"file": header.body.name, "role": role, "columns": titles}
        raise refusal(options.lang, "several", "column", proposals, **values).of_unknown_kind()
    return header


def _unknown_layout(
    row: HeaderRow, free: Sequence[Column], matches: Sequence[Match], partial: Match | None, options: Options
) -> Refusal:
    headers, name, lang = list(filter(None, row.texts)), row.body.name, options.lang
    for role, wanted in given_roles(options).items():
        for header in wanted:
            if not locate(header, row.texts, name, lang):
                return refusal(lang, "no_column", file=name, column=header, role=role, remedy=suggest(header, headers))
    needs = dict.fromkeys(" + ".join(match.signature.needs) for match in matches if match.signature.needs)
    if partial:
        key = f"lone_{partial.signature.layout}"
    elif row.made_up:
        key = "no_header"
    else:
        key = "no_layout" if needs else "no_such_layout"
    values = {"file": name, "columns": quoted(headers, _HEADERS_LISTED), "needs": "; ".join(needs)}
    return refusal(lang, key, "column", completions(matches, free), **values).of_unknown_kind()
