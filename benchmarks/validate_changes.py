"""What changed since a freeze, in random histories. Usage: validate_changes [HISTORIES]"""

import sys
import tempfile
from collections import Counter

from frozen_histories import play

from stylobate.core import api

HISTORIES, STEPS = int(sys.argv[1]) if sys.argv[1:] else 100, 8
with tempfile.TemporaryDirectory() as folder:
    acted = Counter(
        cause for seed in range(HISTORIES) for cause in play(api.Workspace(f"{folder}/{seed}"), seed, STEPS)
    )
print(
    f"{HISTORIES} histories of {STEPS} steps, and none failed. Those in which each cause acted: {dict(acted)}"
)
