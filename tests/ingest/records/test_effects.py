"""An option either acts, or is warned of, or is refused."""

from tests.ingest.tables import Read, cases, refused

AGES = "time,site\n5,x\n7+,y"
REGISTER, FAILURES = "unit,installed,site\na,@0,x\nb,@0,y", "unit,failed_on,crew\na,@5,p\nb,@7,q"


@cases(
    "tables, options, kind",
    {
        "a file that is not read": (AGES, {"column": ["z.csv:time=time"]}, "no_file"),
        "a column that its file lacks": (AGES, {"column": ["a.csv:unit=zz"]}, "no_column"),
        "a column that no file has": (AGES, {"column": ["unit=zz"]}, "no_column"),
        "a group": (["unit,time\na,5", "unit,time\nb,7"], {"by": "zz", "repairable": True}, "no_group"),
        "a factor": (AGES, {"factors": ["zz"]}, "no_factor"),
        "a condition": (AGES, {"where": ["zz=1"]}, "no_where"),
        "a condition that one log lacks": ([AGES, "time\n9"], {"where": ["site=x"]}, "no_where"),
        "a log that names no unit": ([REGISTER, "date\n@5"], {"where": ["site=x"], "repairable": True}, "no_where"),
        "nothing selected": (AGES, {"where": ["site=z"]}, "none_selected"),
        "no rows": ("time,status", {}, "no_records"),
        "no units": ("time,count\n5,0", {}, "no_records"),
        "registers alone": ([REGISTER, REGISTER], {}, "lone_register"),
        "two layouts": ([AGES, "installed,failed_on\n@0,@1"], {}, "mixed_layouts"),
        "an unknown layout": (AGES, {"layout": "register"}, "unknown_layout"),
        "lives that are repaired": (AGES, {"layout": "ages", "repairable": True}, "layout_of_lives"),
    },
)
def test_what_cannot_be_done_is_refused(tables, options, kind):
    assert refused(tables, **options) == kind


@cases(
    "tables, options, message",
    {
        "dates and ages": (["date\n@1", "time\n5"], {"repairable": True}, "dates_and_ages"),
        "two units": (["Time (h)\n5", "Time (days)\n7"], {}, "in days and in hours"),
        "from distance": ("Time (km)\n5", {"age_unit": "days"}, "cannot be turned"),
        "to distance": ("Time (h)\n5", {"age_unit": "km"}, "cannot be turned"),
        "no life": ("unit,date,meter,failed\na,@0,5,1\na,@1,5,1", {"layout": "snapshots"}, "no life can be used"),
    },
)
def test_tables_that_give_no_common_ages_are_refused(tables, options, message):
    assert message in refused(tables, **options)


@cases(
    "table, options, warnings, notes",
    {
        "nothing asked": (AGES, {}, set(), set()),
        "a mark with no fractions": (AGES, {"decimal": "comma"}, {"idle_decimal"}, set()),
        "a role of this layout": (AGES, {"column": ["status="]}, set(), set()),
        "a role of another": (AGES, {"column": ["shipped="]}, {"idle_role"}, set()),
        "no bad rows": (AGES, {"skip_invalid": True}, set(), {"idle_skip_invalid"}),
        "a condition that all meet": (AGES, {"where": ["site=x,y"]}, {"idle_where"}, set()),
        "a value that none has": (AGES, {"where": ["site!=z"]}, {"idle_where", "where_unmet"}, set()),
        "only survivors left out": (AGES + "\n9+,z", {"where": ["site!=z"]}, set(), {"unselected"}),
        "unread rows left out": (AGES + '\n"1,234",z', {"where": ["site!=z"]}, {"unselected_unread"}, set()),
        "a factor": (AGES, {"factors": ["site"]}, set(), set()),
        "no column for factors": ("time\n5\n7+", {"factors": ["all"]}, {"idle_factors"}, set()),
    },
)
def test_an_option_is_warned_of_only_if_it_is_idle(table, options, warnings, notes):
    read = Read(table, **options)
    assert (set(read.warnings), set(read.notes) - {"marked_working"}) == (warnings, notes)


def test_a_condition_may_stand_in_the_register_or_in_the_list_alone():
    by_register = Read([REGISTER, FAILURES], where=["site=x"])
    assert (by_register.dataset.units, by_register.warnings["unselected_failures"]) == (1, {"count": 1})
    by_list = Read([REGISTER, FAILURES], where=["crew=p"])
    assert (by_list.dataset.units, by_list.dataset.failures, by_list.reading.files[1].unused) == (2, 1, [])


def test_a_layout_of_repairs_needs_no_other_option():
    assert Read("time\n5\n7", layout="events").dataset.repairable


def test_the_time_of_a_history_may_be_its_date():
    read = Read("unit,xx,failed\na,@0,0\na,@5,1", layout="snapshots", column=["time=xx"])
    assert (read.lives, read.reading.files[0].columns["date"]) == ([(5, 5, 1)], "xx")


def test_rows_that_are_counted_but_not_listed_stay_in_the_account():
    rows = "".join(f"a,{cycle},{int(cycle == 130)}\n" for cycle in range(1, 131))
    read = Read(f"unit,cycles,failed\n{rows}", layout="snapshots", since="121")
    assert (read.reading.rows_set_aside, read.reading.rows_used, len(read.aside)) == (120, 10, 100)
