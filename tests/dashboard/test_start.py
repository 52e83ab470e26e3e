"""Commands import only what they use."""

import subprocess
import sys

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
