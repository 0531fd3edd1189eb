"""Single texts, each with the code that a reader would give it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifelaw.ingest.terms.coder import Coder
from lifelaw.ingest.terms.lexicon import LANGUAGES, PART_KINDS, _built_in, built_in_terms

CODER = Coder([], "en")


@pytest.mark.parametrize(
    ("text", "part", "problem", "action"),
    [
        ("Replace leaking pump seals", "seal", "leak", "replace"),
        ("Pump 3 - seal leaking", "seal", "leak", ""),
        ("C/O R/H fan brgs", "bearing", "", "replace"),
        ("Repplace bearng", "bearing", "", "replace"),
        ("sael leak", "seal", "leak", ""),
        ("replacement of the belts", "belt", "", "replace"),
        ("Broken grease hose on the boom", "grease line", "broken", ""),
        ("Replace pump due to seal leak", "pump", "leak", "replace"),
        ("Inspect bearing, replace seal", "seal", "", "replace"),
        ("Replace the widget on the pump", "", "", "replace"),
        ("Change gearbox oil", "oil", "", "replace"),
        ("Change oil filter", "oil filter", "", "replace"),
        ("Oil leak", "", "leak", ""),
        ("Loose fittings", "fitting", "loose", ""),
        ("Check valve stuck", "valve", "seized", ""),
        ("Move the truck to the house", "", "", ""),
        ("Замена подшипников насоса", "bearing", "", "replace"),
        ("зам. подш. эл.двигателя", "bearing", "", "replace"),
        ("Замена подшибника", "bearing", "", "replace"),
        ("Насос Н-1 течь торцевого уплотнения", "seal", "leak", ""),
        ("Обрыв ремня вентилятора", "belt", "broken", ""),
        ("Порыв PВД стрелы", "hose", "burst", ""),  # with a Latin P
        ("Замена масла в редукторе", "oil", "", "replace"),
        ("Замена смазки подшипника", "bearing", "", "lubricate"),
        ("Осмотр муфты, замена не требуется", "coupling", "", "inspect"),
    ],
)
def test_a_text(text, part, problem, action):
    assert CODER.table([text]).loc[0, ["part", "problem", "action"]].tolist() == [part, problem, action]


@pytest.mark.parametrize(
    ("text", "if_failed", "if_planned"),
    [
        ("Replace belt", True, True),
        ("Belt snapped", True, False),
        ("Check belt", False, False),
        ("Check and replace belt", True, True),
        ("Top up gearbox oil", False, False),
        ("Доливка масла", False, False),
        ("Weld crack in boom", False, False),
        ("Bearing seized, no lubrication", True, False),
        ("Seal leaking at inspection", True, False),
        ("Engine seized", True, False),
    ],
)
def test_what_renews(text, if_failed, if_planned):
    code = CODER.code(text)
    assert (code.renews(failed=True), code.renews(failed=False)) == (if_failed, if_planned)


def test_both_languages_have_every_term():
    assert _built_in("en").keys() == _built_in("ru").keys()


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_listed_phrase_is_taken_for_another_term(lang):
    wrong = {
        phrase: found
        for term in built_in_terms(*PART_KINDS, "problem", "action", "position")
        for phrase in _built_in(lang)[term]
        if (found := [word.term for word in CODER.lexicon.words(phrase)]) != [term]
    }
    assert wrong == {}


@given(st.text(max_size=40))
def test_stray_text_after_a_semicolon_never_changes_what_was_replaced(noise):
    assert CODER.table([f"Replace seal; {noise}"]).loc[0, "part"] == "seal"
