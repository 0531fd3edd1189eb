"""What the issuer adds to a report: names, a logo, conclusions and the date. None of it enters the result."""

import io
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from lifelaw.ingest.formats.encoding import detect_encoding
from lifelaw.options.output import OutputOptions
from lifelaw.report.document import Block, Document, Imprint, Paragraph, Section
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

_MOST_BYTES = 10_000_000
_LOGO_PIXELS = (900, 300)
_LIST_ITEM = re.compile(r"\s*([-*•]|\d+[.)])\s")


def issued(document: Document, options: OutputOptions) -> Document:
    """The document as it is handed on."""
    words = Translator(document.lang)
    today = words("record.issued", date=datetime.now().astimezone().date().isoformat())
    logo = _logo(Path(options.logo), words) if options.logo else None
    notes = _notes(Path(options.notes), words) if options.notes else []
    conclusions = [Section(words("record.conclusions"), notes)] if notes else []
    imprint = Imprint(today, options.author, options.organisation, logo)
    return replace(document, blocks=[*document.opening, *conclusions, *document.rest], imprint=imprint)


def check_files(options: OutputOptions, lang: str) -> None:
    """Refuses a logo or notes that cannot be read, before any long work is done."""
    issued(Document("", "", lang, []), options)


def _content(path: Path, flag: str, words: Translator) -> bytes:
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise InputError(words("record.fault.no_file", flag=flag, file=str(path)))
        return path.read_bytes()
    except OSError:
        raise InputError(words("record.fault.no_file", flag=flag, file=str(path))) from None


def _logo(path: Path, words: Translator) -> bytes:
    """It is drawn anew as a small PNG, so that nothing else in the file reaches the report."""
    from PIL import Image

    content, redrawn = _content(path, "--logo", words), io.BytesIO()
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as picture:
            picture.thumbnail(_LOGO_PIXELS)
            picture.convert("RGBA").save(redrawn, "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(words("record.fault.not_a_picture", file=str(path))) from None
    return redrawn.getvalue()


def _notes(path: Path, words: Translator) -> list[Block]:
    """Plain text. A blank line or an item of a list begins a paragraph, and nothing is read as markup."""
    content = _content(path, "--notes", words)
    try:
        text = content.decode(detect_encoding(content, str(path))).removeprefix("\ufeff")
    except (InputError, UnicodeDecodeError):
        text = "\0"
    if "\0" in text:
        raise InputError(words("record.fault.not_text", file=str(path)))
    paragraphs: list[list[str]] = [[]]
    for line in text.splitlines():
        if not line.strip() or _LIST_ITEM.match(line):
            paragraphs.append([])
        paragraphs[-1] += line.split()
    return [Paragraph(" ".join(paragraph)) for paragraph in paragraphs if paragraph]
