import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

ROOT = Path(__file__).parent.parent
# No test sees the user's own cache, packs or init file. SWI-Prolog looks under HOME whatever the XDG variables say.
(HOME := ROOT / "build/home").mkdir(parents=True, exist_ok=True)
os.environ.update(HORNBEAM_CACHE=str(ROOT / "build/cache"), HOME=str(HOME))
os.environ.pop("XDG_DATA_HOME", None)
os.environ.pop("XDG_CONFIG_HOME", None)
# A shell makes a background job ignore Ctrl-C, which several tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)
HAS_SWIPL = shutil.which("swipl") is not None
# Every run tries the same examples, however busy the machine is.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate, Phase.shrink],
    report_multiple_bugs=False,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("repeatable")


def need(present, what):
    """Skip a test for want of a tool; but in CI every tool must be there."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def pytest_generate_tests(metafunc):
    if "strategy" in metafunc.fixturenames and not any(
        "strategy" in mark.args[0] for mark in metafunc.definition.iter_markers("parametrize")
    ):
        from hornbeam import STRATEGIES

        metafunc.parametrize("strategy", list(STRATEGIES))


def pytest_runtest_setup(item):
    strategy = item.callspec.params.get("strategy", "") if hasattr(item, "callspec") else ""
    if strategy.startswith("prolog-") or item.get_closest_marker("prolog"):
        need(HAS_SWIPL, "SWI-Prolog")


@pytest.fixture(scope="session")
def data():
    """The public grammars and treebanks, which are not part of the project."""
    folder = Path(os.environ.get("HORNBEAM_DATA", ROOT.parent / "shared/data"))
    if not folder.is_dir():
        pytest.skip("set HORNBEAM_DATA to the folder of public data; see docs/benchmarks.md")
    return folder


@pytest.fixture
def cli():
    def run(*arguments, stdin="", cwd=ROOT, env=None):
        command = [sys.executable, "-m", "hornbeam", *map(str, arguments)]
        done = subprocess.run(
            command, input=stdin, capture_output=True, encoding="utf-8", cwd=cwd, timeout=120, env=env
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
