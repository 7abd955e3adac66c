"""Compiles each module that has a .pxd file beside it. Everything else is in pyproject.toml."""

import os
import shutil
import sys
import sysconfig
from itertools import count
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

LAYERS = ("dsl", "engine", "prolog")
INCLUDE = Path("build/include")
NATIVE = Path("engine/native")
CORES = os.cpu_count() or 1
# A build for finding faults: every index is checked, and AddressSanitizer watches the rest.
CHECKED = bool(os.environ.get("HORNBEAM_CHECKED"))
CHECKS = ["-O1", "-g", "-fsanitize=address", "-D_GLIBCXX_ASSERTIONS"] if CHECKED else []
# The code that Cython writes has warnings, hence -w. `make lint` checks our own headers.
FLAGS = ["-std=c++17", "-O2", "-g0", "-w", "-fopenmp-simd", *CHECKS]
# The C++ library of an older macOS lacks aligned `new`.
MIN_MACOS = (10, 14)
DIRECTIVES = {
    "language_level": 3,
    # The C types are in the .pxd files; the annotations are for mypy and the reader.
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


class BuildKernels(build_ext):
    """Shows its progress, and reads the headers that all modules share only once."""

    def build_extensions(self) -> None:
        self.finished = count(1)
        # With another compiler, each module reads the header itself.
        if sys.platform == "linux" and is_gcc(self.compiler.compiler_so[0]):
            self.precompile_header()
        super().build_extensions()

    def precompile_header(self) -> None:
        header, compiled = NATIVE / "prelude.h", Path(self.build_temp, "prelude.h.gch")
        if not compiled.exists() or compiled.stat().st_mtime < max(
            h.stat().st_mtime for h in NATIVE.glob("*.h")
        ):
            compiled.parent.mkdir(parents=True, exist_ok=True)
            includes = [f"-I{folder}" for folder in self.include_dirs]
            self.spawn(
                [
                    *self.compiler.compiler_so,
                    *includes,
                    *FLAGS,
                    "-xc++-header",
                    str(header),
                    "-o",
                    str(compiled),
                ]
            )
        for extension in self.extensions:
            extension.include_dirs.insert(0, self.build_temp)
            extension.extra_compile_args += ["-include", "prelude.h"]

    def build_extension(self, extension: Extension) -> None:
        super().build_extension(extension)
        done, total = next(self.finished), len(self.extensions)
        if sys.stderr.isatty() or done % 10 == 0 or done == total:
            end = "\r" if sys.stderr.isatty() and done < total else "\n"
            print(f"Compiled {done} of {total} modules", end=end, file=sys.stderr, flush=True)


def is_gcc(compiler: str) -> bool:
    """Go by the file that a name leads to, as `cc` may be either GCC or Clang."""
    name = Path(shutil.which(compiler) or compiler).resolve().name
    return "clang" not in name and ("gcc" in name or "g++" in name)


def macos_target(requested: str | None) -> str:
    """Return the oldest macOS to build for: the `requested` one, unless that is too old."""
    version = tuple(int(part) for part in str(requested or 0).split("."))
    return ".".join(map(str, max(version, MIN_MACOS)))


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
        include_dirs=[str(NATIVE), str(source.parent)],
        depends=[str(header) for header in (*NATIVE.glob("*.h"), *source.parent.glob("*.h"))],
        extra_compile_args=list(FLAGS),
        extra_link_args=CHECKS,
    )


def kernels() -> list[Extension]:
    mirror_declarations()
    sources = [path.with_suffix(".py") for layer in LAYERS for path in sorted(Path(layer).rglob("*.pxd"))]
    extensions = [extension(source) for source in sources if source.exists()]
    # Those with the most headers take longest. If they came last, the other cores would wait.
    extensions.sort(key=lambda extension: -len(extension.depends))
    return cythonize(
        extensions,
        include_path=[str(INCLUDE)],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
        nthreads=CORES,
        quiet=True,
    )


if __name__ == "__main__":
    if sys.platform == "darwin":
        TARGET = "MACOSX_DEPLOYMENT_TARGET"
        os.environ[TARGET] = macos_target(os.environ.get(TARGET) or sysconfig.get_config_var(TARGET))
    # The Makefile compiles in place, so that it can show the progress and redo only what has changed.
    modules = [] if os.environ.get("HORNBEAM_COMPILED_IN_PLACE") else kernels()
    setup(
        ext_modules=modules, cmdclass={"build_ext": BuildKernels}, options={"build_ext": {"parallel": CORES}}
    )
