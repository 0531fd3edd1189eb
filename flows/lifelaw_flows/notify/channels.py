"""Sending one message to one of the addresses under `notify`, through Apprise."""

import hashlib
import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan
from lifelaw_flows.project.environment import VARIABLE, filled_in
from lifelaw_flows.storage.ledger import Notice

if TYPE_CHECKING:
    from apprise import Apprise, NotifyBase

# Mail servers commonly refuse 10 MB, and an attachment grows by a third on the way.
_MOST_ATTACHED_BYTES = 7_000_000
# The rest of a channel's limit is left for the escapes that Apprise adds.
_SHARE_OF_LIMIT = 0.7
_NOT_CHATS = ("E-Mail", "JSON", "XML", "Form")
# These draw Markdown even in what Apprise sends them as plain text.
_ALWAYS_MARKDOWN = ("Discord", "Guilded", "Mattermost")
_ZERO_WIDTH_SPACE = "\u200b"
_APPRISE_TYPES = {"alarm": "failure", "problem": "warning", "report": "info"}


@dataclass(frozen=True)
class Address:
    """One entry of `notify`. `written` is as in `lifelaw.toml`, and `number` is its place in the list."""

    written: str
    number: int

    @property
    def key(self) -> str:
        """What stands for the address in the ledger, which must hold no secret."""
        return hashlib.sha256(self.written.encode()).hexdigest()[:16]

    @property
    def label(self) -> str:
        """A name that is safe to show: the variable's, or the kind of channel."""
        variable = VARIABLE.match(self.written)
        return variable[0] if variable else f"{self.written.partition('://')[0]}://… ({self.number})"

    def fault(self, words: Translator) -> str | None:
        """Why nothing could be sent here, as far as that is known without trying."""
        try:
            self._services(words)
        except InputError as error:
            return str(error)
        return None

    def send(self, notice: Notice, words: Translator, link: str = "", attachments: Sequence[Path] = ()) -> bool:
        """Sends the notice, and says whether every service at this address took it."""
        if self.fault(words):
            return False
        sent = [_send(service, notice, link, attachments) for service in self._services(words)]
        return all(sent)

    def _services(self, words: Translator) -> list["NotifyBase"]:
        services = _apprise()
        if not services.add(filled_in(self.written, words)):
            raise InputError(words("project.undelivered.unknown", address=self.label))
        return list(services)


def addresses_of(plans: Iterable[Plan]) -> list[Address]:
    """The addresses under `notify` of these data sets, each once."""
    distinct = dict.fromkeys(written for plan in plans for written in plan.notify)
    return [Address(written, number) for number, written in enumerate(distinct, start=1)]


def _apprise() -> "Apprise":
    from apprise import Apprise, AppriseAsset

    # Its log names hosts, accounts and tokens.
    logging.getLogger("apprise").disabled = True
    # With no image, no message refers to a picture on the web.
    return Apprise(asset=AppriseAsset(app_id="lifelaw", app_desc="lifelaw", image_url_mask="", image_url_logo=""))


def _send(service: "NotifyBase", notice: Notice, link: str, attachments: Sequence[Path]) -> bool:
    from apprise import AppriseAttachment

    title, body = _title_and_body(service, notice, link)
    attached = AppriseAttachment()
    if service.attachment_support:
        for path in _within_limit(attachments):
            attached.add(str(path))
    sender = _apprise()
    sender.add(service)
    # Declared as text, it is escaped for the channels that take HTML or Markdown.
    return bool(
        sender.notify(
            body=f"{body}\n\n{link}".strip(),
            title=title,
            body_format="text",
            notify_type=_APPRISE_TYPES[notice.topic],
            attach=attached or None,
        )
    )


def _title_and_body(service: "NotifyBase", notice: Notice, link: str) -> tuple[str, str]:
    """The notice cut to what the channel takes beside the link, with users' text made harmless in it."""
    # On one line, so that it cannot begin another header.
    title = _printable(" ".join(notice.title.split()))
    room = int(_SHARE_OF_LIMIT * service.body_maxlen) - len(title) - len(link)
    body = _printable(notice.body)
    if len(body) > room:
        body = body[: max(room, 0)] + "…"
    if service.service_name not in _NOT_CHATS:
        title, body = _without_mentions(title), _without_mentions(body)
    if service.service_name in _ALWAYS_MARKDOWN:
        body = "```\n" + body.replace("`", "'") + "\n```"
    return title, body


def _within_limit(paths: Sequence[Path]) -> list[Path]:
    """Those of the files that exist and together fit into one message, the earlier ones first."""
    taken, room = [], _MOST_ATTACHED_BYTES
    for path in paths:
        if path.is_file() and path.stat().st_size <= room:
            taken.append(path)
            room -= path.stat().st_size
    return taken


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", text)


def _without_mentions(text: str) -> str:
    """Breaks up @everyone, <!channel> and [text](link) without changing how they read."""
    return re.sub(r"[@<\]]", rf"\g<0>{_ZERO_WIDTH_SPACE}", text)
