"""`reports/<data set>/latest.html`: the newest report, under an address that never changes."""

from markupsafe import Markup

from lifelaw.report.document import Callout
from lifelaw.support.storage import PARTIAL, write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import Standing
from lifelaw_flows.storage.store import Store

_CALLOUT = Markup('\n<div class="callout {tone}"><strong>{headline}</strong>{lines}</div>')


def write_latest(store: Store, standing: Standing, words: Translator) -> None:
    """A run's own report never changes, so the problems that have arisen since are added only to this copy."""
    if not standing.runs:
        return
    run = standing.runs[-1]
    since = [problem.callout(words) for problem in standing.problems if problem.kind not in run.problems]
    opening = "".join(["<main>", *map(_as_html, since)])
    page = store.report(run.run).read_bytes().replace(b"<main>", opening.encode(), 1)
    if not store.latest.exists() or store.latest.read_bytes() != page:
        for left in filter(lambda path: path.is_file(), store.reports.glob(f"{PARTIAL}*")):
            left.unlink()
        write_file(store.latest, page)


def _as_html(callout: Callout) -> str:
    lines = Markup("").join(Markup("<p>{}</p>").format(line) for line in callout.lines)
    return str(_CALLOUT.format(tone=callout.tone, headline=callout.headline, lines=lines))
