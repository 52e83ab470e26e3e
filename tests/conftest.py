import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from samples import OUTSIDE

from stylobate.core import api
from stylobate.dashboard.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("STYLOBATE_WORKSPACE", os.fspath(tmp_path / "default-workspace"))


@pytest.fixture
def attica(workspace):
    return workspace.portfolio("attica")


@pytest.fixture
def workspace(tmp_path):
    return api.Workspace(tmp_path / "workspace")


@pytest.fixture
def outside():
    if not OUTSIDE.is_dir():
        pytest.skip("the folder of full exports and other people's files is absent")
    return OUTSIDE


@pytest.fixture
def write(tmp_path):
    def written(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return written


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs ``stylobate`` in this process, and returns its exit code, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["stylobate", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run
