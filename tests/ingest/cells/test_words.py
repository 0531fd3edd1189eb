"""What headers and status words mean to a reader of English or Russian."""

from collections import Counter

import pytest

from lifelaw.ingest.cells import vocabulary
from lifelaw.ingest.cells.senses import sense_of, senses_of, status_word
from lifelaw.ingest.cells.vocabulary import DAYS_IN, heading, meanings, plain
from lifelaw.ingest.cells.words import age_unit_in, wording


def test_units_of_time_agree_with_one_another():
    in_hours = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1, "days": 24, "weeks": 168, "thousand_hours": 1000}
    in_hours |= {"months": 730.5, "quarters": 2191.5, "years": 8766}
    assert {unit: 24 * days for unit, days in DAYS_IN.items()} == pytest.approx(in_hours, rel=1e-12)


@pytest.mark.parametrize(
    ("header", "concept", "unit"),
    [
        ("TimeToFailure", "time", None),
        ("timetofailure", "time", None),
        ("Time (h)", "time", "hours"),
        ("Life [landings]", "time", "landings"),
        ("Time (1=failed)", "time", None),
        ("age_days", "time", "days"),
        ("Наработка t, ч", "time", "hours"),
        ("Наработка, тыс. ч", "time", "thousand_hours"),
        ("days_in_service", "time", "days"),
        ("Days to failure", "time", "days"),
        ("entry_age_days", "entry", "days"),
        ("Hours", "time", "hours"),
        ("hrs", "time", "hours"),
        ("km", "time", "km"),
        ("Run h", "time", "hours"),
        ("Количество, шт", "count", None),
        ("Износ, мм", "wear", None),
        ("h", None, None),
        ("mo", None, None),
        ("mm", None, None),
        ("min_time", None, None),
        ("s_time", None, None),
        ("status days", None, None),
        ("count pumps", None, None),
        ("time" + " " * 100, None, None),
    ],
)
def test_a_listed_header_gives_its_concept_and_unit(header, concept, unit):
    assert (heading(header).concept, heading(header).unit) == (concept, unit)


def test_the_usual_header_ranks_before_a_rare_one_and_a_bare_unit():
    assert heading("time").rank < heading("mileage").rank < heading("hours").rank


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Test miles", "miles"),
        ("Thousands of cycles", "1000 cycles"),
        ("Thousand hours flown", "thousand_hours"),
        ("Million km driven", "10⁶ km"),
        ("Bearing life h", "hours"),
        ("h of bearing", None),
        ("Bearing life d", None),
        ("Hours or cycles", None),
        ("time", None),
    ],
)
def test_the_unit_of_age_is_found_among_other_words(header, unit):
    assert age_unit_in(header) == unit


@pytest.mark.parametrize(
    ("text", "topics", "understood"),
    [
        ("Number of pumps", {"count", "filler", "equipment"}, True),
        ("Total number of pumps", {"count", "filler", "equipment"}, True),
        ("No of pumps", {"count", "filler", "equipment"}, True),
        ("n_events", {"count", "event"}, True),
        ("Pump number", {"equipment", "identity"}, True),
        ("№ насоса", {"equipment", "identity"}, True),
        ("failtime", {"failure", "age"}, True),
        ("nodenum", {"equipment", "identity"}, True),
        ("carno", {"equipment", "identity"}, True),
        ("dateon", set(), False),
        ("In service year", {"installed", "period"}, True),
        ("Hours in service", {"age", "filler"}, True),
        ("Наработка t", {"age"}, True),
        ("Flange failure", {"failure"}, False),
        ("xy failure", {"failure"}, False),
        ("x", set(), False),
        ("failure " * 13, set(), False),
    ],
)
def test_each_word_speaks_of_a_topic(text, topics, understood):
    assert (wording(text).topics, wording(text).understood) == (topics, understood)


def test_has_only_needs_every_word_accounted_for():
    assert wording("Time to failure").has_only("age", "failure")
    assert not wording("Time to failure").has_only("age")
    assert not wording("Flange failure").has_only("failure")


@pytest.mark.parametrize(
    ("cell", "sense"),
    [
        (" Failed ", "failed"),
        ("1.0", "yes"),
        ("0,00", "no"),
        ("-1", None),
        ("2", None),
        ("main bearing failure", "failed"),
        ("the main bearing failure", None),
        ("left failure", None),
        ("PM01", None),
        ("no fault found", "working"),
        ("failure not confirmed", None),
        ("not planned", None),
        ("emergency stop", "repair"),
        ("failed inspection", None),
        ("routine job", "maintenance"),
        ("unit survived", "working"),
        ("planned failure", None),
    ],
)
def test_the_sense_of_a_status(cell, sense):
    assert sense_of(status_word(cell)) == sense


@pytest.mark.parametrize(
    ("words", "senses"),
    [
        (["f", "left"], ["failed", None]),
        (["f", "r"], ["failed", None]),
        (["f", "right"], ["failed", "working"]),
        (["f", "справа"], ["failed", "working"]),
        (["l", "r"], ["left_censored", "working"]),
        (["l", "r", "i"], ["left_censored", "working", "interval_censored"]),
        (["t", "f"], ["yes", "no"]),
    ],
)
def test_a_short_word_is_told_by_its_company(words, senses):
    assert senses_of(words) == senses


@pytest.mark.parametrize(
    ("header", "concept", "unit"),
    [
        ("Máquina", "unit", None),
        ("Data da falha", "failed_on", None),
        ("Störungsbeginn", "down", None),
        ("Durée de vie (heures)", "time", "hours"),
        ("Malfunct. end", "up", None),
        ("FAILDATE", "failed_on", None),
        ("Объект обслуживания", "unit", None),
    ],
)
def test_headers_of_other_languages_and_of_maintenance_systems_are_known(header, concept, unit):
    assert (heading(header).concept, heading(header).unit) == (concept, unit)


def test_every_entry_of_the_vocabulary_can_be_matched():
    for table in ("headers", "history_headers", "history_cells", "units", "cells", "words", "mentions", "month_names"):
        assert [entry for entry in meanings(table) if plain(entry) != entry.replace("*", "")] == []


@pytest.mark.parametrize("table", ["headers", "history_headers"])
def test_no_language_lists_a_header_under_two_concepts(table):
    """The later entry would be passed over in silence."""
    for language in vocabulary._languages():
        phrases = [phrase.strip() for listed in language.get(table, {}).values() for phrase in set(listed.split(","))]
        assert [phrase for phrase, count in Counter(phrases).items() if count > 1] == []
