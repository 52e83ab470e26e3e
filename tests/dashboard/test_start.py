"""Commands import only what they use."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from stylobate.core import api

RANK = """
import atexit, sys
from stylobate.dashboard.cli.main import main
atexit.register(lambda: print(*sys.modules))
sys.argv = ["stylobate", "rank", "mediterranean"]
main()
"""


def test_a_ranking_imports_no_solver_page_or_feed():
    output = subprocess.run([sys.executable, "-c", RANK], capture_output=True, text=True, check=True).stdout
    imported = set(output.splitlines()[-1].split())
    assert "olympia_hera" in output and "stylobate.core.risk.priorities" in imported
    slow = {"numba", "streamlit", "plotly", "httpx", "scipy.stats", "scipy.optimize", "scipy.fft", "pygmm"}
    assert not imported & slow


def test_the_interface_gives_each_name_from_where_type_checkers_are_told_it_is():
    nodes = ast.walk(ast.parse(Path(api.__file__).read_text("utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and "stylobate" in node.module]
    told = {alias.name: node.module for node in imports for alias in node.names}
    assert sorted(told) == api.__all__ and set(told) <= set(dir(api))
    assert all(getattr(api, name) is getattr(sys.modules[module], name) for name, module in told.items())
    with pytest.raises(AttributeError):
        api.rank_asets  # noqa: B018
