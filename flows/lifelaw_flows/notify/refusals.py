"""Why a message did not go. Apprise says so only in its log, among hosts, accounts and tokens that must stay there."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lifelaw.support.translation import Translator

if TYPE_CHECKING:
    from apprise.logger import NotifyLogEntry

_SMTP_ANSWER = re.compile(r"""\(([45]\d\d), b?(['"])(.*?)\2""")
_HTTP_STATUS = re.compile(r"error=(\d{3})\b")
_WITHOUT_ANSWER = {
    "slow": "Read timed out",
    "tls": "SSL|STARTTLS",
    "no_host": "NameResolution|getaddrinfo|Name or service|name resolution",
    "no_connection": "Connection error|Socket Exception",
}
_MAILBOX_OR_HOST = re.compile(r"\S+@\S+|\S*\w\.[a-z]{2,}\S*|\b\d{1,3}(\.\d{1,3}){3}\b", re.IGNORECASE)
_LONGEST_ANSWER = 160


@dataclass(frozen=True)
class Refusal:
    """`reason` is a key under `project.refusal` in the catalogue, and `detail` is the server's answer."""

    reason: str
    detail: str = ""

    @property
    def is_about_the_message(self) -> bool:
        """Whether the server answered, so that another message may still get through."""
        return self.reason not in _WITHOUT_ANSWER

    def in_words(self, words: Translator) -> str:
        return words(f"project.refusal.{self.reason}", detail=self.detail)


def refusal_in(log: Iterable["NotifyLogEntry"], secrets: Sequence[str | None]) -> Refusal:
    # The other entries repeat the message itself.
    faults = (entry.message for entry in log if entry.level != "DEBUG" or entry.message.startswith("Socket Exception"))
    said = "\n".join(faults)
    if answer := _SMTP_ANSWER.search(said):
        return Refusal("answer", f"{answer[1]} {_scrubbed(answer[3], secrets)}")
    if status := _HTTP_STATUS.search(said):
        return Refusal("answer", f"HTTP {status[1]}")
    for reason, pattern in _WITHOUT_ANSWER.items():
        if re.search(pattern, said):
            return Refusal(reason)
    return Refusal("unknown")


def _scrubbed(answer: str, secrets: Sequence[str | None]) -> str:
    answer = _MAILBOX_OR_HOST.sub("…", answer.replace("\\n", " "))
    for secret in filter(None, secrets):
        answer = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "…", answer)
    return answer[:_LONGEST_ANSWER]
