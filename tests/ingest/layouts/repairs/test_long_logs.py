"""What makes a long log quick changes nothing in it. The records are simulated."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from lifelaw.ingest import processed, read
from lifelaw.ingest.cells import dates
from lifelaw.ingest.cells.hashing import text_hashes
from lifelaw.ingest.layouts.repairs import outages
from lifelaw.ingest.records.buckets import read_in_buckets
from lifelaw.options import Options
from lifelaw.support.parallel import local_workers
from tests.ingest.tables import Read, with_dates


def crowded_log(seed):
    """Few machines and moments, so that orders have several lines, and outages overlap, repeat and lack their ends."""
    rng, size = np.random.default_rng(seed), 120
    start = rng.integers(0, 200, size) / 4
    rows = {
        "order": rng.integers(4000, 4150, size),
        "unit": [f"P{number}" for number in rng.integers(0, 7, size)],
        "type": rng.choice(["corrective", "preventive"], size),
        "down": [f"@{day}" for day in start],
        "up": [f"@{day}" if rng.random() < 0.9 else "" for day in start + rng.integers(0, 9, size) / 4],
        "cost": rng.integers(1, 99, size),
    }
    return pd.DataFrame(rows).sample(size + 20, replace=True, random_state=seed).to_csv(index=False)


@pytest.mark.parametrize("options", [{}, {"same_day": "one"}, {"watch": "each", "overlaps": "each"}], ids=str)
@pytest.mark.parametrize("seed", range(2))
def test_batches_of_machines_give_what_the_whole_log_does(seed, options, monkeypatch):
    whole = Read(crowded_log(seed), repairable=True, **options).dataset
    monkeypatch.setattr(outages, "_ROWS_IN_BATCH", 15)
    batched = Read(crowded_log(seed), repairable=True, **options).dataset
    assert batched.records.equals(whole.records) and batched.set_aside.equals(whole.set_aside)
    assert (batched.warnings, batched.reading) == (whole.warnings, whole.reading)


@pytest.mark.parametrize(("old", "new"), [("seal", "belt"), ("belt", "seal")])
def test_of_two_outages_at_one_moment_a_later_export_adds_the_new_one(old, new):
    header, row = "unit,down,up,cause\n", "a,@1.5,@1.75,{}\n"
    exports = [header + row.format(old), header + row.format(new) + row.format(old) + "a,@5.5,@6,pin\n"]
    log = Read(exports, repairable=True, overlaps="each")
    assert sorted(log.records["mode"][log.records["kind"] == "repair"]) == sorted([old, new, "pin"])


def test_dates_read_in_halves_are_those_read_whole(monkeypatch):
    days = ["2021-03-04", "04.03.2021", "03/04/2021", "31.02.2021", "3/4/2021", "4-Mar-2021", "20210304", "44259", ""]
    clocks = ["", " 7:05", "T23:59:59.5", " 12:30 am", " 10:00+03:00", " г. 10:00", " 31:00", "5", " soon"]
    texts = pa.array([day + clock for day in days for clock in clocks])
    whole = dates.readings(texts, serials=True)
    monkeypatch.setattr(dates, "_MANY_DATES", 1)
    for order, found in dates.readings(texts, serials=True).items():
        np.testing.assert_array_equal(found, whole[order])


def test_texts_have_equal_hashes_only_if_they_are_equal():
    texts = ["", "a", "ab", "я", *("x" * length + str(digit) for length in range(90) for digit in range(10))]
    hashes = text_hashes(pa.chunked_array([texts, pa.array(["skipped", *texts]).slice(1)]))
    assert hashes[0] == 0 and len(set(hashes)) == len(texts)
    assert (hashes[: len(texts)] == hashes[len(texts) :]).all()


@pytest.mark.parametrize("workers", [1, 2])
def test_buckets_give_what_reading_in_memory_does(workers, write, tmp_path):
    register = write("unit,installed\n" + "".join(f"P{number},2019-12-01\n" for number in range(9)), "register.csv")
    files = [register, *(write(with_dates(crowded_log(seed)), f"{seed}.csv") for seed in range(2))]
    options = Options(repairable=True, overlaps="one")
    whole = read(files, options, "log")
    with local_workers(workers) as mapper:
        parted = read_in_buckets(files, options, "log", 3, tmp_path, mapper)
    assert parted.records.equals(whole.records) and parted.set_aside.equals(whole.set_aside)
    assert (parted.warnings, parted.reading) == (whole.warnings, whole.reading)


def test_records_that_are_stored_in_parts_come_back_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(processed, "_ROWS_IN_GROUP", 7)
    dataset = Read(crowded_log(0), repairable=True).dataset
    (tmp_path / "records.parquet").write_bytes(processed.as_parquet(dataset))
    assert processed.load(tmp_path / "records.parquet").records.equals(dataset.records)
