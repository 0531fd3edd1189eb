"""Giving roles to columns. Each way in which the table could be read is scored as a whole, and the best is taken."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from lifelaw.ingest.cells.senses import FAILING, NOT_FAILING
from lifelaw.ingest.cells.vocabulary import heading, plain
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.options import Options

# The columns that the user gave each role. A role with none is to stay unfilled.
Given = Mapping[str, list[Column]]
Refinement = Callable[[Sequence[Column], Given, Options], Sequence[Column]]

# For these, any of several fitting columns will do; for the others a wrong pick would change the numbers.
_LENIENT_ROLES = ("unit", "mode", "kind")
# The least evidence on which a role is filled that the layout could do without. Less is only warned of.
_ENOUGH = {"unit": Evidence.WORDS, "status": Evidence.WORDS, "population": Evidence.EXACT}
_OF_FAILURES = ("failed_on", "down", "installed", *STATUS)


def _no_columns(columns: Sequence[Column]) -> list[Column]:
    return []


def unrefined(columns: Sequence[Column], given: Given, options: Options) -> Sequence[Column]:
    return columns


@dataclass(frozen=True)
class Signature:
    """One set of columns by which a layout is known.

    `roles` gives the concepts that can fill each role, the most fitting first; with none, only the user can fill it.
    The table must have the roles in `needs`, and pass `fits`. It is then never taken for a layout that this `outranks`.
    A `partial` table is no data set without another. `listed_only` roles are not inferred from words, and `summed`
    ones may be given several columns, which are added up.
    A wide table also needs `counted` columns, which hold failures and are headed by their periods or intervals.
    If nothing fits, columns are tried in the needs of the `proposed` signatures, as advice.
    A table that `shares_groups` need not have every column of --by, since another of its data set may.
    In a log `of_work`, a status that is not known may as well name planned work as a failure.
    """

    needs: tuple[str, ...]
    roles: Mapping[str, tuple[str, ...]]
    fits: Callable[[Sequence[Column], Options], bool] = lambda columns, options: True
    counted: Callable[[Sequence[Column]], list[Column]] = _no_columns
    outranks: tuple[str, ...] = ()
    repairable: bool = False
    partial: bool = False
    proposed: bool = False
    listed_only: tuple[str, ...] = ()
    summed: tuple[str, ...] = ()
    shares_groups: bool = False
    of_work: bool = False
    # The registry fills these in from the layout.
    layout: str = ""
    refine: Refinement = unrefined

    def admits(self, columns: Sequence[Column], given: Given, sideways: bool, options: Options) -> bool:
        if any(given[role] and role not in self.roles for role in given) or (self.shares_groups and sideways):
            return False
        return self.fits(columns, options) and (self.counted is _no_columns or bool(self.counted(columns)))


@dataclass
class Match:
    """One reading of a table. A role has several `columns` if they were given so, or if they fit equally well."""

    signature: Signature
    columns: dict[str, list[Column]] = field(default_factory=dict)
    evidence: dict[str, Evidence] = field(default_factory=dict)

    @property
    def missing(self) -> list[str]:
        return [role for role in self.signature.needs if role not in self.columns]

    @property
    def weakest(self) -> Evidence:
        """The evidence for the least sure of the roles that are needed."""
        needed = (self.evidence[role] for role in self.signature.needs)
        return min(Evidence.EXACT, min(needed, default=Evidence.CLEAR))

    @property
    def positions(self) -> set[int]:
        return {column.position for columns in self.columns.values() for column in columns}

    def score(self) -> tuple[int, int]:
        """Listed headers beat inferred ones, which beat guesses; then the more columns explained, the better."""
        if self.weakest == Evidence.EXACT:
            return Evidence.EXACT, 0
        return min(self.weakest, Evidence.WORDS), len(self.columns)


def matched(signature: Signature, columns: Sequence[Column], given: Given) -> Match:
    """`columns` are those that the user has not given a role."""
    match, free = Match(signature), list(columns)
    for role, concepts in signature.roles.items():
        if role in given:
            found = given[role]
        else:
            fitting = [column for column in free if column.concept in concepts and _may_fill(column, role, signature)]
            found = _fittest(role, concepts, fitting) or _guessed(role, signature, free)
        if found:
            match.columns[role] = found
            match.evidence[role] = Evidence.GIVEN if role in given else found[0].evidence
            # A column of outcomes gives the status and the mode alike.
            free = [column for column in free if column not in found or column.concept == "outcome"]
    return match


def _may_fill(column: Column, role: str, signature: Signature) -> bool:
    if column.concept == "kind" and role == "status":
        return column.profile.says_any(*FAILING) and column.profile.says_only(*FAILING, *NOT_FAILING)
    if column.concept == "machine":
        return True
    if column.evidence == Evidence.EXACT or role in signature.needs:
        return role != "unit" or column.evidence > Evidence.GUESS
    if role in signature.listed_only or (role == "unit" and not names_units(column, signature.repairable)):
        return False
    if column.concept == "outcome":
        return column.evidence >= Evidence.WORDS
    return column.evidence >= _ENOUGH.get(role, Evidence.CLEAR)


def names_units(column: Column, repairable: bool) -> bool:
    """A number that is not said to be a machine's may be the record's, which no other row or file shares."""
    if repairable:
        return column.names_equipment or column.profile.recurs
    # Lives that share a name, such as those of one machine's parts, are still lives of their own.
    return column.names_equipment and not column.profile.recurs


def _fittest(role: str, concepts: tuple[str, ...], columns: list[Column]) -> list[Column]:
    """The best of these columns for the role; or all that are equally good, if a wrong pick would matter."""

    def unfitness(column: Column) -> tuple[int, int]:
        order = concepts.index(column.concept or "")
        if role in _LENIENT_ROLES:
            return order, -column.evidence
        if role == "status":
            return column.concept in ("outcome", "kind"), -column.evidence
        return -column.evidence, order

    ranked = sorted(columns, key=lambda column: (*unfitness(column), heading(column.title).rank))
    best = [column for column in ranked if unfitness(column) == unfitness(ranked[0])]
    if role == "part":
        return best  # its name and its position
    headed_so = [column for column in best if plain(column.title) == role]
    if role in _LENIENT_ROLES or len(headed_so) == 1:
        return (headed_so or best)[:1]
    return best


def _guessed(role: str, signature: Signature, free: list[Column]) -> list[Column]:
    """The age, if only one column could be it, whatever its header."""
    if role != "time" or signature.needs != ("time",):
        return []
    if any(column.profile.content == "date" or column.concept == "flag" for column in free):
        return []
    filled = [column for column in free if column.profile.filled and not column.profile.numbers_the_rows]
    if len(filled) == 1 and filled[0].profile.may_be_ages and _may_list_ages(filled[0]):
        return [replace(filled[0], evidence=Evidence.WORDS)]
    numbers = [column for column in free if column.concept == "number"]
    return numbers if len(numbers) == 1 else []


def _may_list_ages(column: Column) -> bool:
    """Of a table's only column. Under "failures" it lists their ages, since there is nothing to count them by."""
    return column.words.has("failure") or column.times_repairs


