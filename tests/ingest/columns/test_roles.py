"""One table under random headers, among other columns, in any order: the same records, or the cause is named."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.options import Options

RNG = np.random.default_rng(13)
SIZE = 12
FAILED = np.arange(SIZE) % 3 > 0
DAYS = pd.Timestamp("2021-01-13") + pd.to_timedelta(np.sort(RNG.choice(300, SIZE, replace=False)), "D")
TABLES = {
    "ages": {
        "time": RNG.integers(100, 9000, SIZE),
        "status": np.where(FAILED, "Failed", "Censored"),
        "count": np.where(FAILED, 1, RNG.integers(5, 60, SIZE)),
    },
    "flags": {"time": RNG.integers(100, 9000, SIZE), "failed": FAILED.astype(int)},
    "dated": {
        "unit": [f"S{number}" for number in range(SIZE)],
        "installed": DAYS.strftime("%Y-%m-%d"),
        "failed_on": np.where(FAILED, (DAYS + pd.Timedelta(days=400)).strftime("%Y-%m-%d"), ""),
    },
    "events": {"unit": [f"T{number % 4}" for number in range(SIZE)], "date": DAYS.strftime("%Y-%m-%d")},
}
# The last wording of each means nothing to the vocabulary.
WORDINGS = {
    "time": ["Thousands of Cycles", "hours in operation", "Life at removal", "Наработка изделия", "Betriebsdauer"],
    "status": ["Censoring Indicator", "event code", "Итог испытания", "Zustand"],
    "count": ["Frequencies", "Number of pumps", "n events", "Кол-во насосов", "Anzahl"],
    "failed": ["Failure observed", "event occurred", "Unit failed", "Признак отказа", "Ausfall"],
    "unit": ["Turbine ID", "Engine number", "Зав. № машины", "Asset tag", "Anlage"],
    "installed": ["Date of installation", "Commissioned on", "Дата ввода в работу", "Einbau"],
    "failed_on": ["Date of breakdown", "Fault timestamp", "Дата возникновения отказа", "Schaden"],
    "date": ["Failure timestamp", "Date of event", "Дата аварии", "Zeitpunkt"],
}
EXTRAS = {
    "Repair cost": RNG.integers(10, 900, SIZE),
    "LONGITUDE": RNG.uniform(30, 31, SIZE).round(4),
    "Site": RNG.choice(["north", "south"], SIZE),
    "Remarks": [f"seen by shift {number}" for number in range(SIZE)],
    "Temperature (C)": RNG.choice([40, 60, 80], SIZE),
    "Row": range(1, SIZE + 1),
}
SPELLINGS = [str, str.upper, str.lower, lambda text: text.replace(" ", "_"), lambda text: text.title().replace(" ", "")]


def options_of(name):
    return Options(repairable=name == "events")


@st.composite
def rewritten(draw, known):
    name, spelling = draw(st.sampled_from(list(TABLES))), draw(st.sampled_from(SPELLINGS))
    choices = {role: WORDINGS[role][:-1] if known else WORDINGS[role][-2:] for role in TABLES[name]}
    headers = {role: draw(st.sampled_from(wordings)) for role, wordings in choices.items()}
    headers = {role: spelling(text) if text.isascii() else text for role, text in headers.items()}
    columns = {headers[role]: values for role, values in TABLES[name].items()}
    columns |= {extra: EXTRAS[extra] for extra in draw(st.lists(st.sampled_from(list(EXTRAS)), unique=True))}
    return name, pd.DataFrame(columns)[draw(st.permutations(list(columns)))], list(headers.values())


@cache
def expected(name):
    return read(pd.DataFrame(TABLES[name]), options_of(name)).records


def apart_from_costs(dataset):
    """A log of repairs has a use for that one of the further columns."""
    records = dataset.records.copy()
    if "cost" in records:
        assert records.pop("cost").sum() == EXTRAS["Repair cost"].sum()
    return records


@given(rewritten(known=True))
def test_known_words_give_the_same_records(drawn):
    name, table, _ = drawn
    assert apart_from_costs(read(table, options_of(name))).equals(expected(name))


@settings(max_examples=20)
@given(rewritten(known=False))
def test_unknown_words_give_the_same_records_or_are_named(drawn):
    name, table, headers = drawn
    try:
        dataset = read(table, options_of(name))
    except InputError as error:
        assert any(header in str(error) for header in headers)
        advice = error.advice
    else:
        missed = set(headers).intersection(dataset.reading.files[0].unused)
        named = [header for header in missed if any(header in warning for warning in dataset.warnings)]
        assert apart_from_costs(dataset).equals(expected(name)) or named
        advice = dataset.advice
    for choice in (choice for each in advice for choice in each.choices):
        assert not {"LONGITUDE", "REPAIR COST"} & {
            item.partition("=")[2].upper() for item in choice.options.get("column", ())
        }
        tried = read(table, options_of(name).extended(choice.options))
        assert (tried.units, tried.failures) == (choice.units, choice.failures)


@pytest.mark.parametrize(
    ("text", "options", "units", "failures"),
    [
        ("Failure times,Suspension times\n100,500\n200,500\n300,\n", {}, 5, 3),
        ("Years Lower,Years Upper,Censoring Indicator,Count\n0,1,Left,2\n1,,Right,5\n", {}, 7, 2),
        ("Sample,Cycles to Failure,Runout\n1,100,no\n2,1000,yes\n", {}, 2, 1),
        ("310,F\n420,S\n505,F\n", {}, 3, 2),
        ("Failure Time   Censor Flag\n  10.5   F\n  20     S\n", {}, 2, 1),
        ("time,mode\n1,A\n2,B\n3,C\n", {}, 3, 3),
        ("time,status,Frequency (Hz)\n1,F,50\n2,S,60\n", {}, 2, 1),
        ("Pump ID,hours,status\nP1,10,F\nP1,30,F\nP2,20,S\n", {}, 3, 2),
        ("g,time,status\na,100,1\na,200,0\nTotal,300,1\n", {}, 2, 1),
        ("Ship Qtr,Units Sold,2020 Q2,2020 Q3\n2020 Q1,100,1,2\n2020 Q2,200,,3\n", {}, 300, 6),
        ("Год выпуска;Отгружено;2021;2022\n2020;100;1;2\n2021;200;;3\n", {}, 300, 6),
        ("Engine Number,Days,Event\nE1,5,Replacement\nE1,9,End\nE2,9,End\n", {"repairable": True}, 2, 1),
        ("unit,time,Work type\nA,1,Preventive\nA,5,Corrective\nB,7,Preventive\n", {"repairable": True}, 2, 1),
        ("unit,down,up\nA,2024-01-03,2024-01-05\nA,2024-01-05,2024-01-06\n", {"repairable": True}, 1, 2),
    ],
)
def test_shapes(write, text, options, units, failures):
    dataset = read(write(text), Options(**options))
    assert (dataset.units, dataset.failures) == (units, failures)


def test_months_with_no_year_run_into_the_next(write):
    named = write("Month,Shipped,Dec,Jan\nNov,100,1,2\nDec,50,,3\n", "named.csv")
    dated = write("Month,Shipped,2023-12,2024-01\n2023-11,100,1,2\n2023-12,50,,3\n", "dated.csv")
    assert read(named, Options()).records.equals(read(dated, Options()).records)


def test_months_with_no_year_may_have_the_newest_first(write):
    dated = read(write("Month,Shipped,2023-12,2024-01\n2023-11,100,1,2\n2023-12,50,,3\n", "dated.csv"), Options())
    for table in ("Month,Shipped,Jan,Dec\nNov,100,2,1\nDec,50,3,\n", "Month,Shipped,Dec,Jan\nDec,50,,3\nNov,100,1,2\n"):
        assert read(write(table, "named.csv"), Options()).records.equals(dated.records)


def test_readings_with_their_unit_leave_claims_claims_and_a_sale_is_never_a_failure(write):
    sales = write("serial,produced,sold\nA,2024-01-05,2024-02-01\nB,2024-01-05,2024-02-11\n", "sales.csv")
    claims = write("serial,failed on,reported,odometer\nA,2024-03-02,2024-03-09,1514 km\n", "claims.csv")
    dataset = read([sales, claims], Options())
    assert not dataset.repairable and dataset.details["usage"].dropna().tolist() == [1514]
    assert (read([sales, claims], Options(repairable=True)).records["kind"] == "repair").sum() == 1


def test_a_failure_in_the_year_of_installation_comes_after_it(write):
    # The 60 days before the failure are all equally likely.
    assert read(write("installed,failed_on\n2019,2019-03-02\n"), Options()).records["upper"].tolist() == [30]


def test_a_multiple_in_the_header_is_part_of_the_unit(write):
    assert read(write("Thousands of Hours\n3\n5\n"), Options(age_unit="hours")).records["upper"].tolist() == [
        3000,
        5000,
    ]


@pytest.mark.parametrize(("header", "units"), [("Reference No", 4), ("Pump ID", 2)])
def test_only_names_of_equipment_are_matched_between_files(write, header, units):
    files = [
        write(f"{header},installed,failed_on\n1,2024-01-01,2024-02-01\n2,2024-01-01,{day}\n", f"{day}.csv")
        for day in ("", "2024-03-01")
    ]
    dataset = read(files, Options())
    assert dataset.units == units
    assert any(header in warning for warning in dataset.warnings) == (units == 4)


def test_a_number_for_each_record_is_no_machine(write):
    log = "{},date\n17,2024-01-01\n18,2024-02-01\n"
    assert read(write(log.format("Reference No")), Options(repairable=True)).units == 1
    assert any("no name recurs" in each for each in read(write(log.format("id")), Options(repairable=True)).warnings)


def test_a_first_cell_that_is_taken_for_a_header_is_named(write):
    assert any("'about 310'" in each for each in read(write("about 310\n420\n505\n"), Options()).warnings)
