"""Small inputs that several tests share."""

import os
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.motions.record import Record, Suite
from stylobate.core.risk.long_term import mean_annual_frequency

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
OUTSIDE = Path(os.environ.get("STYLOBATE_TEST_DATA", ROOT.parent / "shared" / "data"))

HOSTILE_NAMES = (
    "![x](http://127.0.0.1:9/a.png) **bold** $x$ :red[r] :smile:",
    "<img src=x onerror=alert(1)><b>html</b> &amp;",
    '#panic("typst") *strong* @ref <label>',
    "=HYPERLINK(A1)+cmd",
    "../../etc/passwd",
    "Ναός Αφαίας, Αίγινα",
    "Athena Tapınağı, Çanakkale İŞğ",
)


def asset(**fields):
    usual = {"id": "a", "name": "A", "lon": 23.7, "lat": 38.0, "height_m": 6.0, "base_diameter_m": 1.0}
    return api.Asset(**{**usual, **fields})


def portfolio(*places):
    return api.Portfolio(
        "test", tuple(asset(id=f"a{n}", lon=lon, lat=lat) for n, (lon, lat) in enumerate(places))
    )


def hostile_portfolio():
    assets = (
        asset(id=name, name=name, source=name, lon=23.5 + n / 10) for n, name in enumerate(HOSTILE_NAMES)
    )
    return api.Portfolio("hostile", tuple(assets))


def sine(amplitude, period, cycles=1.0, dt=0.002):
    return amplitude * np.sin(2 * np.pi * np.arange(0, cycles * period + dt / 2, dt) / period)


def small_suite(count=6):
    """Pairs of decaying sines, a few seconds long."""
    time = np.arange(0, 4, 0.01)
    random = np.random.default_rng(1)
    waves = np.exp(-time / 2) * np.sin(2 * np.pi * time / random.uniform(0.4, 1.6, (count, 2, 1)))
    return Suite("sines", tuple(Record.of(f"sine {n}", 0.01, *pair) for n, pair in enumerate(waves)))


def finished_campaign(workspace, name, asset_id, model="rocking"):
    suite = small_suite(12)
    plan = plan_campaign(workspace.portfolio(name).asset(asset_id), model, "stripes", suite=suite, levels=12)
    item = workspace.add_campaign(name, asset_id, "test", plan, suite)
    api.execute(campaign := api.Campaign.open(item.folder))
    return item, campaign


def expected(run):
    table = pd.read_csv(DATA / "openquake_expected.csv")
    return table[table["run"] == run].set_index(["asset_id", "limit_state"])


def rates(assets, hazard, **options):
    risk = mean_annual_frequency(assets, closed_form(assets.assets), hazard, **options)
    return risk.table.set_index(["asset_id", "limit_state"])


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def shakemap(
    pga, bounds=(23.0, 37.0, 25.0, 39.0), sigma=0.5, event="test", rows=None, of=(6.5, 24, 37.6), depth=10
):
    """A grid whose PGA in percent of g is ``pga(lon, lat)``; with ``pga`` None, an uncertainty file.

    It is ``of`` an earthquake of that magnitude, longitude and latitude.
    """
    west, south, east, north = bounds
    nodes = [
        (x, y)
        for y in np.linspace(north, south, 21)
        for x in np.linspace(west, east + 360 * (east < west), 21)
    ]
    names = ["LON", "LAT", *["PGA"] * bool(pga), *["STDPGA"] * bool(sigma)]
    lines = [
        " ".join(map(str, [(x + 180) % 360 - 180, y, *([pga(x, y)] if pga else []), *[sigma] * bool(sigma)]))
        for x, y in nodes
    ]
    fields = "".join(
        f'<grid_field index="{n}" name="{name}" units="{"%g" * (name == "PGA")}"/>'
        for n, name in enumerate(names, 1)
    )
    data = "\n".join(lines[:rows])
    return (
        f'<shakemap_grid xmlns="urn:shakemap" event_id="{event}">'
        f'<event magnitude="{of[0]}" lon="{of[1]}" lat="{of[2]}" depth="{depth}" '
        f'event_description="Test"/><grid_specification lon_min="{west}" lat_min="{south}" lon_max="{east}" '
        f'lat_max="{north}" nlon="21" nlat="21"/>{fields}<grid_data>\n{data}\n</grid_data></shakemap_grid>'
    )
