"""Which row is the header, which layout it makes, and which column has each role."""

import pytest

from lifelaw import InputError
from lifelaw.ingest.columns.header import find_header
from lifelaw.ingest.layouts.registry import signatures_for
from tests.ingest.tables import cases, cells_of, kind_of, options_of

REPAIRS, PARTS, SNAPSHOTS = {"repairable": True}, {"layout": "replacements"}, {"layout": "snapshots"}


def header_of(table, alone=True, **options):
    options = options_of(**options)
    return find_header(cells_of(table), options, signatures_for(options), alone)


def understood(table, **options):
    """As in "ages time=0 status=1"."""
    header = header_of(table, **options)
    roles = (f"{role}={'+'.join(map(str, positions))}" for role, positions in header.roles.items())
    return {header.layout, *roles}


@cases(
    "table, texts, first_row, sideways",
    {
        "under a title": ("Pump trial\n\ntime,status\n5,F", ["time", "status"], 4, False),
        "above records that look like headers": ("time,status\n5,failed\nend,censored", ["time", "status"], 2, False),
        "under a list of settings": (
            "Unit,Pump 7\nDate,@0\ntime,status,mode\n5,F,seal",
            ["time", "status", "mode"],
            4,
            False,
        ),
        "unknown words under a title": ("Trial,,\nxx,yy,zz\n5.5,a,b\n7.5,c,d", ["xx", "yy", "zz"], 3, False),
        "the last of two rows of words": ("aa,bb\nxx,yy\n5.5,a\n7.5,c", ["xx", "yy"], 3, False),
        "narrower than its records": ("xx,\n5.5,a\n7.5,c", ["xx", ""], 2, False),
        "above a row of units": ("xx,yy\nh,mm\n5.5,a\n7.5,c", ["xx", "yy"], 2, False),
        "none": ("5.5\n7.5", ["#1"], 1, False),
        "none, with statuses": ("5.5,F\n7.5,S\n9.5,S\n3.5,F", ["#1", "#2"], 1, False),
        "none, with names": ("T01,5.5\nT02,7.5", ["#1", "#2"], 1, False),
        "none, with a word that recurs": ("red,5.5\nred,7.5", ["#1", "#2"], 1, False),
        "none, under a title": ("Trial,,\nred,5.5,F\nred,7.5,S\nred,8.5,F", ["#1", "#2", "#3"], 2, False),
        "a number among words": ("xx,2019\n5.5,a\n7.5,b", ["xx", "2019"], 2, False),
        "sideways": ("time,5,7\nstatus,F,S", ["time", "status"], 2, True),
        "sideways, by its words": (
            "Test hours,5,7,9\nFinal status,failed,ok,ok",
            ["Test hours", "Final status"],
            2,
            True,
        ),
        "one row of ages": ("5.5,7.5,9.5", ["#1"], 1, True),
        "shipments in columns": ("Sold 2020,Sold 2021\n100,50\n1,3", ["period", "shipped", "1"], 1, True),
    },
)
def test_the_header_is_found(table, texts, first_row, sideways):
    header = header_of(table)
    assert (header.texts, header.body.first_row, header.body.sideways) == (texts, first_row, sideways)
    assert header.made_up == (texts[0] in ("#1", "period"))


