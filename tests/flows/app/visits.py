"""Using the pages over HTTP."""

from contextlib import contextmanager

import httpx

from lifelaw_flows.app.hosting import ListenAddress, open_pages
from tests.flows.projects import until

QUICK = {"action": "report", "laws": "weibull", "resamples": "0"}


@contextmanager
def owner_of(root):
    with (
        open_pages(root / "lifelaw.toml", None, ListenAddress(port=0)) as pages,
        httpx.Client(base_url=pages.origin, follow_redirects=True, trust_env=False, timeout=300) as client,
    ):
        client.get(pages.address.replace("/?", "/saved?")).raise_for_status()
        yield client


def settled(client, answer):
    """The page that follows the one of progress."""
    return until(lambda: (page := client.get(answer.url)) and "data-job" not in page.text and page)


def upload(client, text, name="pumps.csv"):
    return settled(client, client.post("/analyses", files={"files": (name, text)}))


def report_on(client, page, **settings):
    return settled(client, client.post(page.url.path, data=QUICK | settings))
