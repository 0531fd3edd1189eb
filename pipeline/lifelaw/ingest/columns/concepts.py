"""What one column is about, from its header's words and its contents together.

Concepts are the keys of the vocabulary's table `headers`, and three that only contents show: `flag`, a column of two
codes; `outcome`, failure modes among which survivors are named; and `number`, for which no word accounts.
"""

import re
from collections.abc import Sequence

from lifelaw.ingest.cells.senses import BOUNDED, FAILING, NOT_FAILING, names_a_survivor
from lifelaw.ingest.cells.vocabulary import heading, mentions, plain
from lifelaw.ingest.cells.words import Wording, wording
from lifelaw.ingest.columns.column import STATUS, Column, Evidence, Meaning
from lifelaw.ingest.columns.profile import Profile
from lifelaw.options import Options

_WHEN_DATES = {
    "failed": "failed_on",
    "start": "installed",
    "entry": "installed",
    "end": "last_seen",
    "removed": "last_seen",
}
_SERIAL_DATE = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_MOST_CODES = 3
_DATE_WORDS = ("date", "period", "age", "equipment", "event")
_OUTAGE_WORDS = ("failure", "down", "repair", *_DATE_WORDS)
_PLAIN_STATUS_WORDS = ("status", "event", "equipment", "seen", "removed")
_NO_AGE = ("other_quantity", "down", "repair", "restored", "planned", "identity", "period", "date", "returned")
_NO_NAME = ("other_thing", "failure", "event", "cause", "kind", "status", "planned", "down", "repair", "age")
# What whole numbers count, by the words of their header. The first that fits is taken.
_COUNTS = {
    "shipped": ("shipped",),
    "population": ("population",),
    "failures": ("failure",),
    "withdrawn": ("survivor", "censoring", "removed"),
    "count": ("count",),
}


def described(texts: Sequence[str], profiles: Sequence[Profile], options: Options) -> list[Column]:
    """A column for each header."""
    listed = {heading(text).concept for text in texts}
    columns = []
    for position, (text, profile) in enumerate(zip(texts, profiles, strict=True)):
        if not heading(text).concept:
            meaning = _by_words(wording(re.sub(r"^#\d+$", "", text)), profile, options.repairable)
        elif _is_a_minimum(text, texts):
            meaning = Meaning()
        elif concept := _of_listed_header(text, profile, listed, options):
            meaning = Meaning(concept, Evidence.EXACT)
        else:
            meaning = Meaning()
        columns.append(Column(position, text or f"#{position + 1}", profile, *meaning))
    return columns


def _is_a_minimum(text: str, texts: Sequence[str]) -> bool:
    """Beside "time max", "time min" is not in minutes."""
    name = plain(text)
    return name.endswith(" min") and name.removesuffix("min") + "max" in map(plain, texts)


def _of_listed_header(text: str, profile: Profile, listed: set[str | None], options: Options) -> str | None:
    """Some headers mean one thing over dates or ranges, and another over numbers or words."""
    concept, words = heading(text).concept, wording(text)
    if mentions(text, "restart") and listed & {"down", "up"} == {"down"}:
        return "up"  # the restart after a stop, not the first start
    if concept == "count" and words.has("other_quantity"):
        return None  # a frequency in hertz
    if concept == "time":
        return _of_listed_time(words, profile, options.repairable)
    if concept in _WHEN_DATES and _is_dated(concept, profile, listed, options.repairable):
        return _WHEN_DATES[concept]
    if concept in STATUS and not options.failed_value and profile.content == "text":
        concept = _of_listed_status(concept, words, profile)
    if concept == "mode" and not options.repairable and any(map(names_a_survivor, profile.counts)):
        return "outcome"
    return concept


def _of_listed_time(words: Wording, profile: Profile, repairable: bool) -> str:
    if profile.content == "range":
        return "interval"
    if profile.content == "date" and words.has("failure"):
        return "failed_on"
    if profile.content == "date" and not repairable:
        return "date"
    return "time"


def _is_dated(concept: str, profile: Profile, listed: set[str | None], repairable: bool) -> bool:
    """Whether a header such as "start" or "failed" stands over the dates of a life."""
    if repairable and concept in ("start", "end"):
        return False
    if profile.content == "date":
        return True
    if concept == "start" or "installed" not in listed:
        return False
    return profile.holds_years or all(_SERIAL_DATE.fullmatch(value) for value in profile.counts)


def _of_listed_status(concept: str | None, words: Wording, profile: Profile) -> str | None:
    if profile.tells_of_paperwork:
        return None
    # "Failure" over the names of parts says what failed, and not whether.
    if words.mentions("bare_failure") and len(words.words) == 1 and not profile.says_any("yes", "no", *FAILING):
        return "mode"
    return concept