def best_match(matches: Sequence[Match], alone: bool) -> Match | None:
    """Among equals the first wins. A table that is not `alone` may well be a register or a list of failures."""
    found = [match for match in matches if not match.missing and not (alone and _is_a_supplement(match))]
    outranked = {layout for match in found for layout in match.signature.outranks}
    found = [match for match in found if match.signature.layout not in outranked]
    whole = [match for match in found if not match.signature.partial]
    companion = max((match for match in found if match.signature.partial), key=Match.score, default=None)
    if not whole:
        return companion
    best = max(whole, key=Match.score)
    if companion and best.weakest < Evidence.EXACT and _is_companion(companion, best, alone):
        return companion
    # Clear words that explain one more column outweigh listed headers that explain fewer.
    fuller = (match for match in whole if match.weakest == Evidence.CLEAR and match.positions > best.positions)
    return next(fuller, best)


def _is_a_supplement(match: Match) -> bool:
    """Of a reading that makes sense only beside another table, and then prevails."""
    return match.signature.partial and bool(match.signature.outranks)


def _is_companion(companion: Match, rival: Match, alone: bool) -> bool:
    units = companion.columns["unit"][0].profile
    if companion.signature.repairable and (alone or units.recurs):
        return False
    if alone:
        return rival.weakest == Evidence.GUESS and companion.weakest > Evidence.GUESS
    more = (columns[0] for columns in rival.columns.values() if columns[0].position not in companion.positions)
    return not any(column.concept in _OF_FAILURES and column.evidence > Evidence.GUESS for column in more)
