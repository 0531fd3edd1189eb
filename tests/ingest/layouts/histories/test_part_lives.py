import numpy as np
import pandas as pd
import pytest

from lifelaw.ingest.layouts.histories.part_lives import _cumulative_hazard, _description


def test_the_hazard_of_renewal_is_nelson_and_aalens():
    lives = pd.DataFrame({"clock": [1, 5, 2, 0], "end": [41, 15, 22, 30], "running": [False, False, True, False]})
    assert _cumulative_hazard(lives, np.array([5, 15, 25, 35, 45])) == pytest.approx([0, 1 / 4, 1 / 4, 3 / 4, 7 / 4])


def described(rows, unit, part):
    """The value for a life whose own row gives none."""
    lives = pd.DataFrame({"unit": [unit], "part": [part], "maker": [""]})
    return _description(lives, pd.DataFrame(rows, columns=lives.columns), "maker").fillna("unknown").item()


def test_a_value_goes_with_the_part_only_if_no_part_has_two():
    rows = [("a", "seal", "X"), ("b", "seal", "X"), ("a", "belt", "Y"), ("b", "", "Z"), ("a", "", "W")]
    assert described(rows, "c", "seal") == "X"
    assert described([*rows, ("b", "belt", "X")], "c", "seal") == "unknown"


@pytest.mark.parametrize(("changing", "value"), [(1, "X"), (2, "unknown")])
def test_a_value_goes_with_the_machine_unless_over_a_fifth_of_them_change(changing, value):
    rows = [(unit, "", maker) for unit in range(5) for maker in ("X", "Y" if unit < changing else "X")]
    assert described([*rows, *((unit, "", "Z") for unit in range(5, 12))], 4, "seal") == value
