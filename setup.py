"""Compiles each module that has a .pxd file beside it. Everything else is in pyproject.toml."""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

LAYERS = ("dsl", "engine")
INCLUDE = Path("build/include")
CORES = os.cpu_count() or 1
# A build for finding faults: every index is checked, and AddressSanitizer watches the rest.
CHECKED = bool(os.environ.get("HORNBEAM_CHECKED"))
CHECKS = ["-O1", "-g", "-fsanitize=address", "-D_GLIBCXX_ASSERTIONS"] if CHECKED else []


def mirror_declarations() -> None:
    """Cython finds a .pxd by its dotted name, and the folder `hornbeam` exists only once installed."""
    for layer in LAYERS:
        for path in (*Path(layer).rglob("*.pxd"), *Path(layer).rglob("__init__.py")):
            copy = INCLUDE / "hornbeam" / path
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy)
    (INCLUDE / "hornbeam/__init__.py").touch()


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(("hornbeam", *source.with_suffix("").parts)),
        [str(source)],
        language="c++",
        include_dirs=["engine", str(source.parent)],
        depends=[str(header) for header in ("engine/containers.h", *source.parent.glob("*.h"))],
        extra_compile_args=["-std=c++17", "-O2", "-g0", "-w", *CHECKS],
        extra_link_args=CHECKS,
    )


mirror_declarations()
sources = [path.with_suffix(".py") for layer in LAYERS for path in sorted(Path(layer).rglob("*.pxd"))]
directives = {
    "language_level": 3,
    # The C types are in the .pxd files; the annotations are for mypy and the reader.
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}

if __name__ == "__main__":
    modules = cythonize(
        [extension(source) for source in sources if source.exists()],
        include_path=[str(INCLUDE)],
        build_dir="build/cython",
        compiler_directives=directives,
        nthreads=CORES,
    )
    setup(ext_modules=modules, options={"build_ext": {"parallel": CORES}})
