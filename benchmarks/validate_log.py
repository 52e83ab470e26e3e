"""The log's three promises in many random histories.

Usage: validate_log [HISTORIES]. Set TMPDIR to a folder in memory for speed. Finished batches are kept in
build/log-histories, so a second run resumes; delete it after changing the workspace.
"""

import sys

from log_histories import play
from measuring import in_batches

if __name__ == "__main__":
    print(
        in_batches(play, int(sys.argv[1]) if sys.argv[1:] else 5000, "log-histories"), "and no promise broken"
    )
