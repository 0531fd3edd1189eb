"""Finding the header row, and from it the layout and the column of each role."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.cells.vocabulary import plain
from lifelaw.ingest.columns.claims import with_claim_concepts
from lifelaw.ingest.columns.concepts import Column, Evidence, described
from lifelaw.ingest.columns.given import given_roles, locate
from lifelaw.ingest.columns.header_rows import HeaderRow, by_listed_headers, by_shape, shipments_in_columns
from lifelaw.ingest.columns.histories import refined
from lifelaw.ingest.columns.profile import is_value, profiles
from lifelaw.ingest.columns.proposals import completions
from lifelaw.ingest.columns.roles import Match, Signature, best_match, matched
from lifelaw.ingest.questions import Refusal, quoted, refusal, roles_given
from lifelaw.options import Options
from lifelaw.support.errors import OptionValues, suggest

_TIME_OF_DAY = re.compile(r"(?i)\d\d?(:\d\d){1,2} ?([ap]m)?")
_HEADERS_LISTED = 40
_OF_SEVERAL_COLUMNS = ("mode", "cost", "part")


@dataclass(frozen=True)
class Header:
    """`roles` gives each role's column; only `mode`, `cost`, `part`, `group` and `factor` may have several.

    `body` lies below the header. `clocks` gives, for a column of dates, the column that holds their times of day.
    `selecting` are the columns that --where reads.
    """

    texts: list[str]
    body: Cells
    columns: list[Column]
    match: Match
    roles: dict[str, list[int]]
    clocks: dict[int, int]
    made_up: bool
    completions: list[OptionValues]
    selecting: list[int]

    @property
    def layout(self) -> str:
        return self.match.signature.layout

    def role_of_each_column(self) -> dict[int, str]:
        """By position. The first role is given of a column that has two."""
        roles = {at: role for role, columns in reversed(self.roles.items()) for at in columns}
        roles |= {clock: roles[day] for day, clock in self.clocks.items() if day in roles}
        counted = self.match.signature.counted(self.columns)
        return {column.position: "failed" for column in counted} | roles


def find_header(cells: Cells, options: Options, signatures: Sequence[Signature], alone: bool = True) -> Header:
    """A row of listed headers that makes a layout is taken at once. Failing that, the table's shape is asked."""
    outcomes: list[tuple[HeaderRow, Header | Refusal]] = []
    for row in by_listed_headers(cells, options):
        outcome = _attempt(row, options, signatures, alone)
        listed = isinstance(outcome, Header) and outcome.match.weakest == Evidence.EXACT
        if isinstance(outcome, Header) and listed and not _may_be_a_record(row) and not outcome.match.signature.partial:
            return _settled(outcome, options)
        if listed or isinstance(outcome, Refusal) or not _may_be_a_record(row):
            outcomes.append((row, outcome))
    shaped = [
        (row, _attempt(row, options, signatures, alone)) for row in (*shipments_in_columns(cells), *by_shape(cells))
    ]
    ordered = [outcome for _, outcome in (*shaped, *outcomes)]
    headers = [outcome for outcome in ordered if isinstance(outcome, Header)]
    if headers:
        return _settled(min(headers, key=_doubtfulness), options)
    if not ordered:
        raise refusal(options.lang, "empty", file=cells.name)
    upright = [outcome for row, outcome in outcomes if not row.body.sideways and not _may_be_a_record(row)]
    raise next(outcome for outcome in (*upright, *ordered) if isinstance(outcome, Refusal))


def _may_be_a_record(row: HeaderRow) -> bool:
    written = list(filter(None, row.texts))
    return any(map(is_value, written)) or len(set(written)) < len(written)


def _doubtfulness(header: Header) -> tuple[bool, bool]:
    return header.match.weakest == Evidence.GUESS and not header.made_up, header.match.signature.partial


def _attempt(row: HeaderRow, options: Options, signatures: Sequence[Signature], alone: bool) -> Header | Refusal:
    try:
        return _read_header(row, options, signatures, alone)
    except Refusal as refused:
        return refused


