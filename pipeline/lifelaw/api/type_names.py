"""Annotations in the words that `help()` and the reference show: "str or list of str"."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import ForwardRef, Literal, Union, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from lifelaw.ingest.formats.opening import RenamedFile

_NAMES: dict[object, str] = {Path: "path", np.ndarray: "array", np.float64: "float", object: "any"}
# None is every keyword's default, and only the app renames files.
_UNSAID = (NoneType, RenamedFile)


def type_name(annotation: object) -> str:
    names = list(dict.fromkeys(_alternatives(annotation)))
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "None"


def _alternatives(annotation: object) -> list[str]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        own = [argument for argument in arguments if argument not in _UNSAID]
        if set(get_args(ArrayLike)) <= set(own):
            others = [argument for argument in own if argument not in get_args(ArrayLike)]
            return [*(name for argument in others for name in _alternatives(argument)), "float", "array"]
        return [name for argument in own for name in _alternatives(argument)]
    if origin is Literal:
        return [f'"{value}"' for value in arguments]
    if origin in (Sequence, Iterable, list):
        items = _alternatives(arguments[0])
        return [f"list of {items[0]}" if len(items) == 1 else "list of these"]
    if origin in (Mapping, dict):
        return ["dict"]
    return [_plain_name(origin or annotation)]


def _plain_name(annotation: object) -> str:
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        return annotation.removeprefix("pd.").replace(" | None", "")
    return _NAMES.get(annotation) or str(getattr(annotation, "__name__", annotation))
