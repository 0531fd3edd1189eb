"""A text file that stops in the middle of a row."""

import pytest

ROWS = "".join(f"U{unit},{100 + unit},failed\n" for unit in range(30))


@pytest.mark.parametrize("rows", [ROWS + "U30,13", ROWS + "U30,130,fai", ROWS + "U3", "U1,5,failed\nU2,7,working\nU3,"])
def test_it_is_said_to_be_cut_off_and_skipping_is_not_advised(lifelaw_command, write, rows):
    file = write("unit,time,status\n" + rows)
    refusal = lifelaw_command.refusal("check", file)
    assert "data.csv seems to be cut off" in refusal and "--skip-invalid" not in refusal
    assert lifelaw_command.json("check", file, "--skip-invalid")["reading"]["rows_invalid"] == 1


@pytest.mark.parametrize("rows", [ROWS + "U30,-1,failed\n", "U,-1,failed\n" + ROWS[:-1], "U1,5,failed\nU2,-7,failed"])
def test_other_bad_rows_can_be_skipped(lifelaw_command, write, rows):
    refusal = lifelaw_command.refusal("check", write("unit,time,status\n" + rows))
    assert "cut off" not in refusal and "--skip-invalid" in refusal
