"""Snapshots. All the tables are simulated."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lifelaw import InputError
from lifelaw.ingest import preview, read
from lifelaw.ingest.records import streaming
from lifelaw.options import Options
from lifelaw_flows.storage import snapshots as stored
from tests.ingest.test_cases import CASES, weibull

DRIVES = pd.read_csv(CASES / "snapshots.csv")


def snapshots(source, **options):
    return read(source, Options.parse({"layout": "snapshots", **options}))


def lives(dataset):
    rows = dataset.details.sort_values("unit")
    return [(row.unit, row.group, row.entry, row.lower, row.upper < np.inf) for row in rows.itertuples()]


def day_files(write, table=DRIVES, columns=slice(None)):
    return [write(rows.loc[:, columns].to_csv(index=False), f"{day}.csv") for day, rows in table.groupby("date")]


def test_a_unit_enters_at_its_first_reading(write):
    days = day_files(write)
    whole, *others = (
        snapshots(source) for source in (DRIVES, days[::-1], day_files(write, columns=slice("serial_number", None)))
    )
    watched = (whole.records["lower"] - whole.records["entry"]) @ whole.records["count"]
    assert (whole.units, whole.failures, watched, whole.reading.age_unit) == (60, 6, 5664, "hours")
    assert all(each.records.equals(whole.records) and each.reading.rows_used == 296 for each in others)


def test_cycles_to_failure_are_lives_from_new():
    dataset = snapshots(CASES / "run_to_failure.csv", column="time=cycle")
    assert (dataset.failures, weibull(dataset)) == (6, approx([4.697, 18.03], rel=1e-3))
    assert not dataset.records["entry"].any()
    cut = snapshots(CASES / "run_to_failure.csv", as_of=15)
    assert cut.failures == (dataset.records["count"] * (dataset.records["upper"] <= 15)).sum() < cut.units == 6


def test_the_layout_is_named(write):
    for source in (CASES / "snapshots.csv", CASES / "run_to_failure.csv", day_files(write)):
        assert preview(source, Options()).advice[0].choices[0].options == {"layout": "snapshots"}
    repairs = write("unit,time\n" + "".join(f"{unit},{age}\n" for unit in "AB" for age in (12, 47, 90, 201)))
    assert "snapshots" not in preview(repairs, Options()).refusal


def test_a_moved_unit_is_one_life_and_namesakes_are_two(write):
    moved = "date,unit,site,hours,failure\n"
    moved += "".join(f"2024-01-0{day},A,{site},{day}00,{day // 4}\n" for day, site in enumerate("NSSN", 1))
    assert lives(snapshots(write(moved), by="site")) == [("A", "N", 100, 400, True)]
    rigs = "rig,unit,cycle\nX,1,1\nX,1,2\nY,1,1\nY,1,2\nY,1,3\n"
    assert snapshots(write(rigs), by="rig").records["upper"].tolist() == [2, 3]
    assert any("several rows" in text for text in snapshots(write(rigs)).warnings)


def test_ages_from_dates_and_a_register(write):
    log = write("date,unit,status\n2024-01-10,A,ok\n2024-01-10,B,ok\n2024-01-12,A,failed\n2024-01-20,B,ok\n")
    register = write("unit,installed,model\nA,2024-01-01,X\nB,,Y\n", "fleet.csv")
    dataset = snapshots([register, log], by="model")
    assert lives(dataset) == [("A", "X", 9, 11, True), ("B", "Y", 0, 10, False)]
    assert any("taken as new on that day: 1" in text for text in dataset.warnings)


def test_odd_units_are_accounted_for(write):
    rows = {
        "blank": [(50, 0), (60, 0), ("", 1)],
        "after": [(50, 0), (60, 1), (0, 0)],
        "at_once": [(70, 1)],
        "unread": [("", 0)],
        "reset": [(50, 0), (60, 0), (5, 0)],
    }
    lines = [f"2024-01-0{day},{unit},{a},{b}\n" for unit in rows for day, (a, b) in enumerate(rows[unit], 1)]
    log = write("date,unit,hours,failure\n" + "".join(lines))
    with pytest.raises(InputError, match=r"bad rows: 1\.\n.*row 12.*runs backwards"):
        snapshots(log)
    dataset = snapshots(log, skip_invalid=True)
    assert lives(dataset) == [(unit, "all", 50, 60, unit != "reset") for unit in ("after", "blank", "reset")]
    assert {each.kind for each in dataset.reading.lives_left_out} == {"no_reading", "failed_at_first_reading"}


@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".parquet"])
def test_files_read_in_part_and_reduced_as_they_come_give_what_a_group_by_gives(tmp_path, monkeypatch, suffix):
    rng, size = np.random.default_rng(0), 4000
    first, last, start = rng.integers(-3, 4, size), rng.integers(4, 9, size), rng.integers(2, 9000, size)
    fails, frames = rng.random(size) < 0.3, []
    for day in range(6):
        columns = {"note": "a, b" * 20, "date": f"2024-03-0{day + 1}", "serial": [f"S{n}" for n in range(size)]}
        columns |= {
            "site": start % 3,
            "x": rng.random(size),
            "hours": start + 24 * day,
            "failure": fails & (last == day),
        }
        frames.append(pd.DataFrame(columns)[(first <= day) & (day <= last)].sample(frac=1, random_state=day))
        getattr(frames[-1], "to_parquet" if "parquet" in suffix else "to_csv")(tmp_path / f"{day}{suffix}", index=False)
    monkeypatch.setattr(streaming, "_ROWS_HELD", 1000)
    monkeypatch.setattr("lifelaw.ingest.formats.text._KNOWN_HEAD_CHARACTERS", 50_000)
    dataset = snapshots(str(tmp_path / "*"), where="site!=2", since="2024-03-02")
    kept = pd.concat(frames[1:]).query("site != 2")
    units = kept.groupby("serial").agg(entry=("hours", "min"), exit=("hours", "max"), failed=("failure", "any"))
    assert lives(dataset) == [(row.Index, "all", *row[1:]) for row in units.itertuples()]
    assert (dataset.reading.rows_read, dataset.reading.rows_used) == (sum(map(len, frames)), len(kept))


def test_a_run_after_a_new_day_reads_that_file_alone(write, tmp_path, monkeypatch):
    days, opened = [str(path) for path in day_files(write)], []
    options = Options.parse({"layout": "snapshots", "where": "serial_number!=D001", "factors": "power_hours"})
    parse, digest = streaming.parse_source, stored.content_hash
    monkeypatch.setattr(streaming, "parse_source", lambda it, *rest: opened.append(it.path) or parse(it, *rest))
    monkeypatch.setattr(stored, "content_hash", lambda path: opened.append(path) or digest(path))
    monkeypatch.setattr(stored, "_FRESH_SECONDS", 0)
    monkeypatch.setattr(streaming, "FILES_IN_BATCH", 2)

    def run(files):
        opened.clear()
        store = stored.SnapshotStore(tmp_path / "processed", options)
        dataset, touched = store.read(files, "drives", lambda work, batches: map(work, batches)), set(opened)
        store.save()
        afresh = read(files, options)
        assert (dataset.reading, dataset.warnings) == (afresh.reading, afresh.warnings)
        assert dataset.details.astype(str).equals(afresh.details.astype(str))
        return touched

    assert run(days[:4]) == set(days[:4])
    assert run(days) == {days[4]}
    write(DRIVES.head(30).to_csv(index=False), "2025-03-01.csv")
    assert run(days) == set(days)
    (tmp_path / "processed/snapshots.parquet").write_bytes(b"damaged")
    assert run(days) == set(days)
