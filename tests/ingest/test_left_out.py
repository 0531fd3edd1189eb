"""Rows that are left out by their numbers."""

import pytest

from lifelaw.ingest import read
from lifelaw.options import Options
from lifelaw.support.errors import InputError

LIVES = "time,status\n10,failed\n\n9999,failed\n30,working\n"


def read_without(files, *rows):
    return read(files, Options.parse({"leave_out": rows}))


def test_the_records_are_those_of_a_file_without_the_row_and_the_row_is_quoted(write):
    dataset = read_without(write(LIVES, "a.csv"), 4)
    assert dataset.records.equals(read_without(write(LIVES.replace("9999,failed\n", ""), "b.csv")).records)
    assert "a.csv, row 4 is left out at your request: 9999 | failed." in dataset.warnings
    assert (dataset.reading.rows_read, dataset.reading.rows_used) == (3, 2)


def test_among_several_files_a_row_needs_the_name_of_its_file(write):
    files = [write(LIVES, "a.csv"), write(LIVES.replace("9999", "50"), "b.csv")]
    assert read_without(files, "a.csv:4").records["lower"].max() == 50
    with pytest.raises(InputError, match="several tables have that row"):
        read_without(files, 4)


@pytest.mark.parametrize("row", [1, 3, 99, "b.csv:2"])
def test_a_row_that_is_no_record_is_warned_of(write, row):
    assert any("had no effect" in warning for warning in read_without(write(LIVES, "a.csv"), row).warnings)


def test_anything_but_a_number_is_refused():
    with pytest.raises(InputError, match="write it as 17"):
        Options.parse({"leave_out": "a.csv"})
