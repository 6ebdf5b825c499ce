import json
import os
import shutil
import signal
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from auctiondsl.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def program():
    """The path of an outside program. Without it a test skips, except in CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        stop = pytest.fail if os.environ.get("AUCTIONDSL_REQUIRE_PROGRAMS") else pytest.skip
        return stop(f"{name} is not installed")

    return find


@pytest.fixture(params=["highs", "glpk", "cbc"])
def solver(request, program):
    if request.param == "cbc":
        program("cbc")
    return request.param


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def auc(capsys):
    """Run the command in this process."""

    def run(*arguments):
        return Run(main(list(map(str, arguments))), *capsys.readouterr())

    return run


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_not_ignored():
    """A shell starts background jobs with SIGINT ignored, and children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
