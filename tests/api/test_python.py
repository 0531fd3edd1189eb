"""The public names, used as in a notebook."""

import doctest
import inspect
import runpy
import shutil
from dataclasses import fields
from datetime import timedelta

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.api.fit import Fit
from lifelaw.options import Options
from lifelaw.options.maintenance import MaintenanceOptions
from lifelaw.options.output import OutputOptions
from tests.references import REFERENCE, ROOT

matplotlib.use("Agg")
BEARINGS = pd.read_csv(REFERENCE / "ball_bearings.csv")
AGES = BEARINGS.lower.repeat(BEARINGS["count"]).to_numpy()
PUBLIC = {
    **{name: getattr(lifelaw, name) for name in lifelaw.__all__ if name != "__version__"},
    **{f"plan.{name}": getattr(lifelaw.plan, name) for name in lifelaw.plan.__all__},
    **{
        f"Result.{name}": getattr(lifelaw.Result, name)
        for name in ("load", "to_json", "to_dict", "summary", "table", "plot", "write")
    },
    **{f"Lifetimes.{name}": getattr(lifelaw.Lifetimes, name) for name in ("from_ages", "from_intervals", "joined")},
    **{f"Fit.{name}": each for name, each in vars(Fit).items() if inspect.isfunction(each) and name[0] != "_"},
    "Fit": Fit,
    "ingest.preview": lifelaw.ingest.preview,
}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data" / "raw", tmp_path / "data" / "raw")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"lifelaw": lifelaw}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_analyze_has_a_typed_and_documented_keyword_for_every_option():
    keywords = [
        name for name, each in inspect.signature(lifelaw.analyze).parameters.items() if each.kind is each.KEYWORD_ONLY
    ]
    others = {option.name for option in (*fields(OutputOptions), *fields(MaintenanceOptions))}
    assert set(keywords) == {option.name for option in fields(Options)} - others
    assert [name for name in keywords if f"\n{name} : " not in inspect.getdoc(lifelaw.analyze)] == []


@pytest.fixture(scope="module")
def lots():
    table = pd.DataFrame({"lot": ["$a^$"] * 23 + ["<b>"] * 23, "time": [*AGES, *2 * AGES]})
    return lifelaw.analyze(table, by="lot", laws=["weibull", "lognormal"], at=[50])


def test_a_result_shows_itself_briefly(lots):
    assert len(repr(lots)) < 200 and len(repr(lots.groups[0])) < 1000
    assert "The groups differ" in str(lots) and "The groups differ" in lots._repr_html_()
    assert "<b>" not in lots._repr_html_() and "&lt;b&gt;" in lots._repr_html_()


def test_the_summary_has_a_row_for_each_group(lots):
    summary = lots.summary()
    assert summary.loc["<b>", "b10"] == approx(2 * summary.loc["$a^$", "b10"])
    assert summary["failure_rate"].sort_values().tolist() == approx([0.5 / AGES.mean(), 1 / AGES.mean()])
    assert (
        summary.loc["<b>", "b10_lower"]
        == lots.groups[[each.name for each in lots.groups].index("<b>")].estimates.b10.lower
    )


@pytest.mark.parametrize(
    ("kind", "group"),
    [
        *((kind, "<b>") for kind in ("probability", "survival", "hazard", "density")),
        ("survival", None),
        ("rates", None),
    ],
)
def test_a_plot_goes_on_the_callers_axes(lots, kind, group, tmp_path):
    axes = Figure().add_subplot()
    assert lots.plot(kind, group=group, ax=axes) is axes and axes.lines
    axes.figure.savefig(tmp_path / "plot.png")


def test_write_gives_what_the_command_gives(lifelaw_command, write, tmp_path):
    file = write("time\n10\n20\nlost\n35\n")
    result = lifelaw.analyze(file, skip_invalid=True)
    result.write("python", xlsx=True)
    lifelaw_command("analyze", file, "--skip-invalid", "--xlsx", "--out", "command")
    python, command = (
        {
            path.relative_to(tmp_path / name): path.read_bytes()
            for path in (tmp_path / name).rglob("*.*")
            if path.suffix != ".xlsx"
        }
        for name in ("python", "command")
    )
    assert python == command and (tmp_path / "python/report.xlsx").exists()
    assert lifelaw.Result.load("python/result.json") == result


def test_lifetimes_are_analysed_as_they_are():
    lives = lifelaw.Lifetimes([30, 0, 10, 20], [np.inf, 10, 20, 30], count=[5, 4, 0, 7])
    assert lives.lower.tolist() == [0, 10, 20, 30]
    (group,) = lifelaw.analyze(lives, laws="weibull").groups
    assert (group.units, group.failures, group.fits[0].loglik) == (16, 11, approx(lifelaw.fit(lives, "weibull").loglik))


def test_a_fit_gives_its_bounds_and_its_test():
    fitted, logs = lifelaw.fit(AGES, "lognormal"), np.log(AGES)
    exact = stats.t.interval(0.9, 22, logs.mean(), stats.sem(logs))
    assert fitted.bounds(0.9).loc["mu", ["lower", "upper"]].tolist() == approx(exact, abs=1e-3)
    assert fitted.test().p_value > 0.2


