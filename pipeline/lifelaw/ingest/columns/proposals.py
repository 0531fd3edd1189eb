"""Readings worth trying where the table does not say which is right."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from lifelaw.ingest.cells.senses import FAILING, NOT_FAILING, sense_of
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.roles import Match
from lifelaw.ingest.questions import roles_given
from lifelaw.support.errors import OptionValues

_MOST_COLUMNS = 4
_MOST_VALUES = 4
_MOST_READINGS = 6
_DATE_ROLES = ("installed", "failed_on", "last_seen", "down", "up")


def failed_values(senses: Mapping[str, str | None]) -> list[OptionValues]:
    """Ways to say which of these status words are failures. None if some may be bounds, or open a watch."""
    unknown = tuple(word for word, sense in senses.items() if sense not in (*FAILING, *NOT_FAILING))
    if any(sense_of(word) in ("left", "right", "within", "watch_start") for word in unknown):
        return []
    known = tuple(word for word, sense in senses.items() if sense in FAILING)
    if known:
        choices = [known, (*known, *unknown)] if len(unknown) <= _MOST_VALUES else [known]
    elif len(unknown) < len(senses):
        choices = [unknown]
    else:
        choices = [(word,) for word in (sorted(unknown, reverse=True) if len(unknown) == 2 else unknown[:_MOST_VALUES])]
    return [{"failed_value": words} for words in dict.fromkeys(choices) if words]


def as_status(column: Column, role: str = "status") -> list[OptionValues]:
    given = roles_given(**{role: column.title})
    if column.concept == "outcome" or column.profile.says_only(*FAILING, *NOT_FAILING):
        return [given]
    return [{**given, **values} for values in failed_values(column.profile.senses)]


def completions(matches: Sequence[Match], columns: Sequence[Column]) -> Iterator[OptionValues]:
    """Each proposed layout, with the roles that it lacks given to columns whose contents suit them."""
    dated = any(column.profile.content == "date" for column in columns)
    for match in sorted(matches, key=lambda match: len(match.missing) - len(match.columns)):
        if not (match.signature.proposed and match.missing):
            continue
        free = [column for column in columns if column.position not in match.positions or column.concept == "last_seen"]
        suited = [
            [column for column in free if _suits(column, role, match, dated)][:_MOST_COLUMNS] for role in match.missing
        ]
        flags = [column for column in free if column.concept == "flag"]
        lacks_status = "status" in match.signature.roles and not {"status", "failed_on"} & {
            *match.columns,
            *match.missing,
        }
        for picked in islice(
            (combination for combination in product(*suited) if _in_order(combination)), _MOST_READINGS
        ):
            roles = {role: column.title for role, column in zip(match.missing, picked, strict=True)}
            if flags and lacks_status:
                given = roles_given(**roles, status=flags[0].title)
                yield from ({**given, **values} for values in failed_values(flags[0].profile.senses))
            else:
                yield roles_given(**roles)


def _suits(column: Column, role: str, match: Match, dated: bool) -> bool:
    if role in _DATE_ROLES or (match.signature.repairable and column.profile.content == "date"):
        return column.profile.content == "date" and not column.mentions("foreseen")
    if role == "failed":
        return column.concept in ("number", "count") and column.profile.whole
    # Beside dates, a number that no word calls an age is more likely a size or a price.
    return (
        role == "time"
        and column.concept in ("time", "end", *(() if dated else ("number",)))
        and column.profile.may_be_ages
    )


def _in_order(picked: Sequence[Column]) -> bool:
    """No column twice; and a later date is never filled in more often than the one that it follows."""
    filled = [column.profile.filled for column in picked]
    return len({column.position for column in picked}) == len(picked) and filled == sorted(filled, reverse=True)
