"""The C++ builds without warnings, with either compiler, and for any macOS that can run it."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT, need


@pytest.fixture(scope="module")
def setup():
    return runpy.run_path(str(ROOT / "setup.py"))


@pytest.mark.parametrize(
    ("requested", "target"),
    [(None, "10.14"), ("10.9", "10.14"), ("10.15", "10.15"), ("11", "11"), ("14.2", "14.2")],
)
def test_the_target_on_macos_has_aligned_new(setup, requested, target):
    assert setup["macos_target"](requested) == target


@pytest.mark.parametrize(("real", "is_gcc"), [("x86_64-linux-gnu-gcc-12", True), ("clang++", False)])
def test_only_gcc_gets_a_precompiled_header(setup, tmp_path, real, is_gcc):
    (tmp_path / real).touch(0o755)
    (tmp_path / "cc").symlink_to(tmp_path / real)
    assert setup["is_gcc"](str(tmp_path / "cc")) == is_gcc


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_a_warning_in_any_header_fails_the_check(tmp_path, compiler):
    need(shutil.which(compiler), compiler)
    (header := tmp_path / "engine/new/a.h").parent.mkdir(parents=True)

    def check(text):
        header.write_text(text)
        command = [ROOT / "scripts/check_headers.sh", compiler]
        env = os.environ | {"PYTHON": sys.executable}
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    assert check("inline int f(int a) { return a; }\n").returncode == 0
    faulty = check("inline int f(int a) { return 0; }\n")
    assert faulty.returncode != 0 and "unused-parameter" in faulty.stderr


def test_clang_is_not_asked_for_clones():
    need(shutil.which("clang++"), "clang++")
    command = ["clang++", "-E", "-P", "-xc++", f"-I{ROOT / 'engine/native'}", "-"]
    source = '#include "processors.h"\nFOR_EACH_PROCESSOR void f();\n'
    done = subprocess.run(command, input=source, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1].strip() == "void f();"
