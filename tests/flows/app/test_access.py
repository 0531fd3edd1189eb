"""Every route against every right: the owner's, a reader's, and none."""

import httpx
import pytest

from lifelaw_flows.app.application import application
from lifelaw_flows.app.hosting import ListenAddress, open_pages
from tests.flows.projects import Folder

RUN = "2030-01-01T000000Z"
REPORT = "/analyses/{name}/reports/{number}"
# The status that the owner and a reader get. No analysis or job has the name asked for, so the owner's 404 comes
# from the route itself, beyond the gate.
ROUTES = {
    ("GET", "/"): (200, 303),
    ("GET", "/static/app.js"): (200, 200),
    ("GET", "/language/{lang}"): (303, 303),
    ("GET", "/reports/"): (200, 200),
    ("GET", "/reports/{place}"): (200, 200),
    ("POST", "/runs"): (404, 403),
    ("GET", "/jobs/{name}"): (404, 403),
    ("POST", "/jobs/{name}/cancel"): (303, 403),
    ("POST", "/analyses"): (400, 403),
    ("GET", "/analyses/{name}"): (404, 403),
    ("POST", "/analyses/{name}"): (404, 403),
    ("POST", "/analyses/{name}/remove"): (404, 403),
    ("GET", REPORT): (404, 403),
    ("GET", REPORT + "/files/{file}"): (404, 403),
    ("POST", REPORT + "/again"): (404, 403),
    ("POST", REPORT + "/apply"): (404, 403),
    ("GET", "/datasets/{folder}"): (404, 403),
    ("POST", "/datasets/{folder}"): (404, 403),
    **{
        ("POST", "/datasets/{folder}/" + action): (404, 403)
        for action in ("settings", "retire", "restore", "acknowledge", "drop")
    },
    ("GET", "/calculators"): (200, 403),
    ("GET", "/calculators/{kind}"): (200, 403),
    ("POST", "/calculators/{kind}"): (303, 403),
    ("GET", "/calculations/{name}/{file}"): (404, 403),
    ("GET", REPORT + "/plans"): (404, 403),
    ("GET", REPORT + "/plans/{kind}"): (404, 403),
    ("POST", REPORT + "/save"): (404, 403),
    ("GET", "/saved"): (200, 403),
    ("GET", "/saved/{folder}"): (404, 403),
    ("POST", "/saved/{folder}/rename"): (404, 403),
    ("POST", "/saved/{folder}/rerun"): (404, 403),
    ("POST", "/saved/{folder}/remove"): (404, 403),
    ("GET", "/compare"): (400, 403),
    ("GET", REPORT + "/regular"): (404, 403),
    ("POST", REPORT + "/regular"): (404, 403),
}
NAMES = {
    "lang": "en",
    "place": f"pumps/{RUN}/report.html",
    "name": "a",
    "folder": "a",
    "number": "1",
    "file": "report.pdf",
    "kind": "spares",
}


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("plant"))
    folder.configure(pumps="")
    folder.put(f"reports/pumps/{RUN}/report.html", "the report")
    with open_pages(folder.root / "lifelaw.toml", None, ListenAddress(port=0)) as pages:
        yield pages


@pytest.fixture
def browser(pages):
    with httpx.Client(base_url=pages.origin, trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture
def tokens(pages):
    return {"owner": pages.access.owner_token, "reader": pages.access.reader_token(), "wrong": "a-guess"}


def statuses(browser, **query):
    return {
        (method, path): browser.request(method, path.format(**NAMES), params=query).status_code
        for method, path in ROUTES
    }


def allowed(right):
    return {
        route: {"owner": owner, "reader": reader, "nobody": 401}[right] for route, (owner, reader) in ROUTES.items()
    }


def served(routes):
    """The method and path of every route, also of those that the schema of the API would hide."""
    for route in routes:
        if hasattr(route, "original_router"):
            yield from served(route.original_router.routes)
        else:
            yield from ((method, route.path_format) for method in route.methods)


def test_every_route_is_listed(pages):
    assert set(served(application(pages.site, pages.access).routes)) == set(ROUTES)


@pytest.mark.parametrize(
    ("links", "right"),
    [
        ([], "nobody"),
        (["wrong"], "nobody"),
        (["reader"], "reader"),
        (["reader", "reader"], "reader"),
        (["reader", "wrong"], "reader"),
        (["reader", "owner"], "owner"),
        (["owner"], "owner"),
        (["owner", "owner"], "owner"),
        (["owner", "reader"], "owner"),
    ],
    ids=str,
)
def test_a_visitor_has_the_best_right_among_the_links_opened_and_no_more(browser, pages, tokens, links, right):
    for link in links:
        browser.get("/reports/", params={"token": tokens[link]})
    assert statuses(browser) == allowed(right)
    assert browser.cookies.get(pages.access.cookie) == tokens.get(right)


def test_the_read_only_token_opens_no_more_on_any_other_address(browser, pages, tokens):
    answers = statuses(browser, token=tokens["reader"])
    assert {status for (method, _), status in answers.items() if method == "GET"} == {303}
    assert {status for (method, _), status in answers.items() if method == "POST"} == {403}
    assert statuses(browser) == allowed("reader")
