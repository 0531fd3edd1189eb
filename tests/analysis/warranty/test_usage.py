"""The curvature from which the bounds on usage come."""

import numpy as np
from pytest import approx

from lifelaw.analysis.warranty.usage import _curvature


def test_the_curvature_of_a_quadratic_is_its_matrix():
    matrix = np.array([[4.0, 1, -2], [1, 3, 0.5], [-2, 0.5, 5]])
    assert _curvature(lambda point: point @ matrix @ point / 2, np.array([1.0, -2, 3])) == approx(matrix, abs=1e-4)