def test_calculators_take_a_result_a_fit_or_plain_values(lots):
    (group,) = [each for each in lots.groups if each.name == "<b>"]
    assert lifelaw.law(lots, group="<b>").gamma_life[0].estimate == approx(group.estimates.b10.estimate)
    fitted = lifelaw.fit(AGES, "weibull")
    exact = lifelaw.plan.spares("weibull", **fitted.params, units=np.int64(50), period=100)
    unsure = lifelaw.plan.spares(fitted, units=50.0, period=100)
    assert (
        unsure.expected_failures.estimate == approx(exact.expected_failures.estimate) and unsure.spares > exact.spares
    )
    answer = lifelaw.system({"parts": {"a": {"result": lots, "group": "<b>"}}}, at=50).survival[0]
    assert answer.estimate == approx(group.estimates.survival[0].estimate)
    assert answer.lower == approx(group.estimates.survival[0].lower, abs=0.02)


@pytest.mark.parametrize(
    "call",
    [
        lambda: lifelaw.fit(["a", "b"], "weibull"),
        lambda: lifelaw.fit(None, "weibull"),
        lambda: lifelaw.fit([1, -2], "weibull"),
        lambda: lifelaw.fit([1, 2], ["weibull"]),
        lambda: lifelaw.fit([1, 2], "weibull", shape="2"),
        lambda: lifelaw.fit([1, 2, 4], "weibull").survival("soon"),
        lambda: lifelaw.fit([1, 2, 4], "weibull").bounds(95),
        lambda: lifelaw.fit([], "weibull").bounds(),
        lambda: lifelaw.Lifetimes([2, 1], [1, 1]),
        lambda: lifelaw.analyze(42),
        lambda: lifelaw.analyze([10, 20], at="soon"),
        lambda: lifelaw.analyze([10, 20], pdf=True),
        lambda: lifelaw.analyze([10, 20]).plot("pie"),
        lambda: lifelaw.analyze([10, 20]).plot(group="b"),
        lambda: lifelaw.analyze([10, 20]).table("chairs"),
        lambda: lifelaw.law(3),
        lambda: lifelaw.law("weibull", shape=2),
        lambda: lifelaw.system(["pump"]),
        lambda: lifelaw.system({"parts": {"pump": 3}}),
        lambda: lifelaw.plan.spares("exponential", rate=1, units=2.5, period=1),
        lambda: lifelaw.plan.replace("exponential", rate=1, planned_cost=1, failure_cost=2, policy="never"),
        lambda: lifelaw.plan.duration("exponential", rate=1, failures=0, units=3),
        lambda: lifelaw.plan.acceptance(good_mean=-1, bad_mean=1),
        lambda: lifelaw.plan.demonstrate(survival=90),
    ],
)
def test_wrong_arguments_are_refused(call):
    with pytest.raises(lifelaw.InputError):
        call()


@pytest.mark.parametrize("container", [list, pd.Series, pd.TimedeltaIndex, lambda ages: np.array(ages, "m8[s]")])
def test_durations_are_counted_in_days(container):
    ages = container([timedelta(hours=12), timedelta(days=2), timedelta(days=3.5)])
    assert lifelaw.Lifetimes.from_ages(ages).upper.tolist() == [0.5, 2, 3.5]
    result = lifelaw.analyze(ages, laws="exponential", resamples=0)
    assert (result.reading.age_unit, result.groups[0].exposure) == ("days", 6)


def test_dates_are_no_ages():
    with pytest.raises(lifelaw.InputError, match="these are dates"):
        lifelaw.analyze(pd.Series(pd.to_datetime(["2025-01-01", "2025-02-01"])))


def test_help_gives_each_keyword_its_type_and_names_no_flag():
    text = inspect.getdoc(lifelaw.analyze)
    assert "\nat : float or list of float, optional\n" in text and '\nlang : "en" or "ru", default' in text
    assert "(repeatable)" not in text and " --" not in text.partition("Examples")[0]


def test_completion_shows_our_names_alone(lots):
    for module in (lifelaw, lifelaw.ingest, lifelaw.plan, lifelaw.schemas):
        assert dir(module) == sorted(module.__all__)
    assert {"groups", "summary", "load"} <= set(dir(lots)) and "model_dump" not in dir(lots)
    assert "upper" in dir(lots.groups[0].estimates.b10)


def test_preview_takes_the_keywords_of_analyze():
    table = lifelaw.ingest.preview(pd.DataFrame({"a": [1, 2], "b": [3, 4]}), column={"time": "b"}).tables[0]
    assert table.roles == [None, "time"]


def test_the_reference_is_that_of_the_docstrings():
    made = runpy.run_path(ROOT / "docs/reference.py")["reference"]()
    assert (ROOT / "docs/reference.md").read_text("utf-8") == made, "run make reference"
