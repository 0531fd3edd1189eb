"""The heartbeat: a call after each good run, whose absence an outside monitor notices when this machine cannot."""

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.notify.refusals import Refusal
from lifelaw_flows.project.environment import filled_in

_ANSWER_SECONDS = 15


def beat(written: str, words: Translator) -> str | None:
    """Calls the address, and gives the reason if that fails. The reason does not name it, since it holds a secret."""
    import httpx

    try:
        answer = httpx.get(filled_in(written, words), timeout=_ANSWER_SECONDS)
    except InputError as error:
        return str(error).removesuffix(".")
    except (httpx.HTTPError, httpx.InvalidURL):
        return Refusal("no_connection").in_words(words)
    if answer.is_success:
        return None
    return Refusal("answer", f"HTTP {answer.status_code}").in_words(words)
