"""Showing at a terminal that long work is going on. Short work shows nothing, and nor does any in a pipe."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lifelaw.support.translation import Translator

_QUIET_SECONDS = 1.5
_TICK_SECONDS = 0.5


@contextmanager
def stage(name: str, lang: str, measured: bool = False) -> Iterator[Callable[[float], None]]:
    """Shows the stage's name and its time so far. A `measured` one has a bar, and is told each share that is done."""
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {elapsed}<{remaining}" if measured else "{desc}… {elapsed}"
    title, ended = Translator(lang)(f"progress.{name}"), threading.Event()
    with tqdm(
        total=1.0, desc=title, bar_format=layout, delay=_QUIET_SECONDS, miniters=0, disable=None, leave=False
    ) as bar:

        def keep_time() -> None:
            while not (bar.disable or ended.wait(_TICK_SECONDS)):
                bar.update(0)

        def advance(share: float) -> None:
            bar.update(min(share, 1 - bar.n))

        clock = threading.Thread(target=keep_time, daemon=True)
        clock.start()
        try:
            yield advance
        finally:
            ended.set()
            clock.join()
