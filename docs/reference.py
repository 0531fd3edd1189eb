"""Prints docs/reference.md, from the signatures and docstrings of the public names. `make reference` writes it."""

import inspect
import re
from collections.abc import Iterator
from typing import Any, cast

import lifelaw
from lifelaw.api.fit import Fit
from lifelaw.api.type_names import type_name

OPENING = """# Python reference

Every name that `import lifelaw` offers. `help()` shows the same text, and [Python](python.md) is the introduction.
`make reference` makes this page from the docstrings."""
# The members that each class offers. Others are for lifelaw's own use.
MEMBERS = {
    lifelaw.Result: ("summary", "table", "plot", "write", "to_json", "to_dict", "load"),
    lifelaw.Lifetimes: ("from_ages", "from_intervals", "joined"),
    Fit: tuple(name for name in vars(Fit) if not name.startswith("_")),
}
# Users are given these, and never make one.
NOT_CALLED = (lifelaw.Result, lifelaw.InputError, Fit)


def public_names() -> Iterator[tuple[str, Any]]:
    """Each name with what it stands for: functions, then modules and classes, each followed by its members."""
    named = {f"lifelaw.{name}": getattr(lifelaw, name) for name in lifelaw.__all__ if name != "__version__"}
    for name, thing in sorted({**named, "Fit": Fit}.items(), key=lambda item: _rank(item[1])):
        yield name, thing
        if inspect.ismodule(thing):
            functions = [member for member in thing.__all__ if _is_offered(getattr(thing, member))]
            yield from ((f"{name}.{member}", getattr(thing, member)) for member in functions)
        elif thing in MEMBERS:
            yield from ((f"{thing.__name__}.{member}", getattr(thing, member)) for member in MEMBERS[thing])


def _is_offered(member: object) -> bool:
    """A function with no example is for lifelaw's own use."""
    return inspect.isfunction(member) and ">>>" in (member.__doc__ or "")


def _rank(thing: object) -> int:
    return 2 * inspect.isclass(thing) + inspect.ismodule(thing)


def entry(name: str, thing: Any) -> str:
    text, _, example = (inspect.getdoc(thing) or "").partition(">>>")
    about, _, parameters = text.replace("Examples\n--------", "").partition("Parameters\n----------\n")
    is_member = name.count(".") > 1 or (not name.startswith("lifelaw.") and "." in name)
    parts = [f"{'###' if is_member else '##'} `{name}`", about.strip()]
    if isinstance(thing, property):
        parts.append(f"Type: {type_name(inspect.get_annotations(cast(Any, thing.fget))['return'])}.")
    elif callable(thing) and thing not in NOT_CALLED:
        signature = inspect.signature(thing)
        parts.append(_table(signature, _meanings(parameters)))
        if not inspect.isclass(thing):
            parts.append(f"Returns: {type_name(signature.return_annotation).replace('Self', name.partition('.')[0])}.")
    if example:
        parts.append(f"```pycon\n>>>{example.rstrip()}\n```")
    return "\n\n".join(filter(None, parts))


def _meanings(parameters: str) -> dict[str, str]:
    """What the docstring says of each parameter. A first line that only repeats the type is left out."""
    meanings = {}
    for item in re.split(r"\n(?=\S)", parameters.strip()):
        first, *details = (line.strip() for line in item.split("\n"))
        names, _, brief = first.partition(" : ")
        if re.match(r"(array|float|int|str|bool|path|list|date|dict|matplotlib)\b|\"", brief) and details:
            brief = ""
        sentences = [f"{brief[:1].upper()}{brief[1:]}." if brief else "", *details]
        first_name, *others = names.lstrip("*").split(", ")
        meanings[first_name] = " ".join(filter(None, sentences))
        meanings |= dict.fromkeys(others, f"See `{first_name}`.")
    return meanings


def _table(signature: inspect.Signature, meanings: dict[str, str]) -> str:
    rows = []
    for name, parameter in signature.parameters.items():
        is_any_keyword = parameter.kind is parameter.VAR_KEYWORD
        if name == "self" or (is_any_keyword and name not in meanings):
            continue
        default = "" if parameter.default in (parameter.empty, None, ()) else f"`{parameter.default!r}`"
        if parameter.default is parameter.empty and not is_any_keyword:
            default = "required"
        cells = [f"`{'**' * is_any_keyword}{name}`", type_name(parameter.annotation), default, meanings.get(name, "")]
        rows.append(f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |")
    return "\n".join(["| Parameter | Type | Default | Meaning |", "| --- | --- | --- | --- |", *rows]) if rows else ""


def reference() -> str:
    return "\n\n".join([OPENING, *(entry(name, thing) for name, thing in public_names())]) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
