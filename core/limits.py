"""Limits on input, set above real use, so that a wrong or hostile file is refused quickly."""

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import arranged, phrase

MEGABYTE = 1_000_000

UPLOAD_BYTES = 500 * MEGABYTE
UNPACKED_BYTES = 4_000 * MEGABYTE
ARCHIVE_FILES = 20_000
TABLE_BYTES = 50 * MEGABYTE
TABLE_ROWS = 500_000
TABLE_COLUMNS = 500
DOCUMENT_BYTES = 200 * MEGABYTE
FEED_BYTES = 20 * MEGABYTE
ASSETS = 50_000
DRUMS = 60
BLOCKS = 2_000
BLOCK_CORNERS = 2_000
MESH_BYTES = 100 * MEGABYTE
MESH_VERTICES = 10_000_000
SCAN_POINTS = 100_000_000
RECORD_SAMPLES = 1_000_000
RECORD_SECONDS = 3_600
RECORDS = 2_000
SUITE_SAMPLES = 60_000_000
RUNS = 200_000
STATIONS = 3_000
HAZARD_SITES = 5_000
EVENTS = 200_000_000
STORED_EVENTS = 20_000_000
SCENARIO_VALUES = 50_000_000


def check(origin: str, found: float, limit: float, what: str) -> None:
    """Refuse ``found`` of ``what`` if that is more than ``limit``."""
    if found > limit:
        raise InputError(
            phrase(
                "{file}: {found:,.0f} {things} is over the limit of {limit:,.0f}.",
                file=origin,
                found=found,
                things=what,
                limit=limit,
            )
        )


def check_bytes(origin: str, found: int, limit: int, what: str) -> None:
    """Refuse a size over ``limit``, in megabytes."""
    check(origin, found / MEGABYTE, limit / MEGABYTE, arranged("MB {what}", what=what))
