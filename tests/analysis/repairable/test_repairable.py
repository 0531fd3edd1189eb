import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from tests.references import EXPECTED, REFERENCE, TEXTBOOK


def fleet(source, **options):
    return lifelaw.analyze(source, repairable=True, resamples=99, **options).groups[0]


@pytest.mark.parametrize("name", ["valve_seats", "braking_grids_1", "growth_test"])
def test_reference_fleets(name):
    wanted = EXPECTED[name]
    model = fleet(REFERENCE / f"{name}.csv", at=[point["age"] for point in wanted["mcf"]]).repairable
    for found, point in zip(model.mcf, wanted["mcf"], strict=True):
        assert found.estimate == approx(point["value"], rel=1e-6)
        assert found.se == (point["se"] and approx(point["se"], rel=1e-6))
    assert {key: value.estimate for key, value in model.power_law.params.items()} == approx(
        wanted["power_law_nhpp"]["params"], rel=1e-4
    )
    assert model.power_law.loglik == approx(wanted["power_law_nhpp"]["loglik"], abs=1e-5)


def test_the_textbook_machine():
    model = fleet(
        TEXTBOOK / "machine_outages.csv", since=0, as_of=10220, mission=480, yearly_cost=30, purchase_cost=120
    ).repairable
    found = [
        getattr(model, name).estimate
        for name in ("mtbf", "mttr", "availability", "utilization", "readiness", "maintenance_ratio")
    ]
    assert found == approx([2400, 80, 0.967742, 0.939335, 0.792320, 620 / 9600], rel=1e-6)
    assert (model.operating_time, model.operating_cost_ratio) == (9600, 0.25)
    assert [model.mtbf.lower, model.mtbf.upper] == approx(2 * 9600 / stats.chi2.ppf([0.975, 0.025], [10, 8]))


def events(shape, seed):
    rng, rows = np.random.default_rng(seed), []
    for unit in range(20):
        rows += [(unit, 1000 * share ** (1 / shape), 1) for share in rng.random(rng.poisson(8))] + [(unit, 1000, 0)]
    return pd.DataFrame(rows, columns=["unit", "time", "event"])


@pytest.mark.parametrize(("shape", "verdict"), [(0.6, "improving"), (1, "steady"), (2, "ageing")])
def test_a_law_is_sought_only_without_a_trend(shape, verdict):
    log = events(shape, 1)
    group, ages = fleet(log, laws="exponential,weibull", horizon=100), log.time[log.event == 1]
    assert (group.repairable.trend.verdict, bool(group.fits)) == (verdict, verdict == "steady")
    assert group.repairable.trend.laplace.statistic == approx((ages.mean() - 500) / 1000 * np.sqrt(12 * len(ages)))
    # Crow's estimate of the shape, for units that are all watched from new to one age.
    fitted_shape = 1 if verdict == "steady" else len(ages) / np.log(1000 / ages).sum()
    assert group.forecast.periods[0].failures.estimate == approx(len(ages) * (1.1**fitted_shape - 1), rel=1e-5)
    if group.fits:
        assert group.fits[0].params["rate"].estimate == approx(len(ages) / 20_000)


def test_clustered_failures_are_not_taken_for_a_trend():
    verdicts = []
    for seed in range(40):
        log = events(1, seed)
        bursts = pd.concat(
            [log, *(log[log.event == 1].assign(time=lambda rows, k=k: rows.time * (1 - 1e-5 * k)) for k in (1, 2, 3))]
        )
        trend = fleet(bursts, laws="exponential").repairable.trend
        verdicts.append((trend.laplace.p_value < 0.05, trend.verdict != "steady"))
    plain, robust = np.sum(verdicts, axis=0)
    assert robust <= 5 < plain


UNTIDY = """unit,down,up,kind,mode
a,10,20,repair,seal
a,10,20,repair,seal
a,15,30,repair,valve
a,25,40,maintenance,
a,50,50,repair,valve
b,90,,repair,seal
"""


def test_an_untidy_log_follows_the_stated_rules(write):
    result = lifelaw.analyze(
        write(UNTIDY), repairable=True, since=0, as_of=100, population=3, parts=["seal=1", "valve=3"]
    )
    model, told = result.groups[0].repairable, " ".join([*result.warnings, *result.reading.notes])
    assert (model.failures, model.restoration_time, model.maintenance_time, model.operating_time) == (3, 30, 10, 260)
    assert all(words in told for words in ("Duplicate", "overlap", "still open", "no length", "never failed"))
    assert {cause.name: cause.relative_failure_ratio.estimate for cause in model.causes} == approx(
        {"seal": 8 / 3, "valve": 4 / 9}
    )


def test_months_and_the_effect_of_maintenance(write):
    rows = [
        "kept,a,2024-01-31 12:00,2024-02-01 12:00",
        "left,b,2024-01-10 00:00,2024-01-11 00:00",
        "left,b,2024-02-10 00:00,2024-02-11 00:00",
    ]
    options = {"since": "2024-01-01", "as_of": "2024-02-29", "maintained": "kept", "unmaintained": "left"}
    result = lifelaw.analyze(write("\n".join(["line,unit,down,up", *rows])), repairable=True, by="line", **options)
    months = result.groups[0].repairable.by_period
    assert [(month.name, month.availability.estimate) for month in months] == [
        ("2024-01", approx(30.5 / 31)),
        ("2024-02", approx(28.5 / 29)),
    ]
    assert result.maintenance_effect.ratio.estimate == approx(59 / 29)


def test_restoration_follows_its_law():
    lengths = stats.lognorm(0.5, scale=8).ppf((np.random.default_rng(1).permutation(200) + 0.5) / 200)
    log = pd.DataFrame({"unit": "a", "down": 100.0 * np.arange(1, 201), "up": 100.0 * np.arange(1, 201) + lengths})
    found = fleet(log, laws="lognormal", restore_within=8).repairable.restoration
    assert (found.within[0].estimate, found.gamma_time[0].estimate) == approx(
        (0.5, 8 * np.exp(0.5 * 1.28155)), rel=5e-3
    )


def test_the_forecast_follows_the_latest_level_when_the_model_misses_it():
    rng = np.random.default_rng(0)
    # One failure a day, but for a rise to three and then a last stretch at a fifth.
    stretches = ((0, 500, 500), (500, 850, 1050), (850, 1000, 30))
    ages = np.concatenate([rng.uniform(*stretch) for stretch in stretches])
    log = pd.DataFrame({"unit": "A", "time": [*ages, 1000], "event": [1] * ages.size + [0]})
    group = fleet(log, horizon=100)
    coming = group.forecast.periods[0].failures
    assert group.repairable.departure.failures == 30
    assert coming.lower < 20 < coming.upper < 45
    assert group.forecast.approximate and "The latest 15% of the log" in group.warnings[-1]
