"""Telling a text file's encoding."""

import codecs
import re

from lifelaw.ingest.cells.vocabulary import meanings, plain
from lifelaw.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "koi8-r", "cp866")
_RARE_CODE_PAGES = ("cp850", "mac-roman")  # those of DOS and the old Mac, which need a known word to be believed
_COMMON_RUSSIAN = set("оеаинтсрвлкмдпу")
_SAMPLE_BYTES = 20_000
_SEARCHED_BYTES = 1_000_000
# Digits and Latin letters in UTF-16 put a zero in every second byte, and no other text has any.
_ZERO_TEST_BYTES = 4000
_LEAST_ZERO_SHARE = 0.05
# One known word outweighs the look of many others; a stray sign outweighs a few letters.
_KNOWN_WORD_SCORE = 50
_STRAY_SIGN_SCORE = -3
_CAPITALS_WEIGHT = 0.7  # KOI8-R read as cp1251 turns small letters into capitals
_RARE_LETTER_WEIGHT = 0.2
_MOST_ACCENTED_SHARE = 0.6  # no Western word has more


def detect_encoding(start: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:_ZERO_TEST_BYTES:2].count(0), start[1:_ZERO_TEST_BYTES:2].count(0)
    if even + odd > min(len(start), _ZERO_TEST_BYTES) * _LEAST_ZERO_SHARE:
        if min(even, odd) > max(even, odd) / 4:
            raise InputError(f"{name} is not a table in any format that lifelaw reads. Save it as CSV or xlsx.")
        return "utf-16-le" if odd > even else "utf-16-be"
    if start.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    broken = text.count("\ufffd") - start.count("\ufffd".encode())
    # A file that is UTF-8 but for a few bytes is still called UTF-8, so that decoding it names the bad line.
    if not broken or len(start) - len(text) > 3 * broken + 3:
        return "utf-8"
    sample = b"\n".join(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*", start[:_SEARCHED_BYTES]) or [start])
    scores = {page: _sense(sample[:_SAMPLE_BYTES].decode(page, "replace")) for page in _CODE_PAGES + _RARE_CODE_PAGES}
    for page in _RARE_CODE_PAGES:
        scores[page] -= _KNOWN_WORD_SCORE / 2
    return max(scores, key=scores.__getitem__)


def _sense(text: str) -> float:
    """Known words decide. Failing that, real words keep to one script, one case and common letters."""
    known = meanings("headers").keys() | meanings("cells").keys() | {word.strip("*") for word in meanings("words")}
    score = 0.0
    for word in set(text.split()):
        foreign = [letter for letter in word if not letter.isascii()]
        russian = [letter for letter in foreign if "а" <= letter.lower() <= "я" or letter in "ёЁ"]
        if len(word) > 2 and foreign and plain(word) in known:
            score += _KNOWN_WORD_SCORE
        score += _STRAY_SIGN_SCORE * sum(not (letter.isalpha() or letter in "№–—°«»…’“”€±µ×") for letter in foreign)
        if russian:
            tidy = 1.0 if word.islower() or word.istitle() else _CAPITALS_WEIGHT if word.isupper() else -1.0
            common = sum(1 if letter.lower() in _COMMON_RUSSIAN else _RARE_LETTER_WEIGHT for letter in russian)
            score += -len(word) if re.search("[A-Za-z]", word) else tidy * common
        elif sum(letter.isalpha() for letter in foreign) > _MOST_ACCENTED_SHARE * len(word):
            score -= len(foreign)
    return score
