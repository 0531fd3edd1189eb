"""What a column is about, and how sure that is, from its header and its cells."""

import pyarrow as pa
import pytest

from lifelaw.ingest.columns.column import Evidence
from lifelaw.ingest.columns.concepts import described
from lifelaw.ingest.columns.profile import Profile
from lifelaw.options import Options

GUESS, WORDS, CLEAR, EXACT = Evidence.GUESS, Evidence.WORDS, Evidence.CLEAR, Evidence.EXACT
DATES, AGES, COUNTS, FLAGS = "2024-01-05,2024-02-07", "10.5,200,35", "7,3,12,3,5", "0,1,1"
NAMES, SERIALS, RANGES, NEGATIVE = "P-1,P-2,P-3", "45000,45100", "0-10,10-20", "-5,-7,-9,3"


def column(header, cells, beside=(), **options):
    texts = [header, *beside]
    return described(texts, [Profile(pa.array(cells.split(",")))] * len(texts), Options(**options))[0]


@pytest.mark.parametrize(
    ("header", "cells", "context", "concept"),
    [
        ("time min", AGES, {}, "time"),
        ("time min", AGES, {"beside": ["time max"]}, None),
        ("Дата пуска", DATES, {}, "installed"),
        ("Дата пуска", DATES, {"beside": ["Дата останова"]}, "up"),
        ("Дата пуска", DATES, {"beside": ["Дата останова", "Дата восстановления"]}, "installed"),
        ("Frequency", COUNTS, {}, "count"),
        ("Frequency (Hz)", COUNTS, {}, None),
        ("time", RANGES, {}, "interval"),
        ("time", DATES, {}, "date"),
        ("time", DATES, {"repairable": True}, "time"),
        ("failure time", DATES, {}, "failed_on"),
        ("failure time", DATES, {"repairable": True}, "failed_on"),
        ("duration", AGES, {"beside": ["date"]}, "time"),
        ("duration", AGES, {"repairable": True}, "time"),
        ("age", AGES, {"repairable": True, "beside": ["date"]}, "time"),
        ("start", DATES, {}, "installed"),
        ("start", DATES, {"repairable": True}, "start"),
        ("start", SERIALS, {"beside": ["installed"]}, "start"),
        ("failed", DATES, {"repairable": True}, "failed_on"),
        ("failed", SERIALS, {}, "failed"),
        ("failed", SERIALS, {"beside": ["installed"]}, "failed_on"),
        ("removed", "2019,2020", {"beside": ["installed"]}, "last_seen"),
        ("failed", FLAGS, {"beside": ["installed"]}, "failed"),
        ("status", "open,closed", {}, None),
        ("status", "open,closed", {"failed_value": ("closed",)}, "status"),
        ("failure", "seal,shaft", {}, "mode"),
        ("failure", "yes,no", {}, "failed"),
        ("failure", "2,3", {}, "failed"),
        ("status", "seal,shaft", {}, "status"),
        ("mode", "seal,censored", {}, "outcome"),
        ("mode", "seal,censored", {"repairable": True}, "mode"),
    ],
)
def test_a_listed_header_is_read_by_its_cells_and_neighbours(header, cells, context, concept):
    found = column(header, cells, **context)
    assert (found.concept, found.evidence) == (concept, EXACT if concept else GUESS)


