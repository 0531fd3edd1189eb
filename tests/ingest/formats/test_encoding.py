import codecs

import pytest

from lifelaw import InputError
from lifelaw.ingest.formats.encoding import detect_encoding

RUSSIAN = ["Наработка;Состояние", "ОТКАЗ", "подшипник сломан", "Насос Компрессор", "РЕМОНТ НАСОСА", "Цех №1 «Север»"]
RUSSIAN += ["time;Сталь", "корпус", "течь масла", "ВРЕМЯ;СТАТУС"]
WESTERN = ["Durée;État", "Größe;Ausfälle", "año;avería", "température °C", "time;10 µm ± 2", "pièce cassée à côté"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((text, page) for text in RUSSIAN for page in ("cp1251", "koi8-r", "cp866", "utf-8") if "«" not in text),
        ("Цех №1 «Север»", "cp1251"),
        *((text, page) for text in WESTERN for page in ("cp1252", "utf-8")),
        *(("time;Отказ\n120;1", page) for page in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ],
)
def test_text_comes_back_from_its_bytes(text, encoding):
    content = f"{text}\n120;1\n".encode(encoding)
    assert content.decode(detect_encoding(content, "a")) == f"{text}\n120;1\n"


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (codecs.BOM_UTF16_BE + "time".encode("utf-16-be"), "utf-16"),
        (b"time\n" + b"120\n" * 20 + b"\x00", "utf-8"),
        ("Наработка до отказа".encode() + b"\xff\n", "utf-8"),
        ("time \ufffd".encode(), "utf-8"),
        ("Отказ".encode()[:-1], "utf-8"),
        ("Время".encode("utf-16-le") + "\n1\n".encode("utf-16-le"), "utf-16-le"),
    ],
)
def test_a_few_odd_bytes_do_not_change_the_verdict(content, encoding):
    assert detect_encoding(content, "a") == encoding


@pytest.mark.parametrize("content", [bytes(100), b"\x00\x00\x00a\x00b" * 20])
def test_zeros_on_both_sides_are_no_text(content):
    with pytest.raises(InputError, match="not a table"):
        detect_encoding(content, "a")


@pytest.mark.parametrize("page", ["cp1252", "cp850", "mac-roman"])
@pytest.mark.parametrize(
    "text",
    [
        "Máquina;Duración;Avería",
        "Equipamento;Início;Duração;Manutenção",
        "Gerät;Störung;Ausfälle",
        "Équipement;Durée;Arrêt",
    ],
)
def test_western_code_pages_are_told_apart_by_their_words(text, page):
    assert text.encode(page).decode(detect_encoding(text.encode(page), "a")) == text
