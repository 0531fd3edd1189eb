"""Numbers as people type them. The fields are plain text, since a browser's own would read 1,5 as 15."""

import re

_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(\s\d{3})+([.,]\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def with_point(text: str, lang: str) -> str:
    """The number as the command line takes it. Any other text is left as it is, to be refused there."""
    if _SPACED_THOUSANDS.fullmatch(text):
        text = "".join(text.split())
    if _DECIMAL_COMMA.fullmatch(text) and not is_ambiguous(text, lang):
        return text.replace(",", ".")
    return text


def is_ambiguous(text: str, lang: str) -> bool:
    """Whether it is such as 1,500, which on an English page may be a thousand times 1.5."""
    return lang == "en" and bool(_THOUSANDS_OR_DECIMALS.fullmatch(text))
