"""Validation of the tables in a project file, with messages that name the key and the nearest known one."""

from __future__ import annotations

import typing
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, TypeVar

import pydantic

from emisbase.models.support.errors import InputError, Problem, did_you_mean

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails


class Settings(pydantic.BaseModel):
    """The base class for a table of the project file. Its fields are the table's keys, and any other key is refused."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


S = TypeVar("S", bound=Settings)
T = TypeVar("T")
OneOrMore = Annotated[list[T], pydantic.BeforeValidator(_as_list)]
"""A list for which a single value may stand: `path = "a.csv"` means `path = ["a.csv"]`."""

_KeyPath = tuple[str, ...]
"""The keys that lead to a value in nested tables, such as ("origin", "lat")."""


def validated(
    model: type[S], values: Mapping[str, object], file: str, section: str, other_keys: Iterable[str] = ()
) -> S:
    """Return a table's values as settings, or raise an `InputError` with one problem for each faulty key.

    Messages name the `file` and the `section`, such as "[grid.europe]". `other_keys` are allowed in the same section
    but read elsewhere; they count only as suggestions for a misspelt key.
    """
    try:
        return model.model_validate(values)
    except pydantic.ValidationError as error:
        problems: dict[_KeyPath, Problem] = {}
        for fault in error.errors():
            path = _key_path(values, fault)
            known_keys = [*_keys_at(model, path[:-1]), *other_keys]
            # A value that fits no member of a union is reported once, not once for each.
            problems.setdefault(path, _explain(fault, path, known_keys, file, section))
        raise InputError(*problems.values()) from None


def sound_part(model: type[S], values: Mapping[str, object], **stand_ins: object) -> S:
    """Return the settings without their faulty keys, so that checking can go on after a fault.

    `stand_ins` give values for required keys that are faulty or missing.
    """
    try:
        return model.model_validate({**stand_ins, **values})
    except pydantic.ValidationError as error:
        faulty_keys = {fault["loc"][0] for fault in error.errors()}
    sound_values = {key: value for key, value in values.items() if key not in faulty_keys}
    return model.model_validate(stand_ins | sound_values)


def _key_path(values: object, fault: ErrorDetails) -> _KeyPath:
    """Return where a fault lies, in the keys that the user wrote. Tables in a list are counted from 1.

    Pydantic's own location also names the members of unions, which are left out.
    """
    path = []
    for key in fault["loc"]:
        if isinstance(values, Mapping) and key in values:
            path.append(str(key))
            values = values[key]
        elif isinstance(values, list) and isinstance(key, int) and isinstance(values[key], Mapping):
            path.append(str(key + 1))
            values = values[key]
    if fault["type"] == "missing":
        path.append(str(fault["loc"][-1]))
    return tuple(path)


def _keys_at(model: type[Settings], path: _KeyPath) -> list[str]:
    """Return the keys that the nested table at `path` may have."""
    for key in path:
        if field := model.model_fields.get(key):
            model = next(_models_in(field.annotation), model)
    return list(model.model_fields)


def _models_in(annotation: object) -> Iterator[type[Settings]]:
    """Yield the settings classes within a type, such as `Position` within `Position | None`."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _explain(fault: ErrorDetails, path: _KeyPath, known_keys: list[str], file: str, section: str) -> Problem:
    """Put one of pydantic's errors into the project file's terms."""
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        return Problem(file, f"{section} has the unknown key '{key}'", did_you_mean(path[-1], known_keys))
    if fault["type"] == "missing":
        return Problem(file, f"{section} lacks the key '{key}'", "Add it.")
    message = f"{section} has {key} = {fault['input']!r}" if path else f"{section} is not valid"
    remedy = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should") + "."
    return Problem(file, message, remedy)