def _read_header(row: HeaderRow, options: Options, signatures: Sequence[Signature], alone: bool) -> Header:
    texts, name = row.texts, row.body.name
    columns = with_claim_concepts(refined(described(texts, profiles(row.body), options), options), options)
    given = {}
    for role, headers in given_roles(options).items():
        found = [columns[at] for header in headers for at in locate(header, texts, name, options.lang)]
        # A role given for another file of the data set is passed over here; some file must have it.
        if found or not headers:
            given[role] = found
    group = locate(options.by, texts, name, options.lang) if options.by else []
    clocks = {column.position - 1: column.position for column in columns[1:] if _is_clock(column, columns)}
    taken = {*clocks.values(), *(column.position for found in given.values() for column in found)}
    factors = (
        []
        if options.factors == ("all",)
        else [at for each in options.factors for at in locate(each, texts, name, options.lang)]
    )
    shared = [at for each in (options.by or "").split(",") if each for at in locate(each, texts, name, options.lang)]
    named = {*(group or shared), *factors}
    # Naming a column for --by or --factors says what it is better than its words do.
    columns = [
        replace(column, concept=None) if column.position in named and column.evidence < Evidence.EXACT else column
        for column in columns
    ]
    free = [column for column in columns if column.position not in taken]
    matches = [
        matched(signature, [column for column in free if column.concept or column.position not in named], given)
        for signature in signatures
        if all(role in signature.roles or not found for role, found in given.items())
        and signature.admits(columns, options)
        and not (signature.shares_groups and row.body.sideways)
    ]
    usable = [match for match in matches if match.missing or row.trusted or match.weakest > Evidence.GUESS]
    match = best_match(usable, alone)
    if match is None or (alone and match.signature.partial):
        raise _unknown_layout(row, free, matches, match, options)
    roles = {role: [column.position for column in found] for role, found in match.columns.items()}
    if factors:
        roles["factor"] = factors
    if match.signature.shares_groups:
        by_part = "part" in map(str.strip, (options.by or "").split(","))
        if group := group or list(dict.fromkeys([*shared, *(roles.get("part", []) if by_part else [])])):
            roles["group"] = group
    elif group:
        roles["group"] = group
    elif options.by and (alone or not (options.repairable or match.signature.layout == "failure_list")):
        unknown = next(
            (each for each in options.by.split(",") if not locate(each, texts, name, options.lang)), options.by
        )
        raise refusal(options.lang, "no_group", file=name, column=unknown, remedy=suggest(unknown, filter(None, texts)))
    selecting = [at for each in options.conditions() for at in locate(each.header, texts, name, options.lang)]
    proposals = list(completions(matches, free)) if match.signature.partial else []
    return Header(texts, row.body, columns, match, roles, clocks, row.made_up, proposals, selecting)


def _settled(header: Header, options: Options) -> Header:
    """Refuses a role that several columns fit equally well."""
    for role, columns in header.match.columns.items():
        if len(columns) > 1 and role not in _OF_SEVERAL_COLUMNS:
            proposals = [roles_given(**{role: column.title}) for column in columns]
            if role == "status" and all(column.profile.whole for column in columns):
                proposals.append({"bins": "exact"})
            titles = quoted(column.title for column in columns)
            raise refusal(
                options.lang, "several", "column", proposals, file=header.body.name, role=role, columns=titles
            )
    return header


def _is_clock(column: Column, columns: Sequence[Column]) -> bool:
    """As "Start time" is after "Start date"; a length of time, such as "Repair time" after "Failure date", is not."""
    before = columns[column.position - 1]
    if set(plain(column.title).split()) - set(plain(before.title).split()) not in ({"time"}, {"время"}):
        return False
    return before.profile.content == "date" and bool(_TIME_OF_DAY.fullmatch(next(iter(column.profile.counts), "")))


def _unknown_layout(
    row: HeaderRow, free: Sequence[Column], matches: Sequence[Match], partial: Match | None, options: Options
) -> Refusal:
    headers, name, lang = [text for text in row.texts if text], row.body.name, options.lang
    for role, wanted in given_roles(options).items():
        for header in wanted:
            if not locate(header, row.texts, name, lang):
                return refusal(lang, "no_column", file=name, column=header, role=role, remedy=suggest(header, headers))
    concepts = {column.concept for column in free}
    repaired: list[OptionValues] = [{"repairable": True}]
    if {"down", "up"} <= concepts and not options.repairable:
        return refusal(lang, "outage_log", "repairable", repaired, file=name)
    proposals = list(completions(matches, free))
    recurring = any(column.concept == "unit" and column.profile.recurs for column in free)
    log_of_events = concepts & {"date", "failed_on", "down"} and (recurring or not proposals)
    if log_of_events and not options.repairable and not options.layout:
        proposals = [*repaired, *proposals]
    needs = dict.fromkeys(" + ".join(match.signature.needs) for match in matches if match.signature.needs)
    if partial:
        key = f"lone_{partial.signature.layout}"
    else:
        key = "no_header" if row.made_up else "no_layout" if needs else "no_such_layout"
    return refusal(
        lang, key, "column", proposals, file=name, columns=quoted(headers, _HEADERS_LISTED), needs="; ".join(needs)
    )
