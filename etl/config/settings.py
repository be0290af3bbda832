"""Validation of the tables in a project file, with messages that name the key and the nearest known one."""

from __future__ import annotations

import typing
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeVar

import pydantic

from emisbase.models.support.errors import InputError, Problem, did_you_mean


class Settings(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


S = TypeVar("S", bound=Settings)
T = TypeVar("T")
OneOrMore = Annotated[list[T], pydantic.BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


def validated(model: type[S], values: Mapping[str, Any], file: str, section: str, other_keys: Iterable[str] = ()) -> S:
    """`other_keys` are allowed in the same section but read elsewhere; they count for suggestions."""
    try:
        return model.model_validate(values)
    except pydantic.ValidationError as error:
        problems: dict[tuple[str, ...], Problem] = {}
        for fault in error.errors():
            # A value that fits no member of a union is reported once, not once for each.
            path = tuple(str(key) for key in _path_in(values, fault["loc"], fault["type"] == "missing"))
            problems.setdefault(path, _explain(fault, path, [*_keys_of(model, path[:-1]), *other_keys], file, section))
        raise InputError(*problems.values()) from None


def sound_part(model: type[S], values: Mapping[str, Any], **stand_ins: Any) -> S:
    """The settings without their faulty keys. `stand_ins` replace the required ones."""
    try:
        return model.model_validate({**stand_ins, **values})
    except pydantic.ValidationError as error:
        faulty = {fault["loc"][0] for fault in error.errors()}
    return model.model_validate(stand_ins | {key: value for key, value in values.items() if key not in faulty})


def _path_in(values: Any, location: tuple[int | str, ...], missing: bool) -> list[int | str]:
    path = []
    for key in location:
        if isinstance(values, Mapping) and key in values:
            path.append(key)
            values = values[key]
        elif isinstance(values, list) and isinstance(key, int) and isinstance(values[key], Mapping):
            path.append(key + 1)
            values = values[key]
    return [*path, location[-1]] if missing else path


def _keys_of(model: type[Settings], path: tuple[str, ...]) -> list[str]:
    for key in path:
        field = model.model_fields.get(key)
        model = next(_models_in(field.annotation), model) if field else model
    return list(model.model_fields)


def _models_in(annotation: Any) -> typing.Iterator[type[Settings]]:
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _explain(fault: Mapping[str, Any], path: tuple[str, ...], known: list[str], file: str, section: str) -> Problem:
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        return Problem(file, f"{section} has the unknown key '{key}'", did_you_mean(path[-1], known))
    if fault["type"] == "missing":
        return Problem(file, f"{section} lacks the key '{key}'", "Add it.")
    remedy = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should") + "."
    return Problem(file, f"{section} has {key} = {fault['input']!r}" if path else f"{section} is not valid", remedy)
