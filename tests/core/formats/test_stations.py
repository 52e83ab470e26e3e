import json
import math

import pytest

from stylobate.core import api
from stylobate.core.formats.stations import read_stations

DOCTYPE = "<!DOCTYPE stationlist [\n<!ELEMENT stationlist (station+)>\n<!ATTLIST station loc CDATA ''>\n]>"


def as_json(stations):
    def feature(name, lon, peaks):
        channels = [
            {
                "name": channel,
                "amplitudes": [{"name": "pga", "value": abs(peak), "units": "%g", "flag": "G" * (peak < 0)}],
            }
            for channel, peak in peaks.items()
        ]
        about = {"station_type": "macroseismic" if "DYFI" in name else "seismic", "channels": channels}
        return {"id": name, "geometry": {"coordinates": [lon, 38]}, "properties": about}

    return json.dumps({"features": [feature(*station) for station in stations]})


def as_xml(stations):
    def station(name, lon, peaks):
        channels = "".join(
            f'<comp name="{channel}"><acc value="{abs(peak)}" flag="{"G" * (peak < 0)}"/></comp>'
            for channel, peak in peaks.items()
        )
        return (
            f'<station code="{name}" netid="{name.split(".")[0]}" lon="{lon}" lat="38">{channels}</station>'
        )

    return f"{DOCTYPE}<stationlist>{''.join(station(*each) for each in stations)}</stationlist>"


def as_table(stations):
    rows = (f'{name},{lon},38,"{c}",{peak}\n' for name, lon, peaks in stations for c, peak in peaks.items())
    return "station,lon,lat,channel,PGA (%g)\n" + "".join(rows)


@pytest.mark.parametrize("written", [as_json, as_xml, as_table])
@pytest.mark.parametrize(
    "stations",
    [
        [("XX.A", 23.7, {"HHE": 2.5, "HHN": 2.5, "HNE": 80, "HNN": 20, "HNZ": 90})],
        [("XX.A", 23.7, {"00.BHE": 2.5, "00.BHN": 2.5}), ("XX.A", 23.7, {"10.HN1": 80, "10.HN2": 20})],
        [("YY.B", 23.7, {"HHE": 2.5, "HHN": 2.5}), ("XX.A", 23.7, {"HGE": 80, "HGN": 20})],
    ],
)
def test_the_accelerometer_stands_for_its_place_and_a_clipped_sensor_is_named(write, written, stations):
    found = read_stations(write("stations", written(stations)))
    assert (found.ids, found.readings["PGA"]) == (["XX.A"], pytest.approx([0.4]))
    assert any("disagree widely" in str(note) and "0.025 g" in str(note) for note in found.notes)


@pytest.mark.parametrize("written", [as_json, as_xml])
def test_only_a_channel_that_names_the_vertical_is_one_and_all_left_out_are_counted(write, written):
    stations = [
        ("XX.A", 23.1, {"Lakeside, LKZ": 30}),
        ("XX.MLZ", 23.2, {"MLZ": 20}),
        ("XX.C", 23.3, {"HNZ": 30, "UP": 30}),
        ("XX.D", 23.4, {"HNE": -30, "HNN": 10}),
        ("DYFI.1", 23.5, {"DERIVED": 30}),
    ]
    found = read_stations(write("stations", written(stations)))
    assert found.ids == ["XX.A", "XX.MLZ", "XX.D"]
    assert found.readings["PGA"] == pytest.approx([0.3, 0.2, 0.1])
    for said in (
        "vertical (2): XX.C HNZ",
        "reading (1): XX.C",
        "flagged (1): XX.D HNE",
        "reports (1): DYFI.1",
    ):
        assert said in " ".join(map(str, found.notes))


def test_stated_units_are_obeyed_or_refused(write):
    listed = as_xml([("XX.A", 23.7, {"HNE": 1})])
    in_logs = listed.replace('value="1"', 'value="-1" units="ln(g)"')
    assert read_stations(write("s.xml", in_logs)).readings["PGA"] == pytest.approx([math.exp(-1)])
    with pytest.raises(api.InputError, match=r"station XX.A, channel HNE: unknown unit 'counts'"):
        read_stations(write("s.xml", listed.replace('value="1"', 'value="1" units="counts"')))
    with pytest.raises(api.InputError, match="entities"):
        read_stations(write("s.xml", listed.replace("]>", '<!ENTITY e "x">]>')))


def test_gems_table_holds_the_larger_component(write):
    gem = "STATION_ID,LONGITUDE,LATITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA\nA,23.7,38,seismic,0.33,0\n"
    larger = read_stations(write("Stations_USGS.csv", gem))
    mean = read_stations(write("own.csv", gem.replace("PGA_VALUE", "pga_g")))
    assert (*larger.readings["PGA"], *mean.readings["PGA"]) == pytest.approx((0.30, 0.33))
    assert "larger horizontal" in str(larger.notes[0]) and "geometric means" in str(mean.notes[0])
