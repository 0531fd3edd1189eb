import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from lifelaw.fitting.poisson import fit_poisson


@pytest.mark.parametrize("ratio", [1, 50, 1e6])
def test_the_coefficients_are_statsmodels_however_large_an_effect_is(ratio):
    rng = np.random.default_rng(0)
    design = np.column_stack([np.ones(60), np.arange(60) < 5, rng.normal(size=60)])
    observed = rng.poisson(3 * np.exp(0.5 * design[:, 2])).astype(float)
    exposure = rng.uniform(1, 2, 60) / np.where(design[:, 1], ratio, 1)
    fit = fit_poisson(design, observed, exposure, np.zeros(3))
    reference = sm.GLM(observed, design, sm.families.Poisson(), exposure=exposure).fit()
    assert fit.converged and fit.coefficients == approx(reference.params, abs=1e-4)


def test_a_slope_with_no_finite_maximum_does_not_converge_but_reaches_the_likelihoods_limit():
    design, observed = np.column_stack([np.ones(3), [0, 1, 2]]), np.array([0.0, 0, 9])
    fit = fit_poisson(design, observed, np.ones(3), np.zeros(2))
    assert not fit.converged
    assert np.exp(design @ fit.coefficients) == approx(observed, abs=1e-3)
