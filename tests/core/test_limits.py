"""Input past a limit is refused, in a process whose memory is capped."""

import subprocess
import sys
import zipfile

import pytest
from samples import zipped

from stylobate.core import api, limits
from stylobate.core.formats.files import Bundle
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table

CAPPED = """
import resource, sys
from stylobate.core import api
from stylobate.core.formats.drum_table import read_drum_table
from stylobate.core.formats.records import read_record
from stylobate.core.formats.stations import read_stations
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.workspace.archive import import_workspace
from stylobate.core.formats.records import read_suite
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.workspace.own_hazard import demonstration_model
from stylobate.core.workspace import bundled
attica = bundled.portfolio("attica")
held = int(open("/proc/self/statm").read().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (held + 700_000_000,) * 2)
for call in sys.argv[1:]:
    try:
        eval(call)
    except api.InputError as error:
        print(str(error).splitlines()[0])
"""


def claiming_to_unpack_to(path, size, name):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, "0" * 1000)
        archive.getinfo(name).file_size = size


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_input_past_each_limit_is_refused_under_a_memory_cap(tmp_path, write):
    header = "id,lon,lat,height_m,base_diameter_m\n"
    write("rows.csv", header + "a,1,1,1,1\n" * (limits.TABLE_ROWS + 1))
    write("assets.csv", header + "".join(f"{n},1,1,6,1\n" for n in range(limits.ASSETS + 1)))
    write("wide.csv", header.strip() + ",x" * 5000 + "\n")
    write("drums.csv", "height_m,bottom_diameter_m,top_diameter_m\n" + "0.2,1,1\n" * (limits.DRUMS + 1))
    write("long.AT2", "UNITS OF G\nNPTS= 900000000, DT= .01\n0.1\n")
    write("stations.csv", "lon,lat,pga_g\n" + "23,38,0.1\n" * (limits.STATIONS + 1))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(20 * limits.TABLE_BYTES)
    claiming_to_unpack_to(tmp_path / "bomb.zip", 2 * limits.UNPACKED_BYTES, "gmf-data.csv")
    claiming_to_unpack_to(tmp_path / "bomb.xlsx", 2 * limits.DOCUMENT_BYTES, "xl/workbook.xml")
    zipped(tmp_path / "many.zip", dict.fromkeys(map(str, range(limits.ARCHIVE_FILES + 1)), ""))
    calls = [
        *(
            f"api.read_portfolio('{name}')"
            for name in ("rows.csv", "assets.csv", "wide.csv", "huge.csv", "bomb.xlsx")
        ),
        "read_drum_table('drums.csv')",
        "read_record('long.AT2')",
        "read_stations('stations.csv')",
        "api.read_fields('bomb.zip')",
        "read_shakemap('bomb.zip')",
        "import_workspace(api.Workspace('w'), 'bomb.zip')",
        "read_suite('many.zip')",
        "plan_campaign(attica.assets[0], 'dem', 'psycharis2013', runs=10**9)",
        "simulate_event_set(attica, demonstration_model(), 1e12)",
    ]
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *calls], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert ["over the limit of" in line for line in done.stdout.splitlines()] == [True] * len(calls), (
        done.stdout
    )


def test_the_paths_in_an_archive_are_not_followed(tmp_path):
    names = ["../escaped.csv", f"{tmp_path}/absolute.csv", "..\\..\\windows.csv"]
    bundle = Bundle(zipped(tmp_path / "paths.zip", dict.fromkeys(names, "x")))
    assert sorted(path.name for path in bundle.files) == ["absolute.csv", "escaped.csv", "windows.csv"]
    assert (
        len({path.resolve().parents[1] for path in bundle.files}) == 1
        and not (tmp_path / "absolute.csv").exists()
    )


def test_entities_in_a_workbook_are_not_expanded(tmp_path, attica):
    (tmp_path / "plain.xlsx").write_bytes(export_table(portfolio_table(attica), ".xlsx"))
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = b'<!DOCTYPE x [<!ENTITY e "aphaia">]>' + parts[sheet].replace(b"aphaia", b"&e;")
    with pytest.raises(api.InputError, match="entities"):
        api.read_portfolio(zipped(tmp_path / "entity.xlsx", parts))
