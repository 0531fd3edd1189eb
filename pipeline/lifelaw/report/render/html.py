"""One self-contained page."""

import base64
import json
import re
from collections.abc import Collection, Sequence
from functools import partial

import jinja2
from markupsafe import Markup

from lifelaw.report.document import Block, Document, Link
from lifelaw.report.render.cells import cell_text, numeric_columns
from lifelaw.report.render.marks import SERIES
from lifelaw.report.render.pictures import Pictures
from lifelaw.support.translation import Translator

_FILE_NAME = re.compile(r"((?:tables/|plan/)?\b\w+\.(?:csv|json|html|xlsx))\b")
# A link to a file beside the page. A page that is shown elsewhere must point these anew.
FILE_LINK = re.compile(r'<a class="file" href="([^"]+)">([^<]*)</a>')


def as_html(document: Document, pictures: Pictures, beside: Collection[str] = ()) -> str:
    """Where the page mentions one of the files `beside` it, that is a link."""
    return _template("page.html", document.lang, pictures, beside).render(document=document)


def _template(name: str, lang: str, pictures: Pictures, beside: Collection[str] = ()) -> jinja2.Template:
    words = Translator(lang)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lifelaw.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        words=words,
        kind=lambda block: type(block).__name__,
        text=partial(cell_text, words=words),
        linked=partial(_linked, beside),
        is_link=lambda cell: isinstance(cell, Link),
        numeric_columns=numeric_columns,
        picture=lambda name: _inline(pictures[name]["svg"].decode()),
        marks=lambda name: _in_single_quotes(pictures[name].get("marks", b"[]").decode()),
        as_json=partial(json.dumps, separators=(",", ":")),
        as_base64=lambda content: base64.b64encode(content).decode(),
    )
    return environment.get_template(name)


def as_fragment(blocks: Sequence[Block], lang: str) -> str:
    """Blocks with no figures, for a page that has its own style, such as a notebook."""
    return str(_template("blocks.html", lang, {}).module.blocks(blocks, 3))  # type: ignore[attr-defined]


def _linked(files: Collection[str], text: str) -> Markup:
    link = Markup('<a class="file" href="{0}">{0}</a>')
    return Markup("").join(link.format(part) if part in files else part for part in _FILE_NAME.split(text))


def _in_single_quotes(text: str) -> Markup:
    """Escaped for such an attribute, where the many double quotes of JSON can stay as they are."""
    return Markup(str(Markup.escape(text)).replace("&#34;", '"'))


def _inline(svg: str) -> Markup:
    """matplotlib has escaped all text in it. Its prologue, and the group ids that every figure repeats, are dropped."""
    svg = re.sub(rf'<g id="{SERIES}([\w-]+)"', r'<g data-series="\1"', svg[svg.index("<svg") :])
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg, count=2))
