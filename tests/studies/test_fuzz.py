from collections import Counter

from studies import fuzz


def test_damaged_samples_are_read_or_refused(tmp_path):
    counts = Counter(outcome for outcome, _ in fuzz.outcomes(60, seed=1, folder=tmp_path))
    assert set(counts) == {"read", "refused"}