def _by_words(words: Wording, profile: Profile, repairable: bool) -> Meaning:
    if profile.content == "empty":
        # A log in which nothing has failed yet still has its column of failure dates.
        return meaning_of_dates(words, repairable) if words.has("date") else Meaning()
    if _heads_shipments(words, profile):
        return Meaning("month", Evidence.WORDS)
    if _heads_dates(words, profile):
        return meaning_of_dates(words, repairable)
    if (status := _of_statuses(words, profile, repairable)).concept:
        return status
    if profile.content == "number":
        return _of_numbers(words, profile)
    if profile.holds_periods:
        return Meaning("month")
    if profile.content == "range" and not words.has("other_quantity", "identity", "equipment", "other_thing"):
        return Meaning("interval", Evidence.WORDS if words.has("age") else Evidence.GUESS)
    return _of_names(words)


def _heads_shipments(words: Wording, profile: Profile) -> bool:
    if words.has("count") or not (words.has("shipped") or words.has_only("period")):
        return False
    return profile.content == "date" or profile.holds_periods


def _heads_dates(words: Wording, profile: Profile) -> bool:
    if profile.content == "date":
        return True
    if words.has("date") and profile.holds_serial_dates:
        return True
    return words.has("date", "period", "installed") and not words.has("age") and profile.holds_periods


def _clear_if(words: Wording, concept: str, *topics: str) -> Meaning:
    """The concept is clear if the header speaks of nothing but these topics."""
    return Meaning(concept, Evidence.CLEAR if words.has_only(*topics) else Evidence.WORDS)


def meaning_of_dates(words: Wording, repairable: bool) -> Meaning:
    """What happened on the dates under a header with these words."""
    if words.has("other_quantity", "planned"):
        return Meaning("date")
    if words.has("installed"):
        return _clear_if(words, "installed", "installed", "start", "first", *_DATE_WORDS)
    return _of_ends(words, repairable) or _of_beginnings(words, repairable) or _of_plain_dates(words)


def _of_ends(words: Wording, repairable: bool) -> Meaning | None:
    repaired = repairable and words.has("repair") and not words.has("start", "end")
    if words.has("restored") or repaired:
        return _clear_if(words, "up", "restored", "end", *_OUTAGE_WORDS)
    last_seen = words.has("last") and (words.has("seen", "inspected") or words.mentions("latest"))
    if words.has("removed") or last_seen:
        return _clear_if(words, "last_seen", "removed", "last", "seen", *_DATE_WORDS)
    if not words.has("end"):
        return None
    if repairable:
        return _clear_if(words, "end", "end", *_OUTAGE_WORDS)
    return _clear_if(words, "last_seen", "end", "seen", *_DATE_WORDS)


def _of_beginnings(words: Wording, repairable: bool) -> Meaning | None:
    if words.has("failure") and words.has("last"):
        return Meaning("failed_on")
    if words.has("failure"):
        return _clear_if(words, "failed_on", "start", "first", *_OUTAGE_WORDS)
    if words.has("down"):
        return _clear_if(words, "down", "start", *_OUTAGE_WORDS)
    if words.has("start", "first"):
        return _clear_if(words, "start" if repairable else "installed", "start", "first", "seen", *_OUTAGE_WORDS)
    return None


def _of_plain_dates(words: Wording) -> Meaning:
    if words.has("acquired"):
        return Meaning("installed")
    if words.has("date", "age") and not words.has("last"):
        return Meaning("date", Evidence.WORDS)
    return Meaning("date")


def _of_statuses(words: Wording, profile: Profile, repairable: bool) -> Meaning:
    if not profile.senses or words.has("entry", "other_quantity") or profile.tells_of_paperwork:
        return Meaning()
    if profile.content == "number" or profile.is_flag:
        return _of_codes(words, profile)
    return _by_status_words(words, profile, repairable) or _by_status_header(words, profile, repairable)


def _by_status_words(words: Wording, profile: Profile, repairable: bool) -> Meaning | None:
    """By the words in the cells, such as "failed" or "preventive"."""
    both_sides = profile.says_any(*FAILING) and profile.says_any(*NOT_FAILING)
    all_known = profile.says_only(*FAILING, *NOT_FAILING)
    kinds_of_repair = repairable and profile.says_any("repair") and words.has("kind")
    if profile.says_any("maintenance") or kinds_of_repair:
        return Meaning("kind", Evidence.CLEAR if all_known and both_sides else Evidence.GUESS)
    if all_known and (both_sides or words.has("censoring", "survivor") or profile.says_any(*BOUNDED)):
        return Meaning("status", Evidence.CLEAR if words.has("censoring", "status", "event") else Evidence.WORDS)
    if not repairable and any(map(names_a_survivor, profile.counts)):
        return Meaning("outcome", Evidence.WORDS if words.has("failure", "cause") else Evidence.GUESS)
    return None


