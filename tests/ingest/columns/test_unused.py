"""A column that could change the answer is asked about, and no other is."""

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.records.parsed import parse_source
from lifelaw.ingest.sources import NamedSource
from lifelaw.support.translation import Translator
from tests.ingest.tables import cases, options_of, with_dates

REPAIRS = {"repairable": True}


def parsed(table, alone=True, **options):
    source = NamedSource("a.csv", with_dates(table).encode(), "a.csv", alone)
    return parse_source(source, options_of(**options), lambda rows: rows)[0]


def doubts(table, **options):
    """A doubt that stands only if its proposal works is marked with "?"."""
    audit = Audit(Translator("en"))
    audit.absorb([parsed(table, **options).audit])
    return {
        each.cause.kind.rpartition(".")[2] + "?" * each.speculative: [
            " ".join(proposal.get("column", proposal)) for proposal in each.proposals
        ]
        for each in audit.questions
    }


@cases(
    "table, options, expected",
    {
        "an empty column": ("time,count of bolts\n5,\n7,", {}, {}),
        "a bare list": ("5.5\n7.5", {}, {}),
        "a guessed age": ("xx\n5.5\n7.5", {}, {"guessed_time": []}),
        "a guessed age with no header": ("5.5,F\n7.5,S\n8.5,F", {}, {"guessed_time": []}),
        "a guessed machine": ("xx,date\nP-1,@0\nP-1,@1", REPAIRS, {"guessed_unit": ["unit="]}),
        "another age": ("time,Test miles\n5,6.5", {}, {"unused_time?": ["time=Test miles"]}),
        "a role that was given": ("time,Test miles\n5,6.5", {"column": ["time=time"]}, {}),
        "three of four ages": (
            "time,age,life,ttf,usage\n5,6,7,8,9",
            {},
            {"unused_time?": ["time=age", "time=life", "time=ttf"]},
        ),
        "an age beside intervals": ("lower,upper,Test miles\n5,6,6.5", {}, {}),
        "ages of survivors": ("time,Suspensions\n5,6.5", {}, {"unused_suspended": ["time=time suspended=Suspensions"]}),
        "withdrawals": (
            "interval,failed,Bolts removed\n0-5,1,7",
            {},
            {"unused_withdrawn": ["withdrawn=Bolts removed"]},
        ),
        "an entry": ("time,Hours at install\n5,1.5", {}, {"unused_entry": ["entry=Hours at install"]}),
        "a flag": ("time,xx\n5,0\n7,1\n9,1", {}, {"unused_status": ["status=xx"] * 2}),
        "a flag beside a status": ("time,status,xx\n5,F,0\n7,S,1\n9,S,1", {}, {}),
        "a flag beside dates of failure": ("installed,failed_on,xx\n@0,@1,0\n@0,,1\n@0,,1", {}, {}),
        "a kind that never changes": ("time,type\n5,red\n7,red", {}, {}),
        "a kind that some rows have": ("time,type\n5,red\n7,", {}, {"unused_status": ["status=type"]}),
        "a cause that some rows have": ("time,mode\n5,seal\n7,", {}, {"unused_status": ["status=mode"]}),
        "a cause that all have": ("time,mode\n5,seal\n7,shaft", {}, {}),
        "a date that some rows have": ("time,date\n5,@0\n7,", {}, {"unused_status": ["failed_on=date"]}),
        "a mark that some rows have": ("time,xx\n5,failed\n7,", {}, {"unused_status?": ["status=xx"]}),
        "a defect that some rows have": ("time,Defect\n5,rust\n7,", {}, {"unused_status?": ["status=Defect"]}),
        "a note that some rows have": ("time,note\n5,rust\n7,", {}, {}),
        "a cause of some repairs": ("time,mode\n5,seal\n7,", REPAIRS, {}),
        "kinds of repairs": ("time,type\n5,red\n7,blue", REPAIRS, {"unused_kind?": ["status=type"] * 2}),
        "a count in words": ("time,Bolt count\n5,4", {}, {"unused_count": ["count=Bolt count"]}),
        "the only other numbers": ("time,xx\n5,4\n7,6", {}, {"unused_count?": ["count=xx"]}),
        "numbers of named units": ("unit,time,xx\na,5,4\nb,7,6", {}, {}),
        "numbers with a known word": ("time,Size xx,note\n5,4.5,a", {}, {}),
        "numbers among other columns": ("time,xx,note\n5,4,a\n7,6,b", {}, {}),
        "a quarter of ones": ("time,xx,note\n5,1,a\n6,9,a\n7,4,a\n8,4,a", {}, {"unused_count?": ["count=xx"]}),
        "a fifth of ones": ("time,xx,note\n5,1,a\n6,9,a\n7,4,a\n8,4,a\n9,4,a", {}, {}),
        "levels from one to three": ("time,xx,note\n5,1,a\n6,2,a\n7,3,a\n8,1,a", {}, {}),
        "a machine that recurs": ("Pump,time\nP-1,5\nP-1,7", {}, {"recurring_unit?": ["repairable"]}),
        "a machine in doubtful words": ("Pump colour,time\nred,5\nred,7", {}, {}),
        "a machine beside a unit": ("unit,Pump,time\na,P-1,5\nb,P-1,7", {}, {}),
        "tags in one file": ("Tag,time\nP-1,5\nP-2,7", {}, {}),
        "tags in one of several": ("Tag,time\nP-1,5\nP-2,7", {"alone": False}, {"unmatched_units": ["unit=Tag"]}),
        "ids that never recur": ("id,date\n1,@0\n2,@1", REPAIRS, {"row_numbers": ["unit="]}),
        "ids that recur": ("id,date\n1,@0\n1,@1", REPAIRS, {}),
        "units that never recur": ("unit,date\na,@0\nb,@1", REPAIRS, {}),
        "finer units": ("unit,Pump,date\na,x,@0\na,x,@1\na,y,@2", REPAIRS, {"unused_unit?": ["unit=Pump"]}),
        "as many units": ("unit,Pump,date\na,x,@0\na,x,@1\nb,y,@2", REPAIRS, {}),
        "labels that recur": ("xx,date\nv,@0\nv,@1\nw,@2\nx,@3\nz,@4", REPAIRS, {"unused_unit?": ["unit=xx"]}),
        "labels that hardly do": ("xx,date\nv,@0\nv,@1\nw,@2\nx,@3\nz,@4\nq,@5", REPAIRS, {}),
        "one label": ("xx,date\nv,@0\nv,@1", REPAIRS, {}),
        "crews": ("crew,date\nv,@0\nv,@1\nw,@2", REPAIRS, {}),
        "measures": ("xx,date\n5.5,@0\n5.5,@1\n7.5,@2", REPAIRS, {}),
        "a date beside ages": ("time,date\n5,@0\n9,@3", REPAIRS, {"unused_time?": ["time=date"]}),
        "a date beside dates": ("failed_on,date\n@1,@0", REPAIRS, {}),
    },
)
def test_doubts_about_unused_columns(table, options, expected):
    assert doubts(table, **options) == expected


def test_columns_that_sort_or_measure_most_units_may_be_factors():
    columns = {
        "time": "11,13,17,19,23",
        "maker": "x,x,y,y,z",
        "note": "v,w,x,y,y",
        "load": "5.5,7,,,9",
        "rare": "5.5,7,,,",
        "site": "x,x,x,x,x",
        "row": "1,2,3,4,5",
        "Test miles": "5,6,7,8,1",
        "": "x,x,y,y,z",
    }
    rows = zip(*([header, *cells.split(",")] for header, cells in columns.items()), strict=True)
    assert parsed("\n".join(map(",".join, rows))).possible_factors == ["maker", "load"]