@pytest.mark.parametrize(
    ("header", "of_lives", "of_repairs", "evidence"),
    [
        ("Planned date", "date", "date", GUESS),
        ("Pump installed", "installed", "installed", CLEAR),
        ("Seal installed", "installed", "installed", WORDS),
        ("Date fixed", "up", "up", CLEAR),
        ("Scrapped", "last_seen", "last_seen", CLEAR),
        ("Latest contact", "last_seen", "last_seen", CLEAR),
        ("Max date", "last_seen", "last_seen", CLEAR),
        ("Finish date", "last_seen", "end", CLEAR),
        ("Breakdown date", "failed_on", "failed_on", CLEAR),
        ("Last failure", "failed_on", "failed_on", GUESS),
        ("Shutdown date", "down", "down", CLEAR),
        ("First date", "installed", "start", CLEAR),
        ("Purchase date", "installed", "installed", GUESS),
        ("Log date", "date", "date", WORDS),
        ("Last date", "date", "date", GUESS),
        ("Seen", "date", "date", GUESS),
        ("Delivered", "month", "month", WORDS),
    ],
)
def test_dates_are_told_apart_by_their_words(header, of_lives, of_repairs, evidence):
    lives, repairs = column(header, DATES), column(header, DATES, repairable=True)
    assert (lives.concept, repairs.concept, lives.evidence, repairs.evidence) == (of_lives, of_repairs, *[evidence] * 2)


