"""`lifelaw.analyze`."""

import inspect
import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from datetime import date, timedelta
from numbers import Real
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from lifelaw.analysis.run import analyze_dataset, checked, flags
from lifelaw.api.result import Result
from lifelaw.api.type_names import type_name
from lifelaw.ingest import read
from lifelaw.ingest.formats import Source
from lifelaw.lifetimes import Array, Lifetimes, holds_durations
from lifelaw.options import Options
from lifelaw.options.maintenance import MaintenanceOptions
from lifelaw.options.output import OutputOptions
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

Records = Source | Sequence[Source] | Lifetimes | Sequence[float] | Array
Texts = str | Sequence[str]
Moment = str | float | date


def analyze(
    source: Records,
    *,
    by: Texts | None = None,
    where: Texts | None = None,
    leave_out: Texts | int | Sequence[int] | None = None,
    factors: Texts | None = None,
    layout: str | None = None,
    column: Texts | Mapping[str, str] | None = None,
    failed_value: Texts | float | None = None,
    terms: str | Path | None = None,
    population: int | None = None,
    bins: Literal["start", "end", "middle", "exact"] | None = None,
    since: Moment | None = None,
    as_of: Moment | None = None,
    missing_units: Literal["left", "working"] | None = None,
    watch: Literal["log", "each"] | None = None,
    same_day: Literal["each", "one"] | None = None,
    overlaps: Literal["each", "one"] | None = None,
    duration_unit: str | None = None,
    stopped_at: float | None = None,
    age_unit: str | None = None,
    skip_invalid: bool | None = None,
    repairable: bool | None = None,
    sheet: Texts | int | None = None,
    query: str | None = None,
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    laws: Texts | None = None,
    shape: float | str | tuple[float, float] | None = None,
    at: float | Sequence[float] | None = None,
    gamma: float | Sequence[float] | None = None,
    confidence: float | None = None,
    one_sided: bool | None = None,
    bounds: Literal["corrected", "profile", "wald"] | None = None,
    alpha: float | None = None,
    resamples: int | None = None,
    seed: int | None = None,
    workings: bool | None = None,
    title: str | None = None,
    lang: Literal["en", "ru"] | None = None,
    workers: int | None = None,
    forecast: bool | None = None,
    horizon: float | None = None,
    periods: int | None = None,
    fixed_on: Moment | None = None,
    window: int | None = None,
    min_b10: float | None = None,
    min_survival: Texts | Mapping[float, float] | None = None,
    min_mtbf: float | None = None,
    min_availability: float | None = None,
    mission: float | None = None,
    restore_within: float | Sequence[float] | None = None,
    parts: Texts | Mapping[str, int] | None = None,
    yearly_cost: float | None = None,
    purchase_cost: float | None = None,
    maintained: str | None = None,
    unmaintained: str | None = None,
    warranty: float | None = None,
    warranty_usage: float | None = None,
    delay: float | None = None,
    future_sales: float | None = None,
    claim_cost: float | None = None,
    **others: object,
) -> Result:
    """Find the law that fits, and the figures that all the plausible laws allow.

    The keywords are the options of `lifelaw analyze`. None leaves one at its default.

    Parameters
    ----------
    source : a path, several paths, a database URL, a DataFrame, `Lifetimes`, or ages at which units failed
    {options}

    Examples
    --------
    >>> result = lifelaw.analyze("data/raw/generator_fans.csv", at=[5000])
    >>> point = result.groups[0].estimates.survival[0]
    >>> round(point.estimate, 2), point.lower < 0.8 < point.upper
    (0.84, True)
    """
    given = {name: value for name, value in locals().items() if name not in ("source", "others")}
    try:
        return analyze_with(source, given | others)
    except InputError as error:
        error.args = (Translator("ru" if lang == "ru" else "en").error(str(error)),)
        raise


def analyze_with(source: Records, given: Mapping[str, object]) -> Result:
    options = checked(Options.parse(given))
    if files := flags(options.given(OutputOptions)):
        raise InputError(f"{files[0]} asks for a report file, and lifelaw.analyze writes none. Use result.write().")
    if of_plans := flags(options.given(MaintenanceOptions)):
        raise InputError(f"{of_plans[0]} belongs to a plan. Use lifelaw.plan.maintenance().")
    dataset = read(_readable(source), options)
    return Result._of(analyze_dataset(dataset, options), dataset.set_aside, dataset.orders)


def _readable(source: Records) -> Source | Sequence[Source]:
    """Lives go through the reader as a table, so that they take the same line as any file."""
    if _is_list_of_ages(source):
        ages = np.asarray(source)
        source = Lifetimes.from_ages(ages)
        if holds_durations(ages):
            return pd.DataFrame({"time (days)": source.upper, "count": source.count})
    if isinstance(source, Lifetimes):
        upper = np.where(source.failed, source.upper, np.nan)
        return pd.DataFrame({"lower": source.lower, "upper": upper, "count": source.count, "entry": source.entry})
    return source


def _is_list_of_ages(source: Records) -> bool:
    if isinstance(source, list | tuple | range):
        return bool(source) and all(isinstance(age, Real | timedelta | np.timedelta64) for age in source)
    return isinstance(source, np.ndarray | pd.Series | pd.Index)


def _documented(docstring: str) -> str:
    """Each keyword is described by its annotation and its option's own declaration."""
    keywords = inspect.signature(analyze).parameters
    lines = []
    for option in fields(Options):
        if option.name in keywords:
            default = "optional" if option.default in (None, ()) else f"default {option.default!r}"
            lines.append(f"{option.name} : {type_name(keywords[option.name].annotation)}, {default}")
            lines.append(f"    {_for_python(option.metadata['help'])}")
    return inspect.cleandoc(docstring).replace("{options}", "\n".join(lines))


def _for_python(help: str) -> str:
    """A flag's help as a sentence about a keyword, whose type already shows that it takes a list."""
    text = re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", help.replace(" (repeatable)", ""))
    return f"{text[0].upper()}{text[1:]}."


analyze.__doc__ = _documented(analyze.__doc__ or "")
