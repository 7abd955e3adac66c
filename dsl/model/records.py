"""Dataclasses for the modules that every program imports.

The standard module imports `inspect`, and compiles up to six methods for each class. That takes longer than most
parses. This one compiles only `__init__`. The functions of `dataclasses` still take its classes for their own.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Record = TypeVar("_Record")
_MISSING: Any = object()


class _Field:
    def __init__(self, default: Any, default_factory: Any = None, init: bool = True) -> None:
        self.default, self.default_factory, self.init = default, default_factory, init


def field(*, default: Any = _MISSING, default_factory: Any = None, init: bool = True) -> Any:
    return _Field(default, default_factory, init)


@dataclass_transform(field_specifiers=(field,))
def record(
    *, eq: bool = True, frozen: bool = False, slots: bool = False
) -> Callable[[type[_Record]], type[_Record]]:
    """As `dataclasses.dataclass`, for a class that inherits no field."""

    def decorate(cls: Any) -> Any:
        own, fields = dict(vars(cls)), {}
        for name, annotation in cls.__annotations__.items():
            if not str(annotation).startswith(("ClassVar", "typing.ClassVar")):
                given = own.pop(name, _MISSING)
                fields[name] = each = given if type(given) is _Field else _Field(given)
                if each.default is not _MISSING and not slots:
                    own[name] = each.default
        added: dict[str, Any] = {
            "__init__": _initialiser(cls, fields, frozen),
            "__match_args__": tuple(name for name in fields if fields[name].init),
            "__repr__": lambda self: _shown(self, fields),
            "__dataclass_fields__": _Standard(cls, fields, eq, frozen),
            "__dataclass_params__": _Standard(cls, fields, eq, frozen),
        }
        if eq:
            values = attrgetter("__class__", *fields)
            added["__eq__"] = lambda a, b: values(a) == values(b) if type(a) is type(b) else NotImplemented
            added["__hash__"] = (lambda self: hash(values(self))) if frozen else None
        if frozen:
            added["__setattr__"] = added["__delattr__"] = _refuse_change
        if slots:
            added["__slots__"] = tuple(fields)
        for name in ("__dict__", "__weakref__", *(["__hash__"] if own.get("__hash__") is None else [])):
            own.pop(name, None)
        return type(cls.__name__, cls.__bases__, added | own)

    return decorate


def replace(original: _Record, /, **changes: Any) -> _Record:
    """Return a copy of a record with some fields changed."""
    cls: Any = type(original)
    copy: _Record = cls(**{name: getattr(original, name) for name in cls.__match_args__} | changes)
    return copy


def _initialiser(cls: type, fields: dict[str, _Field], frozen: bool) -> Any:
    scope: dict[str, Any] = {"_set": object.__setattr__, "__name__": cls.__module__}
    parameters, lines = ["self"], []
    for name, each in fields.items():
        scope[f"_default_{name}"], scope[f"_new_{name}"] = each.default, each.default_factory
        value = name if each.init else f"_default_{name}"
        if each.default_factory:
            value = f"_new_{name}() if {value} is _default_{name} else {value}"
        if each.init:
            is_needed = each.default is _MISSING and not each.default_factory
            parameters.append(name if is_needed else f"{name}=_default_{name}")
        lines.append(f"_set(self, {name!r}, {value})" if frozen else f"self.{name} = {value}")
    if hasattr(cls, "__post_init__"):
        lines.append("self.__post_init__()")
    exec(f"def __init__({', '.join(parameters)}): {'; '.join(lines)}", scope)
    scope["__init__"].__qualname__ = f"{cls.__name__}.__init__"
    return scope["__init__"]


def _shown(instance: object, fields: dict[str, _Field]) -> str:
    return f"{type(instance).__name__}({', '.join(f'{name}={getattr(instance, name)!r}' for name in fields)})"


def _refuse_change(_: object, name: str, *__: object) -> None:
    from dataclasses import FrozenInstanceError

    raise FrozenInstanceError(f"cannot assign to field {name!r}")


class _Standard:
    """An attribute that `dataclasses` looks for. It is taken from a standard class like this one, when first read."""

    def __init__(self, cls: type, fields: dict[str, _Field], eq: bool, frozen: bool) -> None:
        self._types, self._fields, self._eq, self._frozen = cls.__annotations__, fields, eq, frozen

    def __set_name__(self, owner: type, name: str) -> None:
        self._owner, self._name = owner, name

    def __get__(self, *_: object) -> Any:
        import dataclasses

        fields = []
        for name, each in self._fields.items():
            options = {
                "init": each.init,
                "default": each.default,
                "default_factory": each.default_factory or _MISSING,
            }
            given = {option: value for option, value in options.items() if value is not _MISSING}
            fields.append((name, self._types[name], dataclasses.field(**given)))
        twin = dataclasses.make_dataclass(self._owner.__name__, fields, eq=self._eq, frozen=self._frozen)
        setattr(self._owner, self._name, value := getattr(twin, self._name))
        return value
