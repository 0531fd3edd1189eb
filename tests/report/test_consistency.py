"""Over many seeded records: no page contradicts itself, or prints a number that the records cannot support."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifelaw
from lifelaw.report.pages.analysis import group_blocks, page_of, result_document
from lifelaw.report.pages.key_figures import key_figures

GROUPS = 48
TRUTHS = [
    *(stats.weibull_min(shape, scale=1000) for shape in (0.3, 1, 2, 2.5, 8)),
    stats.lognorm(2, scale=1000),
    stats.fisk(0.9, scale=1000),
    stats.norm(1000, 300),
]
# Units, and the share of them that fail before the watch ends.
SIZES = [(300, 0.004), (350, 0.012), (3, 1), (7, 1), (30, 0.2), (30, 1), (400, 0.06)]
# Pairs of patterns that one group's pages must not both hold.
CONTRADICTIONS = [
    ("The (exponential|Rayleigh) law fits", "Weibull"),
    ("law fits(?! these)", "No law fits these"),
    ("all watched to failure", "outlive the records"),
    ("Too few failures to choose", "Weibull shape β"),
    ("The Weibull law fits", "law rejected"),
    ("Every other candidate is rejected", "fits too|cannot tell it from"),
    ("contradict a constant failure rate", "If the failure rate is constant"),
]


def leaves(part):
    """All the texts and numbers that a page prints."""
    if dataclasses.is_dataclass(part):
        part = [getattr(part, field.name) for field in dataclasses.fields(part) if field.name != "box"]
    if isinstance(part, list | tuple):
        return [leaf for member in part for leaf in leaves(member)]
    return [part] if isinstance(part, str | float) else []


def text_of(blocks):
    return "\n".join(leaf for leaf in leaves(blocks) if isinstance(leaf, str))


def seeded_lives(groups, seed=0):
    rng, tables = np.random.default_rng(seed), []
    for number in range(groups):
        truth, (units, share) = TRUTHS[number % len(TRUTHS)], SIZES[number % len(SIZES)]
        life, end = np.abs(truth.rvs(units, rng)), np.inf if share == 1 else truth.ppf(share) * rng.uniform(1, 2, units)
        tables.append(pd.DataFrame({"kind": f"g{number}", "time": np.minimum(life, end), "failed": 1 * (life <= end)}))
    return lifelaw.analyze(pd.concat(tables), by="kind", resamples=39, forecast=True)


@pytest.fixture(scope="module")
def result():
    return seeded_lives(GROUPS)


def contradictions(result):
    page = page_of(result)
    for group in result.groups:
        text = text_of(group_blocks(page, group))
        text += "all watched to failure" * (group.scheme == "complete")
        yield from ((group.name, pair) for pair in CONTRADICTIONS if all(re.search(side, text) for side in pair))
        weibull = group.fit_of("weibull")
        shape = weibull.params["shape"] if weibull else None
        if "allow a constant rate" in text and shape and not (shape.lower or 0) <= 1 <= (shape.upper or 1):
            yield group.name, "the shape excludes 1"
        if group.chosen and page.law(group.estimates.laws[0]) not in text.splitlines()[0]:
            yield group.name, "another law gives the figures"
        if "was named" in text:
            yield group.name, "no law was named"


def absurdities(result):
    page = page_of(result)
    for group in result.groups:
        for life in (group.estimates.b10, group.estimates.mean):
            if (life.lower or 0) > group.oldest * (3 if group.failures >= 5 else 1):
                yield group.name, "a floor far past the records"
            if (life.upper or 0) > 1000 * group.oldest:
                yield group.name, "a ceiling far past the records"
        for leaf in leaves(group_blocks(page, group)):
            # A formula's parameters are what they are; all else is read as a claim.
            if isinstance(leaf, str) and " = " not in leaf.replace("\u00a0", " "):
                if re.search(r"\b(nan|inf|None)\b|·10[¹²³⁴⁵⁶⁷⁸⁹][⁰¹²³⁴⁵⁶⁷⁸⁹]", leaf):
                    yield group.name, leaf
            elif isinstance(leaf, float) and not abs(leaf) < 1e6 * max(group.oldest, 1 / group.oldest, 1e4):
                yield group.name, leaf


def test_the_seeded_records_reach_every_verdict(result):
    assert {"fits", "too_few_failures"} <= {group.selection.verdict for group in result.groups}
    assert any(group.leading is not group.chosen for group in result.groups)


def test_no_page_contradicts_itself(result):
    assert list(contradictions(result)) == []


def test_no_page_prints_an_absurd_number(result):
    assert list(absurdities(result)) == []


def test_a_few_early_failures_promise_no_long_life():
    lives = pd.DataFrame({"time": [0.5, 1, 3, 9, *np.linspace(20, 265, 350)], "failed": [1] * 4 + [0] * 350})
    result = lifelaw.analyze(lives, resamples=39)
    b10 = result.groups[0].estimates.b10
    assert (b10.estimate, b10.lower, b10.upper) == (None, 265, None)
    assert "shape" not in text_of(key_figures(page_of(result), result.groups[0]))
    assert lifelaw.analyze(lives, laws="weibull").groups[0].estimates.b10.lower > 1000


def test_two_groups_whose_curves_cross_are_not_both_cannot_tell():
    shares = (np.arange(80) + 0.5) / 80
    ages = [stats.weibull_min.ppf(shares, shape, scale=scale) for shape, scale in ((1, 1000), (4, 1080))]
    lives = pd.DataFrame({"kind": np.repeat(["a", "b"], 80), "time": np.concatenate(ages), "failed": 1})
    result = lifelaw.analyze(lives, by="kind", laws="weibull", resamples=0)
    assert result.comparison.differ and {group.verdict for group in result.comparison.groups} == {"same"}
    text = text_of(result_document(result).blocks)
    assert "depends on the age" in text and "cannot tell" not in text and "The groups differ" not in text


@pytest.mark.parametrize("seed", range(6))
def test_a_fleets_mtbf_names_its_true_source(seed):
    rng = np.random.default_rng(seed)
    ages = 1000 * rng.random(150) ** (1 / (1, 2.5, 0.6)[seed % 3])
    ages = np.append(ages, rng.uniform(900, 1000, 40 * (seed // 3)))
    log = pd.DataFrame({"unit": np.arange(ages.size) % 6, "time": ages, "event": 1})
    result = lifelaw.analyze(log, repairable=True, as_of=1000, laws="exponential", resamples=0)
    model, text = result.groups[0].repairable, text_of(result_document(result).blocks)
    shape, scale = (value.estimate for value in model.power_law.params.values())
    by_power_law = pytest.approx(1 / (shape / scale * (1000 / scale) ** (shape - 1)), rel=0.01)
    is_from_power_law = bool(model.mtbf_now) and model.mtbf_now.estimate == by_power_law
    assert ("comes from the power-law process" in text) == is_from_power_law