def _by_status_header(words: Wording, profile: Profile, repairable: bool) -> Meaning:
    if words.has("identity"):
        return Meaning()
    if words.has("censoring", "status", "event"):
        telling = words.has("censoring") or profile.says_any(*FAILING, "working")
        return Meaning("state", Evidence.WORDS if telling else Evidence.GUESS)
    of_work = words.has("planned", "repair", "down") or words.mentions("order")
    kinds_of_work = words.has("kind") and of_work and profile.recurs
    names_failures = profile.says_any(*FAILING) and not words.has("cause", "failure")
    return Meaning("kind") if repairable and (kinds_of_work or names_failures) else Meaning()


def _of_codes(words: Wording, profile: Profile) -> Meaning:
    if len(profile.senses) > _MOST_CODES or words.has("count"):
        return Meaning()
    if words.has("age", "identity", "equipment") and not profile.is_flag:
        return Meaning()
    if words.has("age") and not words.has("censoring", "status", "survivor"):
        return Meaning()
    if words.has("censoring"):
        return Meaning("censor", Evidence.WORDS)
    if profile.is_flag and (flag := _of_flags(words)):
        return flag
    if words.has("status") and words.has_only("failure", *_PLAIN_STATUS_WORDS):
        return Meaning("state", Evidence.WORDS)
    two_codes = len(profile.senses) == 2 and profile.recurs
    return Meaning("flag") if two_codes and profile.numbers.max(initial=0) <= 2 else Meaning()


def _of_flags(words: Wording) -> Meaning | None:
    """Every word must be accounted for, since "Seal failure" or "Previous failure" may be a factor."""
    if words.has("planned"):
        return Meaning("kind")
    if words.has("survivor") and words.has_only("survivor", "upper", *_PLAIN_STATUS_WORDS):
        return Meaning("censored", Evidence.CLEAR)
    if words.has("failure", "unplanned") and words.has_only("failure", "unplanned", *_PLAIN_STATUS_WORDS):
        return Meaning("failed", Evidence.CLEAR)
    if words.has("event") and words.has_only(*_PLAIN_STATUS_WORDS):
        return Meaning("status", Evidence.CLEAR)
    return None


def _of_numbers(words: Wording, profile: Profile) -> Meaning:
    if words.has("other_quantity"):
        return Meaning()
    if words.has("entry") and not words.has("identity", "count"):
        return _clear_if(words, "entry", "entry", "age", "lower")
    if words.has("age", "lower", "upper") and not words.has(*_NO_AGE):
        return _of_ages(words) if profile.may_be_ages or words.has("lower", "upper", "start") else Meaning()
    if words.has("identity") and words.has("equipment"):
        return _of_names(words)
    if profile.whole and (whole := _of_whole_numbers(words)).concept:
        return whole
    if words.has(*_NO_AGE, "other_thing", "cause", "kind") or profile.numbers_the_rows:
        return Meaning()
    headed_by_a_number = bool(words.words) and all(word.isdigit() for word in words.words)
    return Meaning("number") if profile.may_be_ages and not headed_by_a_number else Meaning()


def _of_whole_numbers(words: Wording) -> Meaning:
    if not words.has("identity", "cause", "kind", "period", "down", "repair"):
        for concept, topics in _COUNTS.items():
            if words.has(*topics):
                return _clear_if(words, concept, *topics, "count", "equipment", "event", "seen")
    return _of_names(words)


def _of_ages(words: Wording) -> Meaning:
    if words.has("survivor") or words.mentions("suspension"):
        if words.has("failure") or words.mentions("either"):
            return Meaning("time", Evidence.WORDS)
        return Meaning("withdrawn", Evidence.CLEAR if len(words.words) == 2 else Evidence.WORDS)
    for side in ("lower", "upper", "start", "end"):
        if words.has(side) and not words.has("since"):
            return _clear_if(words, side, side, "age", "failure")
    if words.has("installed") and not words.has("since"):
        return Meaning("entry")  # or a meter's reading, which would have to be taken off
    if words.has("inspected") or (words.has("last") and not words.has("failure", "seen")):
        return Meaning("time")  # perhaps not the age at failure
    return _clear_if(words, "time", "age", "failure", "event", "since", "installed", "removed", "count", "censoring")


def _of_names(words: Wording) -> Meaning:
    if words.has(*_NO_NAME):
        return Meaning()
    if words.has("equipment") and words.has("identity"):
        return Meaning("unit", Evidence.WORDS if words.mentions("name") else Evidence.CLEAR)
    if words.has("equipment"):
        return Meaning("unit", Evidence.WORDS if words.has_only("equipment") else Evidence.GUESS)
    if words.has("identity"):
        return Meaning("unit", Evidence.GUESS if words.mentions("label") else Evidence.WORDS)
    return Meaning()