@cases(
    "table, options, expected",
    {
        "a listed header before words": ("Test hours,time\n5,6\n7,8", {}, "ages time=1"),
        "the role's own name": ("age,time\n5,6\n7,8", {}, "ages time=1"),
        "the usual name of a unit": ("vin,serial,time\na,b,5", {}, "ages time=2 unit=1"),
        "a unit before an id": ("id,Pump id,time\n1,b,5", {}, "ages time=2 unit=1"),
        "the clearer name of a unit": ("Pump,Pump id,time\na,b,5", {}, "ages time=2 unit=1"),
        "a tag may be a record's": ("Tag,time\nP-1,5\nP-2,7", {}, "ages time=1"),
        "a recurring pump holds many lives": ("Pump,time\nP-1,5\nP-1,7", {}, "ages time=1"),
        "a status before outcomes": ("mode,xx,time\nseal,failed,5\ncensored,ok,7", {}, "ages time=2 status=1 mode=0"),
        "the clearer status": ("xx,Final status,time\nF,F,5\nS,S,7", {}, "ages time=2 status=1"),
        "outcomes are status and mode": ("Main cause,time\nseal,5\ncensored,7", {}, "ages time=1 status=0 mode=0"),
        "outcomes under no telling word": ("xx,time\nseal,5\ncensored,7", {}, "ages time=1"),
        "kinds as a status": ("type,time\nfailure,5\nplanned,7", {}, "ages time=1 status=0"),
        "kinds that are no status": ("type,time\nfailure,5\nred,7", {}, "ages time=1"),
        "a count in doubtful words": ("time,Bolt count\n5,4\n7,6", {}, "ages time=0"),
        "a population in words": ("time,Units at risk\n5,4\n7,6", {}, "ages time=0"),
        "no status by words beside dates": (
            "installed,failed_on,xx\n@0,@1,F\n@0,,S",
            {},
            "dated installed=0 failed_on=1",
        ),
        "clear words that explain more": (
            "time,Suspension time\n5,6\n7,8",
            {"layout": "age_lists"},
            "age_lists time=0 suspended=1",
        ),
        "two lists": ("Failure time,Suspension time\n5,6\n7,8", {}, "age_lists time=0 suspended=1"),
        "small counts are no list": ("Failure time,Suspensions\n100,9\n100,9", {}, "ages time=0"),
        "ages of no failure are no list": ("time,Suspensions\n5,6\n7,8", {}, "ages time=0"),
        "an age and a count as bins": ("time,count\n5,6\n7,8", {"bins": "end"}, "grouped time=0 failed=1"),
        "a status makes no bins": ("time,count,status\n5,6,F", {"bins": "end"}, "ages time=0 count=1 status=2"),
        "one range in a header is no table": ("time,0-10\n5,6", {}, "ages time=0"),
        "a role left empty": ("time,status\n5,F", {"column": ["status="]}, "ages time=0"),
        "a group is not guessed for the age": ("xx,yy\n5.5,20\n7.5,30", {"by": "yy"}, "ages time=0 group=1"),
        "a factor is no status": ("time,xx\n5,F\n7,S", {"factors": ["xx"]}, "ages time=0 factor=1"),
        "a listed group keeps its role": ("time,mode\n5,x", {"by": "mode"}, "ages time=0 mode=1 group=1"),
        "a register": ("unit,installed\na,@0", {"alone": False}, "register unit=0 installed=1"),
        "a register with numbers": ("unit,installed,xx\na,@0,5.5", {"alone": False}, "register unit=0 installed=1"),
        "a register with hours": ("unit,installed,Test hours\na,@0,5", {"alone": False}, "register unit=0 installed=1"),
        "ages beside a register's columns": ("unit,installed,Test hours\na,@0,5", {}, "ages unit=0 time=2"),
        "a log among others": (
            "unit,installed,Breakdown date\na,@0,@5",
            {"alone": False},
            "dated unit=0 installed=1 failed_on=2",
        ),
        "a recurring tag is a machine": ("Tag,date\nP-1,@0\nP-1,@1", REPAIRS, "events time=1 unit=0"),
        "a tag that never recurs": ("Tag,date\nP-1,@0\nP-2,@1", REPAIRS, "events time=1"),
        "machines by their look": ("xx,date\nP-1,@0\nP-1,@1", REPAIRS, "events time=1 unit=0"),
        "two that look like machines": ("xx,yy,date\nP-1,Q-1,@0\nP-1,Q-1,@1", REPAIRS, "events time=2"),
        "a crew is no machine": ("crew,date\nP-1,@0\nP-1,@1", REPAIRS, "events time=1"),
        "a log of one row is no register": ("Pump,Log date\nP-1,@0", REPAIRS, "events time=1 unit=0"),
        "a log with a register": ("Pump,Log date\nP-1,@0\nP-1,@1", REPAIRS | {"alone": False}, "events time=1 unit=0"),
        "the total of costs": ("date,Labour cost,Total cost\n@0,1,2", REPAIRS, "events time=0 cost=2"),
        "two costs": ("date,Labour cost,Parts cost\n@0,1,2", REPAIRS, "events time=0"),
        "costs that are none": ("date,Cost centre,Costed,Cost\n@0,1,@1,3", REPAIRS, "events time=0 cost=3"),
        "an order of four lines": ("date,order,wo" + "\n@0,101,101" * 4, REPAIRS, "events time=0 order=1"),
        "five are a kind of order": ("date,order" + "\n@0,101" * 5, REPAIRS, "events time=0"),
        "short numbers that recur": ("date,order\n@0,1\n@1,1", REPAIRS, "events time=0"),
        "short numbers that do not": ("date,order\n@0,7\n@1,8", REPAIRS, "events time=0 order=1"),
        "the column with the value": (
            "date,xx,status\n@0,ZA,F",
            REPAIRS | {"failed_value": "za"},
            "events time=0 status=1",
        ),
        "a status with the value": (
            "date,auart,status\n@0,ZA,ZA",
            REPAIRS | {"failed_value": "za"},
            "events time=0 status=2",
        ),
        "the type of order among two": (
            "date,xx,auart\n@0,ZA,ZA",
            REPAIRS | {"failed_value": "za"},
            "events time=0 status=2",
        ),
        "an export with no failure": ("date,auart\n@0,ZB", REPAIRS | {"failed_value": "za"}, "events time=0 status=1"),
        "a code is sought nowhere": ("date,xx\n@0,7", REPAIRS | {"failed_value": "7"}, "events time=0"),
        "a part and its place": (
            "unit,date,part no,part,comp,side,slot\na,@0,1,x,y,L,1",
            PARTS,
            "replacements unit=0 date=1 part=3+5",
        ),
        "a part's own serial": (
            "unit,machine,date,part\n1,a,@0,x\n2,a,@1,x",
            PARTS,
            "replacements unit=1 date=2 part=3",
        ),
        "a planned flag": (
            "unit,date,part,Is planned\na,@0,x,1\na,@1,x,0",
            PARTS,
            "replacements unit=0 date=1 part=2 status=3",
        ),
        "a reason": ("unit,date,part,reason\na,@0,x,worn", PARTS, "replacements unit=0 date=1 part=2 status=3"),
        "a status before a reason": (
            "unit,date,part,reason,status\na,@0,x,worn,F",
            PARTS,
            "replacements unit=0 date=1 part=2 status=4",
        ),
        "planned work before a status": (
            "unit,date,part,xx,status\na,@0,x,planned,F",
            PARTS,
            "replacements unit=0 date=1 part=2 status=3",
        ),
        "the date of the change": (
            "unit,Log date,Change date,part\na,@0,@1,x",
            PARTS,
            "replacements unit=0 date=2 part=3",
        ),
        "the clearer date": ("unit,xx,date,part\na,@0,@1,x", PARTS, "replacements unit=0 date=2 part=3"),
        "fitting dates the row": (
            "unit,end date,installed,part\na,@1,@0,x\na,@6,@5,x",
            PARTS,
            "replacements unit=0 date=2 part=3",
        ),
        "commissioning does not": (
            "unit,installed,date,part\na,@0,@1,x\na,@0,@5,x\na,,@6,x",
            PARTS,
            "replacements unit=0 installed=1 date=2 part=3",
        ),
        "nor beside failures": (
            "unit,installed,failed_on,part\na,@0,@1,x\na,@2,@5,x",
            PARTS,
            "replacements unit=0 failed_on=2 part=3",
        ),
        "hours beside dates": ("unit,date,hours\na,@0,5\na,@1,7", SNAPSHOTS, "snapshots unit=0 date=1 time=2"),
        "a bare time beside dates": ("unit,date,time\na,@0,5\na,@1,7", SNAPSHOTS, "snapshots unit=0 date=1"),
        "a bare time alone": ("unit,time\na,5\na,7", SNAPSHOTS, "snapshots unit=0 time=1"),
        "hours of work": ("unit,date,Work hours\na,@0,5\na,@1,7", SNAPSHOTS, "snapshots unit=0 date=1"),
        "a meter before hours": ("unit,hours,smu,Meter cost\na,1,5,2\na,2,7,3", SNAPSHOTS, "snapshots unit=0 time=2"),
        "one day's snapshot": ("unit,meter\na,5\nb,7", SNAPSHOTS, "snapshots unit=0 time=1"),
        "a meter that is given": ("unit,xx\na,5\nb,7", SNAPSHOTS | {"column": ["time=xx"]}, "snapshots unit=0 time=1"),
        "a date that is given": ("unit,xx\na,x\nb,y", PARTS | {"column": ["date=xx"]}, "replacements unit=0 date=1"),
        "one renewal of each machine": ("unit,date\na,@0\nb,@1", PARTS, "replacements unit=0 date=1"),
        "a register of machines": (
            "unit,installed,date\na,@0,@1",
            PARTS | {"alone": False},
            "machines unit=0 installed=1",
        ),
    },
)
def test_roles_go_to_the_columns_that_fit_best(table, options, expected):
    assert understood(table, **options) == set(expected.split())


