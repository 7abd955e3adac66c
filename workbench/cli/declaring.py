"""A command is a function whose parameters say, in their annotations, how they are given."""

import inspect
import math
from collections.abc import Callable
from enum import Enum
from typing import Any, get_args, get_origin

import click


class Option:
    """Without names, it is called after its parameter. `check` raises ValueError for a bad value."""

    def __init__(
        self,
        *names: str,
        help: str | None = None,
        metavar: str | None = None,
        min: float | None = None,
        max: float | None = None,
        check: Callable[[Any], object] | None = None,
    ) -> None:
        self.names, self.help, self.metavar, self.bounds, self.check = names, help, metavar, (min, max), check


class Argument(Option):
    pass


def as_command(name: str, function: Callable[..., None], run: Callable[..., None]) -> click.Command:
    parameters = list(map(_parameter, inspect.signature(function).parameters.values()))
    given = [get_args(p.annotation)[1] for p in inspect.signature(function).parameters.values()]
    notes = [f"{a.metavar}: {a.help}" for a in given if type(a) is Argument and a.metavar and a.help]
    text = "\n\n".join([inspect.getdoc(function) or "", *["\b\n" + "\n".join(notes)] * bool(notes)])
    return click.Command(name, params=parameters, callback=run, help=text, hidden=name == "bridge")


def _parameter(parameter: inspect.Parameter) -> click.Parameter:
    kind, declared = get_args(parameter.annotation)
    kind = get_args(kind)[0] if type(None) in get_args(kind) else kind
    is_list = get_origin(kind) is list
    kind = get_args(kind)[0] if is_list else kind
    is_required = parameter.default is parameter.empty

    def convert(context: click.Context, _: click.Parameter, value: Any) -> Any:
        values = list(value) if is_list else [value] * (value is not None)
        if kind is float and any(map(math.isnan, values)):
            raise click.BadParameter("nan is not a number")
        try:
            for one in values if declared.check else ():
                declared.check(one)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None
        return (values if is_list else kind(value)) if values else None

    settings: dict[str, Any] = {"metavar": declared.metavar, "required": is_required, "callback": convert}
    if type(declared) is Argument:
        return click.Argument([parameter.name], nargs=-1 if is_list else 1, **settings)
    if not is_required and parameter.default is not None:
        settings |= {"default": str(parameter.default) if issubclass(kind, Enum) else parameter.default}
        settings |= {"show_default": kind is not bool}
    if kind is bool:
        settings |= {"is_flag": True}
    elif issubclass(kind, Enum):
        settings |= {"type": click.Choice([member.value for member in kind])}
    elif declared.bounds != (None, None):
        settings |= {"type": (click.IntRange if kind is int else click.FloatRange)(*declared.bounds)}
    else:
        settings |= {"type": kind}
    names = declared.names or ["--" + parameter.name.replace("_", "-")]
    return click.Option([*names, parameter.name], help=declared.help, multiple=is_list, **settings)
