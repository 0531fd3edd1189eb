"""Secrets, which `lifelaw.toml` names as `${NAME}` and the environment holds."""

import os
import re
from urllib.parse import quote

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

VARIABLE = re.compile(r"\$\{(\w+)\}")
_BEFORE_PASSWORD = re.compile(r"[\w+]+://[^/@]*:")
_PASSWORD_SETTING = re.compile(r"[?&](pass|password)=$")


def filled_in(written: str, words: Translator, for_apprise: bool = False) -> str:
    """The text with each `${NAME}` replaced. It may now hold a secret, so never show or store it."""

    def value(variable: re.Match[str]) -> str:
        found = os.environ.get(variable[1])
        if not found:
            raise InputError(words("project.unset", name=variable[1]))
        before, after = written[: variable.start()], written[variable.end() :]
        # A password may hold @, / or #, which would end it early, or %, which would begin an escape.
        escaped = quote(found, safe="")
        if _BEFORE_PASSWORD.fullmatch(before) and after.startswith("@"):
            return escaped
        if not _PASSWORD_SETTING.search(before):
            return found
        return quote(escaped, safe="") if for_apprise else escaped  # Apprise undoes a setting's escapes twice.

    return VARIABLE.sub(value, written)
