# What the kernels use of Cython, for mypy. scripts/typed_tree.py adds the rest from the .pxd files.

import builtins
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar
from typing import final as final

_T = TypeVar("_T")

int = builtins.int
double = builtins.float
size_t = builtins.int
gil: AbstractContextManager[None, None]
nogil: AbstractContextManager[None, None]

def address(value: _T) -> _T: ...
def cclass(kind: _T) -> _T: ...
def no_gc_clear(kind: _T) -> _T: ...
def declare(kind: type[_T], value: _T = ...) -> _T: ...
def locals(**types: object) -> Callable[[_T], _T]: ...
def sizeof(kind: object) -> int: ...

char = builtins.bool
p_char = builtins.bytes
p_int = builtins.bytes
p_void = builtins.int
Py_ssize_t = builtins.int

def cast(kind: type[_T], value: object) -> _T: ...
