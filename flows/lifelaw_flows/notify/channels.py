"""The addresses under `notify`, their recipients, and sending one message to one of those through Apprise."""

import copy
import hashlib
import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.notify.refusals import Refusal, refusal_in
from lifelaw_flows.project.config import Plan
from lifelaw_flows.project.environment import VARIABLE, filled_in
from lifelaw_flows.storage.ledger import Notice

if TYPE_CHECKING:
    from apprise import Apprise, NotifyBase

# Apprise would wait four seconds for a webhook's answer, and a message that it gives up on may well have arrived.
_ANSWER_SECONDS = 30
# Mail servers commonly refuse 10 MB, and an attachment grows by a third on the way.
_MOST_ATTACHED_BYTES = 7_000_000
# The rest of a channel's limit is left for the escapes that Apprise adds.
_SHARE_OF_LIMIT = 0.7
_MAIL = "E-Mail"
_NOT_CHATS = (_MAIL, "JSON", "XML", "Form")
# These draw Markdown even in what Apprise sends them as plain text.
_ALWAYS_MARKDOWN = ("Discord", "Guilded", "Mattermost")
_ZERO_WIDTH_SPACE = "\u200b"
_APPRISE_TYPES = {"alarm": "failure", "problem": "warning", "report": "info"}


@dataclass(frozen=True)
class Delivery:
    """What became of one try. A message that arrived bare has the refusal of its attachments."""

    refusal: Refusal | None = None
    attachments_refused: Refusal | None = None


@dataclass(frozen=True)
class Recipient:
    """One mailbox, chat or webhook. Its `key` and its `label` hold no secret.

    An address that cannot be used stands for one recipient, which has a `fault` in place of a `service`.
    """

    key: str
    label: str
    address_key: str
    service: "NotifyBase | None" = None
    fault: str = ""

    def has(self, notice: Notice) -> bool:
        # Earlier releases noted whole addresses.
        return self.key in notice.reached or self.address_key in notice.reached

    def send(self, notice: Notice, words: Translator, link: str = "", attachments: Sequence[Path] = ()) -> Delivery:
        """Sends the notice. If it is refused with its attachments, it is sent again without."""
        assert self.service is not None
        attached = _within_limit(attachments) if self.service.attachment_support else []
        refusal = _send(self.service, notice, link, attached)
        # After a time-out the message may have arrived.
        if refusal is None or not attached or refusal.reason == "slow":
            return Delivery(refusal)
        second_refusal = _send(self.service, notice, f"{words('project.notice.not_attached')}\n{link}", [])
        return Delivery(second_refusal) if second_refusal else Delivery(attachments_refused=refusal)


@dataclass(frozen=True)
class Address:
    """One entry of `notify`. `written` is as in `lifelaw.toml`, and `number` is its place in the list."""

    written: str
    number: int

    @property
    def label(self) -> str:
        """A name that is safe to show: the variable's, or the kind of channel."""
        variable = VARIABLE.match(self.written)
        return variable[0] if variable else f"{self.written.partition('://')[0]}://… ({self.number})"

    def recipients(self, words: Translator) -> list[Recipient]:
        own_key, services = _digest(self.written), _apprise()
        try:
            url = filled_in(self.written, words, for_apprise=True)
            if not services.add(url):
                raise InputError(words("project.undelivered.unknown", address=self.label))
        except InputError as error:
            return [Recipient(own_key, self.label, own_key, fault=str(error))]
        singles = [single for service in services for single in _one_for_each_target(service)]
        recipients = []
        for number, single in enumerate(singles, start=1):
            label = f"{self.label} → {_hint_at_target(single, number)}" if singles[1:] else self.label
            key = _digest(f"{single.url_id()} {single.url(privacy=True)}")
            recipients.append(Recipient(key, label, own_key, single))
        if _has_mistyped_mailbox(url, singles):
            fault = words("project.undelivered.mistyped", address=self.label)
            recipients.append(Recipient(own_key, self.label, own_key, fault=fault))
        return recipients


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _one_for_each_target(service: Any) -> list["NotifyBase"]:
    """The service once for each of its mailboxes or chats, since Apprise says only whether all of them were reached."""
    targets = vars(service).get("targets")
    is_mail = service.service_name == _MAIL
    if is_mail:
        targets = [*service.targets, *((False, mailbox) for mailbox in sorted(service.cc | service.bcc))]
    if not isinstance(targets, list) or len(targets) < 2:
        return [service]
    singles = []
    for target in targets:
        single = copy.copy(service)
        single.targets = [target]
        if is_mail:
            single.cc, single.bcc = set(), set()
        singles.append(single)
    return singles


def _has_mistyped_mailbox(url: str, singles: Sequence[Any]) -> bool:
    """Apprise leaves one out of a list in silence. An entry with no dot and no @ is part of somebody's name."""
    mailboxes = [single.targets[0][1] for single in singles if single.service_name == _MAIL and single.targets]
    lists = re.findall(r"[?&](?:to|cc|bcc)=([^&]*)", url) if mailboxes else []
    entries = [entry for listed in lists for entry in re.split("[,;]", unquote(listed)) if re.search("[.@]", entry)]
    return any(all(mailbox.casefold() not in entry.casefold() for mailbox in mailboxes) for entry in entries)


def _hint_at_target(single: Any, number: int) -> str:
    """Enough to tell the recipients of one address apart: the place, and the first letters of a mailbox."""
    if single.service_name != _MAIL:
        return f"#{number}"
    name, _, domain = single.targets[0][1].partition("@")
    return f"#{number} {name[:2]}…@{domain}"


def recipients_of(plans: Iterable[Plan], words: Translator) -> list[Recipient]:
    """The recipients of these data sets, each once."""
    found: dict[str, Recipient] = {}
    for address in addresses_of(plans):
        for recipient in address.recipients(words):
            found.setdefault(recipient.key, recipient)
    return list(found.values())


def addresses_of(plans: Iterable[Plan]) -> list[Address]:
    """The addresses under `notify` of these data sets, each once."""
    distinct = dict.fromkeys(written for plan in plans for written in plan.notify)
    return [Address(written, number) for number, written in enumerate(distinct, start=1)]


def _apprise() -> "Apprise":
    from apprise import Apprise, AppriseAsset

    # Its log must say why a message failed, but not aloud: it names hosts, accounts and tokens.
    logging.getLogger("apprise").setLevel(logging.DEBUG)
    logging.getLogger("apprise").propagate = False
    # With no image, no message refers to a picture on the web.
    return Apprise(asset=AppriseAsset(app_id="lifelaw", app_desc="lifelaw", image_url_mask="", image_url_logo=""))


def _send(service: "NotifyBase", notice: Notice, link: str, attachments: Sequence[Path]) -> Refusal | None:
    title, body = _title_and_body(service, notice, link)
    if service.socket_read_timeout == type(service).socket_read_timeout:
        service.socket_read_timeout = _ANSWER_SECONDS
    sender = _apprise()
    sender.add(service)
    # Declared as text, it is escaped for the channels that take HTML or Markdown.
    with sender.notify(
        body=f"{body}\n\n{link}".strip(),
        title=title,
        body_format="text",
        notify_type="success" if notice.kind == "all_clear" else _APPRISE_TYPES[notice.topic],
        attach=[str(path) for path in attachments] or None,
        log_level=logging.DEBUG,
    ) as result:
        return None if result else refusal_in(result.logs(), secrets=[service.user, service.password, service.host])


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
