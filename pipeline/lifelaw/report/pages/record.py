"""The closing record: what a report was made from, and how, so that it can be checked and made again."""

from collections.abc import Sequence

from lifelaw.options.reading import Condition, ReadingOptions
from lifelaw.report.document import Block, Cell, Paragraph, Section, Table
from lifelaw.report.pages.page import Page, capitalised
from lifelaw.result import Result
from lifelaw.support.translation import Translator

_MOST_INPUTS = 40
_VALUES_NAMED_IN = {"layout": "reading.layout", "laws": "report.law"}
_OPERATORS = {"=": "is", "!=": "is_not", "~": "contains", "!~": "lacks", "<": "under", "<=": "at_most"}
_OPERATORS |= {">": "over", ">=": "at_least"}


def option_name(name: str, words: Translator) -> str:
    key = f"app.option.{name}"
    return words(key) if words.knows(key) else capitalised(name.replace("_", " "))


def value_name(option: str, value: str, words: Translator) -> str:
    section = _VALUES_NAMED_IN.get(option, f"app.value.{option}")
    key = f"{section}.{value}"
    return capitalised(words(key)) if words.knows(key) else value


def conditions_in_words(result: Result, words: Translator) -> str:
    """The conditions that rows had to meet, or nothing if there were none."""
    written = result.settings.options.get("where")
    conditions = ReadingOptions(where=tuple(map(str, written))).conditions() if isinstance(written, list) else []
    return words("record.and").join(_condition(condition, words) for condition in conditions)


def _condition(condition: Condition, words: Translator) -> str:
    listed = condition.value.split(",") if condition.operator in ("=", "!=") else [condition.value]
    values = words("record.or").join(words("app.quoted", text=value.strip()) for value in listed)
    return words(f"record.operator.{_OPERATORS[condition.operator]}", column=condition.header, value=values)


def record_section(page: Page, result: Result) -> Section:
    words, settings, inputs = page.words, result.settings, result.reading.inputs
    blocks: list[Block] = []
    if inputs:
        rows: list[list[Cell]] = [[source.name, source.sha256 or words("record.no_hash")] for source in inputs]
        caption = words("record.caption.inputs")
        if inputs[_MOST_INPUTS:]:
            caption = words("record.caption.some_inputs", shown=_MOST_INPUTS, count=len(inputs))
        blocks.append(Table(caption, [*page.columns("file"), "SHA-256"], rows[:_MOST_INPUTS]))
    if settings.options:
        rows = [[option_name(name, words), _value(result, name, words)] for name in settings.options]
        headers = [words("record.column.option"), words("record.column.value")]
        blocks.append(Table(words("record.caption.options"), headers, rows))
    method = page.sided("report.settings", alpha=page.alpha, resamples=settings.resamples, seed=str(settings.seed))
    blocks.append(Paragraph(method))
    if settings.version:
        blocks.append(Paragraph(words("record.version", version=settings.version)))
    return Section(words("record.section"), blocks)


def _value(result: Result, option: str, words: Translator) -> str:
    if option == "where":
        return conditions_in_words(result, words)
    given = result.settings.options[option]
    values: Sequence[object] = given if isinstance(given, list) else [given]
    return "; ".join(_item(option, value, words) for value in values)


def _item(option: str, value: object, words: Translator) -> str:
    if isinstance(value, bool):
        return words("record.yes")
    if isinstance(value, int | float):
        return words.number(value, 8)
    if option in ("since", "as_of", "fixed_on"):
        return words.date(str(value))
    if option == "age_unit":
        return words.name("reading.unit", str(value))
    if option == "column":
        role, _, header = str(value).partition("=")
        file, colon, role = role.rpartition(":")
        return f"{file}{colon and ': '}{words.name('app.role', role)} — {header or words('record.unused')}"
    return value_name(option, str(value), words)
