"""The command that fits drums to a scan."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from stylobate.dashboard.cli import options as o


def survey(
    scan: Annotated[
        Path, Argument(help="One column: LAS, LAZ, PLY, XYZ or CSV points, or a one-piece mesh.")
    ],
    drums: Annotated[
        int | None,
        Option(help="How many, with any moulded base and without the capital. Default: those it shows."),
    ] = None,
    joints: Annotated[
        str | None, Option(metavar="Z1,Z2,…", help="Or the joints' heights above the foot, in metres.")
    ] = None,
    out: Annotated[Path | None, Option(help="Write the drum table, as CSV or XLSX.")] = None,
    units: Annotated[
        str | None, Option(help="m, cm, mm, ft or in. Default: as stated, or as it seems.")
    ] = None,
    up: Annotated[str | None, Option(help="z or y. Default: as it seems.")] = None,
    form: o.Output = o.Format.TABLE,
) -> None:
    """A column's sizes, lean and lost stone, from its scan."""
    from stylobate.core.formats.drum_table import drum_table
    from stylobate.core.formats.scans import inspect_scan
    from stylobate.dashboard.cli import output

    reading = inspect_scan(scan, drums, o.numbers(joints, "--joints"), units, up)
    output.say([reading.understood])
    output.warn(reading.notes)
    output.tell(drum_table(reading.column, with_tilt=True), out, None, (), ())
    output.show(reading.summary(), form)
