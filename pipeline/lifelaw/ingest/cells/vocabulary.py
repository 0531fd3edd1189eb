"""What headers and cell words mean. The words themselves are data, in `languages/`."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

DAYS_IN = {
    "seconds": 1 / 86400,
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "months": 365.25 / 12,
    "quarters": 365.25 / 4,
    "years": 365.25,
    "thousand_hours": 1000 / 24,
}
_LANGUAGES = ("en", "ru", "systems", "es", "pt", "de", "fr")
_LONGEST_HEADER = 100  # anything longer is prose
_LEAST_USUAL = 1000  # a rank below that of any listed header
_LATIN_ACCENTS = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
_AGE_CONCEPTS = ("time", "entry", "lower", "upper", "start", "end", "interval", "last_inspected", "down", "up")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Heading:
    """Among headers of one concept, a lower `rank` is the more usual."""

    concept: str | None = None
    rank: int = 0
    unit: str | None = None


@lru_cache(maxsize=1 << 14)
def plain(text: str) -> str:
    """Lower-case words with single spaces between them, and Latin letters without their accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    if not spaced.isascii():
        spaced = unicodedata.normalize("NFC", _LATIN_ACCENTS.sub("", unicodedata.normalize("NFD", spaced)))
    return " ".join(re.findall(r"[^\W_]+", spaced.replace("ё", "е")))


@cache
def _languages() -> list[dict[str, dict[str, str]]]:
    folder = files("lifelaw.ingest.cells") / "languages"
    return [tomllib.loads((folder / f"{name}.toml").read_text("utf-8")) for name in _LANGUAGES]


@cache
def entries(table: str, meaning: str) -> tuple[str, ...]:
    """Those of every language, for one meaning."""
    lists = (language.get(table, {}).get(meaning) for language in _languages())
    return tuple(entry.strip() for listed in lists if listed for entry in listed.split(","))


@cache
def meanings(table: str) -> dict[str, tuple[str, int]]:
    """Each phrase of one table of the vocabulary, with its meaning and its rank among those of that meaning."""
    phrases: dict[str, tuple[str, int]] = {}
    for language in _languages():
        for meaning, listed in language.get(table, {}).items():
            for phrase in map(str.strip, listed.split(",")):
                found = meaning, entries(table, meaning).index(phrase)
                phrases.setdefault(phrase, found)
                if table == "headers":
                    phrases.setdefault("".join(phrase.split()), found)
    return phrases


def spellings(*meanings: str) -> str:
    """A regular expression, for Python and Arrow alike, that matches any entry of these under `spellings`."""
    listed = sorted((entry for meaning in meanings for entry in entries("spellings", meaning)), key=len, reverse=True)
    escaped = (re.sub(r"([.$\\])", r"\\\1", entry) for entry in listed)
    return "(?:" + "|".join(escaped).replace("*", "[a-zа-яё]*") + ")"


@cache
def _mention(topic: str) -> re.Pattern[str]:
    return re.compile(r"\b(" + "|".join(entries("mentions", topic)).replace("*", r"\w*") + r")\b")


@lru_cache(maxsize=1 << 14)
def mentions(header: str, topic: str) -> bool:
    """Whether it holds a word or a phrase that the table `mentions` lists under this topic."""
    return _mention(topic).search(plain(header)) is not None


def is_measure(word: str) -> bool:
    """A unit of counts or of wear, such as "pcs" or "mm"."""
    return word in entries("spellings", "measure")


def meaning_of(text: str, table: str) -> str | None:
    return meanings(table).get(plain(text), (None,))[0]


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """A header's concept, and its unit if it names one, as in "Time (h)", "age_days" or "Наработка, ч"."""
    if len(text) > _LONGEST_HEADER:
        return Heading()
    known = meanings("headers")
    if plain(text) in known:
        return Heading(*known[plain(text)])
    words = plain(_BRACKETED.sub(" ", text)).split()
    if " ".join(words) in known:
        return Heading(*known[" ".join(words)], _unit_in_brackets(text))
    if of_age := _age_with_unit(words):
        return of_age
    if words[1:] and is_measure(words[-1]) and " ".join(words[:-1]) in known:
        return Heading(*known[" ".join(words[:-1])])
    return Heading()


def _unit_in_brackets(text: str) -> str | None:
    """A unit that is not known, such as "starts" or "1000 revs", is kept as it is written."""
    inside = next(iter(_BRACKETED.findall(text)), "").strip()
    if unit := meaning_of(inside, "units"):
        return unit
    return inside if re.fullmatch(r"[^\W\d_][^=]{0,20}|10+ \w+", inside) else None


def _age_with_unit(words: list[str]) -> Heading | None:
    """A listed header with a unit of one or two words after it or before it."""
    for size in (2, 1):
        for rest, named in ((words[:-size], words[-size:]), (words[size:], words[:size])):
            unit = meaning_of(" ".join(named), "units")
            # "min_date" and "s_time" begin with no unit; "days_in_service" does.
            if not unit or (rest and named == words[:size] and len(named[0]) < 4):
                continue
            found = _around_unit(rest, named)
            if found and found[0] in _AGE_CONCEPTS:
                return Heading(*found, unit)
    return None


def _around_unit(rest: list[str], unit: list[str]) -> tuple[str, int] | None:
    known, phrase = meanings("headers"), " ".join(rest)
    if phrase in entries("spellings", "around_unit"):
        return "time", _LEAST_USUAL
    if not phrase:
        # A lone "h" or "mo" may be anything.
        return ("time", _LEAST_USUAL) if len("".join(unit)) > 2 or unit == ["km"] else None
    # A Russian header often ends in its symbol: "Наработка t, ч".
    return known.get(phrase) or known.get(re.sub(f" {spellings('before_unit')}$", "", phrase))
