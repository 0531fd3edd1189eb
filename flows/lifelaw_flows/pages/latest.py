"""`reports/<data set>/latest.html`: the newest report, under an address that never changes."""

from markupsafe import Markup

from lifelaw.report.document import Callout
from lifelaw.report.render.html import FILE_LINK
from lifelaw.support.storage import PARTIAL, write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import DatasetState
from lifelaw_flows.storage.store import Store

_CALLOUT = Markup('\n<div class="callout {tone}"><strong>{headline}</strong>{lines}</div>')


def write_latest(store: Store, state: DatasetState, words: Translator) -> None:
    """Copies the newest report, with the problems that have arisen since on top. A run's own report never changes."""
    if not state.runs:
        return
    run = state.runs[-1]
    new_callouts = [problem.callout(words) for problem in state.problems if problem.kind not in run.problems]
    opening = "".join(["<main>", *map(_as_html, new_callouts)])
    page = store.report(run.run).read_bytes().replace(b"<main>", opening.encode(), 1)
    page = FILE_LINK.sub(rf'<a class="file" href="{run.run}/\1">\2</a>', page.decode()).encode()
    if store.latest.exists() and store.latest.read_bytes() == page:
        return
    for leftover in store.reports.glob(f"{PARTIAL}*"):
        if leftover.is_file():  # A folder may be that of a run which is being published.
            leftover.unlink()
    write_file(store.latest, page)


def _as_html(callout: Callout) -> str:
    lines = Markup("").join(Markup("<p>{}</p>").format(line) for line in callout.lines)
    return str(_CALLOUT.format(tone=callout.tone, headline=callout.headline, lines=lines))
