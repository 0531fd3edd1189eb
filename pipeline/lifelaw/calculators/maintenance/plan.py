"""The plan: every part's advice, ranked, with the total saving."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from lifelaw.analysis.run import flags
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.maintenance.advice import DRAWS, Advice, Case, advise
from lifelaw.calculators.maintenance.ageing import Ageing, ageing_of, weibull_of
from lifelaw.calculators.maintenance.costs import costs_of
from lifelaw.calculators.maintenance.history import History, histories
from lifelaw.calculators.maintenance.like_parts import like_parts
from lifelaw.calculators.maintenance.practice import present_practice
from lifelaw.fitting.envelope import from_draws
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.ingest.dataset import Dataset
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.options.maintenance import NOT_READ, SETTINGS, MaintenanceOptions
from lifelaw.options.output import OutputOptions
from lifelaw.options.reading import ReadingOptions
from lifelaw.result.common import Quantity
from lifelaw.result.maintenance import LikeParts, MaintenancePlan, PartPlan
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.translation import Translator

MOST_PARTS = 2000
_LAW_DRAWS = 360
_SUFFICIENCY = 0.95
# The roles of a log of repairs, under their names in a log of replacements. One that has no use there goes.
_ROLES = {"down": "date", "kind": "status", "event": "status", "order": None, "count": None}


def check_options(options: Options) -> None:
    """Refuses those that a plan would pass over."""
    groups = (ReadingOptions, MaintenanceOptions, OutputOptions)
    used = {*SETTINGS, *(declared.name for group in groups for declared in fields(group))} - set(NOT_READ)
    if idle := flags(name for name in options.given(Options) if name not in used):
        raise InputError(Translator(options.lang)("maintenance.idle_option", flag=idle[0]))
    if options.layout not in (None, "replacements", "events", "outages"):
        raise InputError(Translator(options.lang)("maintenance.idle_option", flag=f"--layout {options.layout}"))


def plan_options(options: Options) -> Options:
    """Those that read a log for its plan. They may have been written for its analysis as a log of repairs."""
    columns = []
    for written in options.column:
        scoped, _, header = written.partition("=")
        file, colon, role = scoped.rpartition(":")
        if renamed := _ROLES.get(role.strip(), role):
            columns.append(f"{file}{colon}{renamed}={header}" if "=" in written else written)
    unread = {name: getattr(Options, name) for name in NOT_READ}
    return replace(options, maintenance=True, layout="replacements", repairable=False, column=tuple(columns), **unread)


def maintenance_plan(dataset: Dataset, options: Options) -> MaintenancePlan:
    """`dataset` was read under `plan_options`."""
    calculation = Calculation(options, _LAW_DRAWS, input_warnings=dataset.warnings, age_unit=dataset.reading.age_unit)
    parts = _checked(dataset, calculation)
    costs, in_money = costs_of(parts, options)
    with np.errstate(all="ignore"):
        weibull = {history: weibull_of(history) for history in parts}
        present = {history: present_practice(history) for history in parts}
        like = {history: like_parts(history, weibull[history], present[history], options) for history in parts}
        # The shape of a mix says nothing of any other class.
        ageing = ageing_of({history: weibull[history] for history in parts if not like[history]}, calculation)
        mixes = {history: weibull[history] for history in parts if like[history]}
        ageing |= ageing_of(mixes, calculation, borrows=False)
        plans, savings = [], []
        for number, history in enumerate(parts):
            rng = np.random.default_rng([options.seed, number, 1])
            case = Case(history, present[history], costs[history], calculation, rng)
            advice = advise(case, ageing.get(history), has_like_parts=bool(like[history]))
            if not history.machines:
                advice = Advice(advice.action, interval=advice.interval)
            plans.append(_part_plan(case, advice, ageing.get(history), like[history]))
            savings += [] if advice.saving is None else [advice.saving]
    plans.sort(key=lambda plan: (-(plan.saving_per_year.estimate or 0), -plan.cost_per_year, -plan.failures))
    return MaintenancePlan(
        **calculation.about,
        name=options.title or dataset.name,
        saving_per_year=_saving(np.sum(savings, axis=0) if savings else None, options),
        cost_per_year=sum(plan.cost_per_year for plan in plans),
        in_money=in_money,
        lead_time=options.lead_time,
        confidence=options.confidence,
        parts=plans,
        reading=dataset.reading,
    )


def _checked(dataset: Dataset, calculation: Calculation) -> Sequence[History]:
    options, words = calculation.options, Translator(calculation.options.lang)
    roles = {role for file in dataset.reading.files for role in file.columns}
    if dataset.details is None or not roles & {"part", "text", "mode"}:
        raise InputError(words("maintenance.no_parts", name=dataset.name))
    if options.downtime_cost and not roles & {"duration", "up"}:
        raise InputError(words("maintenance.no_downtime", name=dataset.name))
    parts = list(histories(dataset, calculation))
    if len(parts) > MOST_PARTS:
        raise InputError(words("maintenance.too_many", name=dataset.name, count=len(parts), most=MOST_PARTS))
    names = {history.part.casefold(): history.part for history in parts}
    for name in options.part_counts():
        if name.casefold() not in names:
            raise InputError(words("maintenance.unknown_part", part=name, remedy=suggest(name, names.values())))
    return parts


def _saving(draws: Array | None, options: Options) -> Quantity:
    """The estimate is the mean of the draws, so that the parts' add up to the total."""
    if draws is None:
        return Quantity(estimate=0, lower=0, upper=0, method="fixed")
    return from_draws(np.append(draws.mean(), draws), [slice(1, None)], options.confidence)


def _part_plan(case: Case, advice: Advice, ageing: Ageing | None, like: LikeParts | None) -> PartPlan:
    history, costs, options = case.history, case.costs, case.calculation.options
    failures, planned = len(history.jobs(failed=True)), len(history.jobs(failed=False))
    lives = ageing.lives if ageing else None
    return PartPlan(
        group=history.group,
        part=history.part,
        action=advice.action,
        change=advice.change,
        interval=advice.interval,
        present_interval=case.present.interval,
        saving_per_year=_saving(advice.saving, options),
        cost_per_year=(failures * costs.failure.mean + planned * costs.planned.mean) / history.years,
        spares=_spares(case, advice, failures + planned),
        failures=failures,
        planned=planned,
        machines=history.machines,
        lives=len(history.lives),
        lives_failed=history.lifetimes.failures,
        oldest=history.lifetimes.oldest,
        law=ageing.law if ageing else None,
        shape=ageing.shape if ageing else None,
        shape_from=ageing.shape_from if ageing else [],
        b10=lives.estimates.b10 if lives and lives.estimates and not like else None,
        failure_cost=costs.failure.mean,
        planned_cost=costs.planned.mean,
        cost_basis=costs.basis,
        like_parts=like,
    )


def _spares(case: Case, advice: Advice, jobs: int) -> int | None:
    """For failures and planned changes together, as a Poisson stream whose rate is in doubt."""
    lead_time, history = case.calculation.options.lead_time, case.history
    if lead_time is None:
        return None
    demand = case.rng.gamma(jobs, size=DRAWS) / history.years if advice.demand is None else advice.demand
    return CountPrediction(demand * lead_time / history.year).covering(_SUFFICIENCY)