@cases(
    "table, sources",
    {
        "a time of day": ("unit,Failure date,Failure time\na,@0,10:30", {1, 2}),
        "in the first columns": ("Date,Date time\n@0,10:30", {0, 1}),
        "a length of time": ("unit,Failure date,Repair time\na,@0,10:30", {1}),
        "further on": ("Failure date,Failure,Failure time\n@0,seal,10:30", {0, 2}),
        "before the date": ("Time,Date\n10:30,@0", {0, 1}),
        "a date in pieces": ("unit,Year,Month,Day\na,2024,3,17", {1, 2, 3}),
    },
)
def test_columns_that_make_one_moment_are_joined(table, sources):
    header = header_of(table, **REPAIRS)
    role = "down" if "down" in header.roles else "time"
    assert header.column(role).sources == sources
    assert all(header.role_of_each_column()[position] == role for position in sources)


def given(*columns, **more):
    return {"column": columns, **more}


@cases(
    "table, options, kind, proposals",
    {
        "nothing": (",\n,", {}, "empty", []),
        "two ages": ("age,life\n5,6", {}, "several", [given("time=age"), given("time=life")]),
        "two statuses": ("time,status,status\n5,F,F", {}, "several", [given("status=status")] * 2),
        "two statuses or counts": (
            "time,failed,censored\n5,2,0\n7,1,3", {}, "several",
            [given("status=failed"), given("status=censored"), {"bins": "exact"}],
        ),
        "two numbers": ("xx,yy\n5.5,6.5", {}, "no_layout", [given("time=xx"), given("time=yy")]),
        "no header": ("5.5,6.5\n7.5,8.5", {}, "no_header", [given("time=#1"), given("time=#2")]),
        "an unnamed flag": (
            "xx,yy\n5.5,0\n6.5,1\n7.5,1", {}, "no_layout",
            [given("time=xx", "status=yy", failed_value=(value,)) for value in "10"],
        ),
        "unnamed counts": (
            "interval,xx,yy\n0-10,7,.5\n10-20,9,.7", {"layout": "grouped"}, "no_layout", [given("failed=xx")]
        ),
        "two dates, the second with blanks": (
            "xx,yy,zz\n@0,@5,7.5\n@1,,8.5", {}, "no_layout", [given("installed=xx", "failed_on=yy")]
        ),
        "recurring units with dates": (
            "unit,xx,yy\na,@0,@5\na,@1,", {}, "no_layout", [given("installed=xx", "failed_on=yy")]
        ),
        "dates alone": ("date\n@0\n@1", {}, "no_layout", []),
        "dates under a layout": ("date\n@0\n@1", {"layout": "ages"}, "no_layout", []),
        "a register": ("unit,installed,last_seen\na,@0,@5", {}, "lone_register", [given("failed_on=last_seen")]),
        "a misspelt column": ("xx,yy\n5,6", {"column": ["time=zz"]}, "no_column", []),
        "a role of another layout": ("time,yy\n5,6", {"column": ["shipped=yy"]}, "no_such_layout", []),
        "a misspelt group": ("time,yy\n5,6", {"by": "zz"}, "no_group", []),
        "a log of lives without the group": ("time,yy\n5,6", {"by": "zz", "alone": False}, "no_group", []),
    },
)  # fmt: skip
def test_a_table_that_is_not_clear_is_refused_with_readings_to_try(table, options, kind, proposals):
    with pytest.raises(InputError) as error:
        header_of(table, **options)
    assert kind_of(str(error.value), "refusal") == kind
    assert list(error.value.question.proposals if error.value.question else []) == proposals
