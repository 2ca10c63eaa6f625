"""Lets a command take a whole group of options as one argument."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any

import typer


class Commands(typer.Typer):
    """A parameter whose type is a dataclass stands for one option for each of its fields."""

    def command(self, *arguments: Any, **settings: Any) -> Callable[[Any], Any]:
        register = super().command(*arguments, **settings)
        return lambda function: register(_with_groups_spread(function))


def _with_groups_spread(function: Callable[..., None]) -> Callable[..., None]:
    groups: dict[str, Any] = {}
    spread: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if isinstance(kind := parameter.annotation, type) and is_dataclass(kind):
            groups[name] = kind
            spread += inspect.signature(kind).parameters.values()
        else:
            spread.append(parameter)

    @wraps(function)
    def command(**values: Any) -> None:
        gathered = {
            name: kind(**{field.name: values.pop(field.name) for field in fields(kind)})
            for name, kind in groups.items()
        }
        function(**values, **gathered)

    by_name = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in spread]
    vars(command)["__signature__"] = inspect.Signature(by_name)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return command
