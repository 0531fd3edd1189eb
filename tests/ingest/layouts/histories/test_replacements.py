"""The lives between renewals, worked by hand."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from lifelaw.ingest.layouts.histories.meters import backward_readings
from tests.ingest import tables
from tests.ingest.tables import INF, cases, day

Read, bad_rows, refused = (
    partial(each, layout="replacements") for each in (tables.Read, tables.bad_rows, tables.refused)
)
DATED, METERED, BOTH = (f"unit,part,{moment},status\n" for moment in ("date", "meter", "date,meter"))


@cases(
    "table, options, lives, left_out, in_service",
    {
        "between dates": (
            DATED + "a,seal,@0,F\na,seal,@10,F\na,seal,@25,planned", {"as_of": "@45"},
            [(10, 10, 0), (15, INF, 0), (20, INF, 0)], {"unknown_start": (1, 1)}, 1,
        ),
        "a later start and an earlier end": (
            DATED + "a,seal,@0,planned\na,seal,@4,F\na,seal,@10,F\na,seal,@30,F\na,seal,@50,F",
            {"since": "@10", "as_of": "@45"}, [(6, 6, 5.5), (15, INF, 0), (20, 20, 0)],
            {"unknown_start": (1, 0), "ended_earlier": (1, 1)}, 1,
        ),
        "from commissioning": (
            ["unit,installed,last_seen\na,@0,\nb,@5,@20\nc,@200,\nd,@0,@69", DATED + "a,seal,@10,F"],
            {"since": "@0", "as_of": "@100"}, [(10, 10, 0), (15, INF, 0), (69, INF, 0), (90, INF, 0)], {}, 2,
        ),
        "on the day of commissioning": (
            ["unit,installed\na,@0\nb,@2", DATED + "a,seal,@0,F\nb,seal,@2,planned"], {"as_of": "@9"},
            [(0.5, 0.5, 0), (7, INF, 0), (9, INF, 0)], {}, 2,
        ),
        "each machine to its own last row": (
            DATED + "a,seal,@0,F\na,seal,@7,reading\nb,seal,@1,F\nb,seal,@90,F", {"watch": "each"},
            [(0, INF, 0), (7, INF, 0), (89, 89, 0)], {"unknown_start": (2, 2)}, 1,
        ),
        "a meter from new": (
            METERED + "a,seal,100,F\na,seal,250,F\na,seal,300,reading", {"since": "0"},
            [(50, INF, 0), (100, 100, 0), (150, 150, 0)], {}, 1,
        ),
        "a meter between two readings": (
            METERED + "a,seal,100,F\na,seal,250,F\nb,seal,200,reading", {"since": "120", "as_of": "400"},
            [(150, 150, 20), (150, INF, 0)], {"unknown_start": (1, 1), "never_renewed": (1, 0)}, 1,
        ),
        "a meter with dates": (
            BOTH + "a,seal,@0,10,F\na,seal,@5,100,F\na,seal,@9,250,F\na,seal,@12,280,reading", {"since": "@3"},
            [(30, INF, 0), (150, 150, 0)], {"unknown_start": (1, 1)}, 1,
        ),
        "a bad reading parts two unknown lives": (
            METERED + "a,seal,100,F\na,seal,9000,F\na,seal,300,planned\na,seal,450,F\na,seal,460,reading",
            {"skip_invalid": True}, [(10, INF, 0), (150, 150, 0)], {"unknown_start": (1, 1), "no_reading": (2, 1)}, 1,
        ),
        "one renewal in two rows": (
            DATED + "a,seal,@0,F\na,seal,@10.5,planned\na,seal,@10,F\na,seal,@14,reading", {},
            [(4, INF, 0), (10, 10, 0)], {"unknown_start": (1, 1)}, 1,
        ),
        "a first fitting": (
            DATED + "a,seal,@0,installed\na,seal,@10,F", {"as_of": "@12"}, [(2, INF, 0), (10, 10, 0)],
            {"unknown_start": (1, 0)}, 1,
        ),
        "one machine": (
            "part,date,failed_on\nseal,@0,\nseal,,@10\nseal,@13,", {}, [(0, INF, 0), (3, INF, 0), (10, 10, 0)],
            {"unknown_start": (1, 0)}, 1,
        ),
    },
)  # fmt: skip
def test_renewals_become_lives(table, options, lives, left_out, in_service):
    read = Read(table, **options)
    assert (read.columns("lower", "upper", "entry"), read.left_out, read.in_service) == (lives, left_out, in_service)
    assert (read.dataset.units, read.reading.renewed) == (len(lives), True)
    assert not read.warnings.keys() & {"pooled_parts", "last_readings", "not_in_register", "all_replaced_failed"}


@cases(
    "table, warning, failures",
    {
        "no reasons": ("unit,part,date\na,seal,@0\na,seal,@5\na,seal,@9", "all_replaced_failed", 2),
        "named as failures": ({"failures.csv": "unit,part,date\na,seal,@0\na,seal,@5"}, "lists_failures", 1),
        "beside a list of failures": (
            ["unit,part,date\na,seal,@0\na,seal,@5\na,seal,@9", "unit,failed_on,cause\na,@5,seal"], "others_planned", 1
        ),
        "no reading since": (METERED + "a,seal,10,F\na,seal,30,F", "last_readings", 1),
        "two parts": (DATED + "a,seal,@0,F\na,belt,@2,F\na,seal,@5,F", "pooled_parts", 1),
        "a stranger": (["unit,installed\nb,@9", DATED + "a,seal,@0,F\na,seal,@5,F"], "not_in_register", 1),
    },
)  # fmt: skip
def test_what_is_assumed_is_warned_of(table, warning, failures):
    read = Read(table)
    assert (warning in read.warnings, read.dataset.failures) == (True, failures)


@pytest.mark.parametrize(("machines", "warning", "first"), [(4, "from_commissioning", -15), (5, "from_first_row", 0)])
def test_a_log_reaches_back_unless_five_renewals_would_be_missing(machines, warning, first):
    """Lives of 10 and 12 days ended and one of 20 runs, so the hazard to 15 days is 1/3 + 1/2 for each machine."""
    register = "unit,installed\na,@-15\nz,@-11\ny,@-11\n" + "".join(f"u{at},@-15\n" for at in range(machines))
    read = Read([register, DATED + "a,seal,@0,F\na,seal,@10,F\na,seal,@22,F\na,seal,@42,reading"])
    assert read.warnings[warning] == {"date": day(first)}
    assert read.notes.get("original_parts") == ({"count": machines + 2} if first else None)


def test_groups_come_from_the_part_and_from_the_register():
    log = DATED + "a,seal,@0,F\na,seal,@5,F\nb,belt,@1,F"
    read = Read(["unit,site\na,north\nb,", log], by="site,part")
    assert read.columns("group", "lower") == [("(blank) / belt", 4), ("north / seal", 0), ("north / seal", 5)]
    assert refused(log, by="site,part") == "no_group"


@cases(
    "table, faults",
    {
        "empty cells": (
            DATED + "a,seal,@0,F\na,,@1,F\n,seal,@2,F\na,seal,,F\na,,@3,reading",
            {3: "no_part", 4: "empty", 5: "empty"},
        ),
        "no reading": (METERED + "a,seal,5,F\na,seal,,F\na,seal,9,F", {3: "empty"}),
        "too early": (["unit,installed\na,@5.5", DATED + "a,seal,@5,F\na,seal,@4,F"], {3: "before_installed"}),
        "a register": (["unit,installed,last_seen\na,@0,@9\nb,@5,@4", DATED + "a,seal,@5,F"], {3: "before_installed"}),
        "backwards": (BOTH + "a,seal,@0,50,F\na,belt,@1,40,F\na,seal,@2,60,F", {3: "meter_backwards"}),
    },
)
def test_each_bad_row_is_named_with_its_fault(table, faults):
    assert bad_rows(table) == faults


def test_tables_that_do_not_go_together_are_refused():
    log = DATED + "a,seal,@0,F\na,seal,@5,F"
    assert refused([log, "unit,failed_on,cause\na,@7,rust\na,@8,seal"]) == "no_part"
    assert refused([log, BOTH + "a,seal,@7,5,F"]) == "no_meter"
    assert refused(log, population=5) == "population_of_history"


def blamed(meters, dated):
    steps = np.arange(len(meters))
    rows = pd.DataFrame({"meter": meters, "date": steps if dated else np.nan, "row": steps})
    return np.flatnonzero(backward_readings(rows.assign(file=0, unit="a", part="seal"))).tolist()


@pytest.mark.parametrize("seed", range(15))
def test_as_few_readings_are_blamed_as_a_full_search_finds(seed):
    meters = np.random.default_rng(seed).integers(0, 6, 7) / 2
    rising = [size for size in range(8) for kept in combinations(meters, size) if list(kept) == sorted(kept)]
    kept = np.delete(meters, blamed(meters, dated=True)).tolist()
    assert (kept, len(kept)) == (sorted(kept), max(rising))


@cases(
    "meters, positions",
    {
        "one slip": ([1, 2, 90, 4, 5], [2]),
        "of two, the later": ([1, 3, 2, 4], [2]),
        "newest first": ([9, 8, 7, 70, 5, 4], [3]),
        "newest first with repeats": ([9, 9, 9, 8, 8, 7], []),
        "ten steps in no order": ([1, 3, 2, 5, 4, 7, 6, 8, 9, 10, 11], []),
        "nine are too few to tell": ([1, 3, 2, 5, 4, 7, 6, 8, 9, 10], [2, 4, 6]),
        "two slips in ten steps": ([1, 3, 2, 5, 4, 6, 7, 8, 9, 10, 11], [2, 4]),
    },
)
def test_without_dates_the_order_of_rows_tells_a_slip(meters, positions):
    assert blamed(meters, dated=False) == positions
