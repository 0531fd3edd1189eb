"""Tables that are clearly logs, those that look like histories, and those that are neither."""

from lifelaw.ingest.kinds import Sample, clear_kind, likely_history
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from tests.ingest.tables import cases, cells_of

PARTS, SNAPSHOTS, LOG = {"layout": "replacements"}, {"layout": "snapshots"}, {"repairable": True}


def samples_of(table):
    return [Sample(NamedSource("a.csv", b"", "a.csv", alone=True), cells_of(table), whole=True)]


def daily(header, row, days):
    return "\n".join([header, *(row.format(day=day, failed=int(day == days[-1])) for day in days)])


@cases(
    "table, proposals",
    {
        "lives": ("unit,time,status\na,5,F\nb,7,S", None),
        "one part": ("unit,part,date\na,seal,@0\na,seal,@9", [PARTS]),
        "two parts": ("unit,part,date\na,seal,@0\na,seal,@9\na,belt,@3", [PARTS | {"by": "part"}]),
        "parts changed once": ("unit,part,date\na,seal,@0\nb,seal,@9", None),
        "a part that fails at even steps": (daily("unit,part,date,failed", "a,seal,@{day},1", range(5)), [PARTS]),
        "a part changed at uneven steps": (
            daily("unit,part,date,failed", "a,seal,@{day},{failed}", (0, 3, 9)),
            [PARTS],
        ),
        "a part read each day": (daily("unit,part,date,failed", "a,seal,@{day},{failed}", range(5)), [SNAPSHOTS]),
        "three steps are too few": (daily("unit,date,failed", "a,@{day},{failed}", range(4)), None),
        "half of the steps alike": (daily("unit,date,failed", "a,@{day},{failed}", (0, 1, 2, 5, 9)), None),
        "a meter at uneven dates": (daily("unit,date,meter,failed", "a,@{day},{day},{failed}", (0, 3, 9)), [SNAPSHOTS]),
        "the same without a status": (daily("unit,date,meter", "a,@{day},{day}", (0, 3, 9)), None),
        "most units come once": (daily("unit,date,failed", "a,@{day},{failed}", range(5)) + "\nb,@0,0", None),
        "units that fail again": ("unit,date,failed\na,@0,1\na,@1,0\na,@2,1\na,@3,0\na,@4,0", None),
        "nothing but failures": ("unit,date,failed\na,@0,1\na,@3,1", None),
    },
)
def test_the_layout_that_a_table_resembles_is_proposed(table, proposals):
    found = likely_history(samples_of(table), Options())
    assert (found and list(found.proposals)) == proposals


@cases(
    "table, options",
    {
        "outages": ("down,up\n@0,@1", LOG),
        "units that recur": ("unit,date\na,@0\na,@9\nb,@4", LOG),
        "one date for each unit": ("unit,date\na,@0\nb,@9", {}),
        "orders of known types": ("unit,date,work type\na,@0,repair\na,@9,planned", LOG),
        "parts that are changed": ("unit,part,date\na,seal,@0\na,seal,@9", {}),
        "a cycle in each row": (daily("engine,cycle", "a,{day}", range(1, 20)), {}),
        "a clock that only rises": (daily("engine,hours", "a,{day}", [age * age for age in range(1, 20)]), LOG),
    },
)
def test_a_clear_log_needs_no_option(table, options):
    assert clear_kind(samples_of(table), Options()) == options
