"""The routes put together, with those that every page needs."""

from functools import cache
from typing import Literal

from fastapi import APIRouter, FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from lifelaw.support.errors import InputError
from lifelaw_flows.app.access import COOKIE_SECONDS, Access, Gate
from lifelaw_flows.app.routes import analysis, calculators, datasets, project, regular, report, saved
from lifelaw_flows.app.site import Site
from lifelaw_flows.app.visit import LANGUAGE_COOKIE, TEMPLATES, Refused, Visit, go_to, visit_of

_shared = APIRouter()


def application(site: Site, access: Access) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.site = site
    app.include_router(_shared)
    for module in (analysis, report, calculators, saved, regular, datasets, project):
        app.include_router(module.router)
    app.add_middleware(Gate, access=access, refuse=_refusal_page)
    for kind in (Refused, InputError, HTTPException, RequestValidationError, OSError):
        app.add_exception_handler(kind, _error_page)
    return app


def _refusal_page(request: Request, status: int, key: str) -> Response:
    visit = visit_of(request)
    return visit.page("refused", status, reason=visit.refusal(key))


def _error_page(request: Request, error: Exception) -> Response:
    if isinstance(error, Refused):
        return _refusal_page(request, error.status, error.key)
    if isinstance(error, InputError):
        return visit_of(request).page("refused", 400, reason=str(error))
    if isinstance(error, OSError):
        visit = visit_of(request)
        return visit.page("refused", 500, reason=visit.words("app.ending.failed", reason=error.strerror))
    if isinstance(error, HTTPException) and error.status_code == 400:
        return _refusal_page(request, 400, "form")
    return _refusal_page(request, 404, "missing")


@_shared.get("/static/app.js")
def script() -> Response:
    return Response(_script(), media_type="text/javascript")


@cache
def _script() -> str:
    return "\n".join(TEMPLATES.get_template(name).render() for name in ("report.js", "app.js"))


@_shared.get("/language/{lang}")
def choose_language(lang: Literal["en", "ru"], back: str = "/") -> Response:
    response = go_to(_own_page(back))
    response.set_cookie(LANGUAGE_COOKIE, lang, COOKIE_SECONDS, httponly=True, samesite="lax")
    return response


@_shared.get("/jobs/{name}")
def job_progress(visit: Visit, name: str) -> Response:
    job = visit.site.workers.jobs.get(name)
    if job is None:
        raise Refused(404, "gone")
    return JSONResponse({"ended": bool(job.ending), "share": job.share, "stage": visit.words(f"app.stage.{job.stage}")})


@_shared.post("/jobs/{name}/cancel")
def cancel_job(visit: Visit, name: str) -> Response:
    if job := visit.site.workers.jobs.get(name):
        job.cancel()
    return go_to(_own_page(visit.fields.get("back", "/")))


def _own_page(address: str) -> str:
    """The address as a path on this site.

    A redirect quotes backslashes and white space, so only a second slash could lead to another site.
    """
    return "/" + address.lstrip("/")