@pytest.mark.parametrize(
    ("header", "cells", "concept", "evidence"),
    [
        ("Breakdown date", ",", "failed_on", CLEAR),
        ("Breakdown", ",", None, GUESS),
        ("Breakdown date", SERIALS, "failed_on", CLEAR),
        ("Breakdown year", "2019,2020", "failed_on", CLEAR),
        ("Repair date", DATES, "date", WORDS),
        ("Hours since install", "2019,2020", "time", CLEAR),
        ("Year", "2019,2020", "month", WORDS),
        ("Number sold", "2019,2020", "shipped", CLEAR),
        ("Delivered", COUNTS, "shipped", CLEAR),
        ("xx", "Jan 2024,Feb 2024", "month", GUESS),
        ("Age band", RANGES, "interval", WORDS),
        ("xx", RANGES, "interval", GUESS),
        ("Temperature", RANGES, None, GUESS),
        # Words of status.
        ("xx", "repair,planned", "kind", CLEAR),
        ("xx", "repair,planned,odd", "kind", GUESS),
        ("xx", "planned,ok", "kind", GUESS),
        ("Job type", "repair,odd", None, GUESS),
        ("xx", "failed,working", "status", WORDS),
        ("Final status", "failed,working", "status", CLEAR),
        ("Censoring type", "failed,failed", "status", CLEAR),
        ("xx", "failed,left censored", "status", WORDS),
        ("xx", "failed,failed", None, GUESS),
        ("Main cause", "seal,censored", "outcome", WORDS),
        ("xx", "seal,censored", "outcome", GUESS),
        ("Final status", "failed,odd", "state", WORDS),
        ("Censoring type", "odd,even", "state", WORDS),
        ("Final status", "odd,even", "state", GUESS),
        ("Event id", "odd,even", None, GUESS),
        ("Final status", "open,closed", None, GUESS),
        ("Status at entry", "failed,working", None, GUESS),
        # Codes.
        ("Cens code x", FLAGS, "censor", WORDS),
        ("Cens type", "1,2,3", "censor", WORDS),
        ("Cens xx", "1,2,3,7", "withdrawn", WORDS),
        ("Cens qty", "1,2,3", "withdrawn", CLEAR),
        ("Censoring time", "10,20", "time", CLEAR),
        ("Life status", FLAGS, "flag", GUESS),
        ("Qty xx", FLAGS, "count", WORDS),
        ("Years xx", FLAGS, None, GUESS),
        ("Is planned", FLAGS, "kind", GUESS),
        ("Runout", FLAGS, "censored", CLEAR),
        ("Flange runout", FLAGS, "flag", GUESS),
        ("Unit failed", FLAGS, "failed", CLEAR),
        ("Flange failure", FLAGS, "flag", GUESS),
        ("Event flag", FLAGS, "status", CLEAR),
        ("Flange event", FLAGS, "flag", GUESS),
        ("Unit status", FLAGS, "state", WORDS),
        ("Indicator", "3,4,4", "state", WORDS),
        ("xx", "yes,no,no", "flag", GUESS),
        ("xx", "1,2,2", "flag", GUESS),
        ("xx", "1,3,3", "number", GUESS),
        ("xx", "1,2", "number", GUESS),
        # Numbers.
        ("Repair cost", AGES, None, GUESS),
        ("Entered at age", AGES, "entry", CLEAR),
        ("Entry id", COUNTS, "unit", WORDS),
        ("Test hours", AGES, "time", CLEAR),
        ("Bearing hours", AGES, "time", WORDS),
        ("Bearing hours", NEGATIVE, None, GUESS),
        ("Hours left bound", NEGATIVE, "lower", CLEAR),
        ("Repair hours", AGES, None, GUESS),
        ("Units at risk", COUNTS, "population", CLEAR),
        ("Pumps failed", COUNTS, "failures", CLEAR),
        ("Pumps failed", AGES, "number", GUESS),
        ("Pumps removed", COUNTS, "withdrawn", CLEAR),
        ("Number of pumps", COUNTS, "count", CLEAR),
        ("Fault code", COUNTS, None, GUESS),
        ("Pump id", COUNTS, "unit", CLEAR),
        ("Pump", AGES, "number", GUESS),
        ("", AGES, "number", GUESS),
        ("#2", AGES, "number", GUESS),
        ("12", AGES, None, GUESS),
        ("xx", "1,2,3,4", None, GUESS),
        ("xx", NEGATIVE, None, GUESS),
        ("Batch", AGES, None, GUESS),
        ("Suspension time", AGES, "withdrawn", CLEAR),
        ("Hours when censored", AGES, "withdrawn", WORDS),
        ("Time failed/censored", AGES, "time", WORDS),
        ("Life or suspension", AGES, "time", WORDS),
        ("Upper age", AGES, "upper", CLEAR),
        ("Hours since start", AGES, "time", WORDS),
        ("Hours at install", AGES, "entry", GUESS),
        ("Inspection hours", AGES, "time", GUESS),
        ("Last hours", AGES, "time", GUESS),
        ("Last observed hours", AGES, "time", WORDS),
        # Names.
        ("Pump name", NAMES, "unit", WORDS),
        ("Pump", NAMES, "unit", WORDS),
        ("Pump colour", NAMES, "unit", GUESS),
        ("Tag", NAMES, "unit", WORDS),
        ("Code", NAMES, "unit", GUESS),
        ("Pump model", NAMES, None, GUESS),
        ("xx", NAMES, None, GUESS),
    ],
)
def test_other_headers_are_read_by_their_words_and_cells(header, cells, concept, evidence):
    found = column(header, cells)
    assert (found.concept, found.evidence) == (concept, evidence)


@pytest.mark.parametrize(
    ("header", "cells", "concept"),
    [
        ("Repair date", DATES, "up"),
        ("Repair start date", DATES, "start"),
        ("Job type", "repair,odd", "kind"),
        ("Order type", "ZA,ZB,ZA", "kind"),
        ("Repair category", "ZA,ZB,ZA", "kind"),
        ("Order type", "ZA,ZB", None),
        ("Order type code", "ZA,ZB,ZA", None),
        ("Paint type", "ZA,ZB,ZA", None),
        ("Order", "ZA,ZB,ZA", None),
        ("xx", "breakdown,odd", "kind"),
        ("Main cause", "breakdown,odd", None),
        ("Main cause", "repair,odd", None),
        ("xx", "seal,censored", None),
    ],
)
def test_in_a_log_of_repairs_words_may_tell_kinds_of_work(header, cells, concept):
    assert column(header, cells, repairable=True).concept == concept


def test_serial_numbers_and_machines_name_equipment_but_specimens_do_not():
    headers = ["Serial", "Pump", "Specimen serial", "Tag"]
    assert [column(header, NAMES).names_equipment for header in headers] == [True, True, False, False]
    assert column("", NAMES).title == "#1"
