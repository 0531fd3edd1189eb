import pandas as pd
import pandera.pandas as pa
import pytest

from lifelaw import InputError, schemas
from lifelaw.ingest.columns.schemas import validated
from tests.ingest.tables import INF, bad_rows

LIFE = {"group": "all", "mode": "", "lower": 5.0, "upper": INF, "count": 1.0, "entry": 5.0, "in_service": 1.0}
EVENT = {"group": "all", "unit": "a", "kind": "repair", "mode": "", "start": 5.0, "end": float("nan")}
EVENT |= {"origin": float("nan"), "count": 1.0}


@pytest.mark.parametrize(
    ("sound", "changes"),
    [
        (LIFE, [{"entry": 6.0}, {"upper": 4.0}, {"count": 0.5}, {"extra": 1.0}]),
        (EVENT, [{"end": 4.0}, {"kind": "other"}, {"extra": 1.0}]),
    ],
)
def test_records_that_break_the_schema_are_refused(sound, changes):
    assert len(validated(pd.DataFrame([sound]), "a")) == 1
    for change in changes:
        with pytest.raises(InputError, match="not valid"):
            validated(pd.DataFrame([sound | change]), "a")


DAYS = pd.to_datetime(["2024-01-01", "2024-02-01", "2024-03-01"])


@pytest.mark.parametrize(
    ("schema", "sound", "change", "fault"),
    [
        (schemas.AGES, {"time": 5, "count": 2, "entry": 1}, {"time": -5, "entry": None}, "negative"),
        (schemas.AGES, {"time": 5, "count": 2, "status": "F"}, {"count": 1.5}, "not_whole"),
        (schemas.AGES, {"time": 5, "entry": 1}, {"entry": 7}, "late_entry"),
        (schemas.INTERVALS, {"lower": 5, "upper": 9}, {"upper": 4}, "reversed"),
        (schemas.DATED, {"installed": DAYS[1], "failed_on": DAYS[2]}, {"failed_on": DAYS[0]}, "before_installed"),
        (schemas.OUTAGES, {"down": DAYS[1], "up": DAYS[2]}, {"up": DAYS[0]}, "up_before_down"),
    ],
)
def test_a_users_table_breaks_the_same_rule_in_the_schema_and_in_the_reader(schema, sound, change, fault):
    assert len(schema.validate(pd.DataFrame([sound]))) == 1
    table = pd.DataFrame([sound, sound | change])
    with pytest.raises(pa.errors.SchemaErrors) as errors:
        schema.validate(table, lazy=True)
    assert [error.check.name for error in errors.value.schema_errors] == [fault]
    assert bad_rows(table.to_csv(index=False), repairable=schema is schemas.OUTAGES) == {3: fault}
