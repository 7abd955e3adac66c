"""Lay out build/typed, the tree that mypy checks.

It has the four folders under their installed names, and a stub for what each .pxd file declares,
so that the kernels are checked like any other code.
"""

import re
import shutil
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

TYPED = Path("build/typed")
PYTHON_TYPES = {
    "Py_ssize_t": "int",
    "bint": "bool",
    "double": "float",
    "float": "float",
    "string": "bytes",
    "void": "None",
}
PYTHON_TYPES |= {"list": "list[object]", "tuple": "tuple[object, ...]"}
HEADER = "from typing import Any\nfrom cython.cimports.libcpp.vector import vector as vector\n"


def python_type(c_type: str) -> str:
    if c_type.endswith(("*", "&", "]")) or c_type == "object":
        return "Any"
    return PYTHON_TYPES.get(c_type) or (c_type if c_type[0].isupper() else "int")


def function(line: str, receiver: list[str]) -> str:
    match = re.search(r"(\S+) (\w+)(?:\[T\])?\((.*?)\)", line)
    assert match, line
    types = [part.removeprefix("const ").split()[0] for part in match[3].split(", ") if part]
    parameters = [*receiver, *(f"a{at}: {python_type(c_type)}" for at, c_type in enumerate(types))]
    return f"def {match[2]}({', '.join(parameters)}) -> {python_type(match[1])}: ..."


def variables(line: str) -> list[str]:
    c_type, names = line.removeprefix("const ").split(maxsplit=1)
    return [f"{name}: {python_type(c_type)}" for name in names.split(", ")]


def member(line: str) -> list[str]:
    if line == "pass" or re.match(r"\w+\(", line):
        return ["..."]
    return [function(line, ["self"])] if "(" in line else variables(line)


def struct(name: str, lines: list[str]) -> Iterator[str]:
    fields = [field for line in lines for field in variables(line)]
    yield f"class {name}:"
    yield from (f"    {field}" for field in fields)
    yield f"    def __init__(self, {', '.join(fields)}) -> None: ..."
    # Outside a kernel, a struct is a dict.
    yield "    def __getitem__(self, field: str) -> int: ..."


def stubs(lines: list[str], external: bool = False) -> Iterator[str]:
    """Each line that is not indented opens a block."""
    starts = [at for at, line in enumerate(lines) if not line.startswith(" ")]
    for at, end in pairwise([*starts, len(lines)]):
        head, body = lines[at], [line[4:] for line in lines[at + 1 : end]]
        name = head.split()[-1].rstrip(":")
        if head.startswith("cdef extern"):
            yield from stubs(body, external=True)
        elif head.startswith("cdef enum"):
            yield from [f"{name} = int"] * (name != "enum")
            yield from (f"{constant}: int" for constant in re.findall(r"[A-Z][A-Z0-9_]*", " ".join(body)))
        elif head.startswith("cdef struct"):
            yield from struct(name, body)
        elif head.startswith("cdef cppclass"):
            yield f"class {name}:"
            yield from (f"    {declared}" for line in body for declared in member(line))
        elif head.startswith("from libc.stdint"):
            for imported in head.partition("cimport ")[2].split(", "):
                yield f"{imported}: int" if imported.isupper() else f"{imported} = int"
        elif head.startswith("ctypedef"):
            yield f"{name} = Any"
        elif external and "(" not in head:
            yield from variables(head)
        elif external or head.startswith("cdef inline"):
            yield function(head, [])


def main() -> None:
    shutil.rmtree(TYPED, ignore_errors=True)
    shutil.copytree("stubs", TYPED)
    package = TYPED / "hornbeam"
    package.mkdir()
    for path in (*Path("workbench").iterdir(), Path("dsl"), Path("engine"), Path("prolog")):
        (package / path.name).symlink_to(path.resolve())
    for declarations in (*Path("dsl").rglob("*.pxd"), *Path("engine").rglob("*.pxd")):
        stub = TYPED / "cython/cimports/hornbeam" / declarations.with_suffix(".pyi")
        stub.parent.mkdir(parents=True, exist_ok=True)
        # Neither comments nor the quoted names in C matter here.
        lines = re.sub(r' *#.*| "[\w:]+" ?(?=[(:]|$)', "", declarations.read_text(), flags=re.M).splitlines()
        shares = any(line.startswith("from hornbeam.engine.native.declarations ") for line in lines)
        shared = "from cython.cimports.hornbeam.engine.native.declarations import *\n" if shares else ""
        stub.write_text(HEADER + shared + "\n".join(stubs([line for line in lines if line])) + "\n")


if __name__ == "__main__":
    main()
