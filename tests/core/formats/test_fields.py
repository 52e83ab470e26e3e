import re
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
from samples import DATA, expected, rates, zipped

from stylobate.core import api
from stylobate.core.formats.saved_event_set import write_event_set
from stylobate.core.formats.tables import stream
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.scenario import scenario_from_fields
from stylobate.core.risk.long_term import mean_annual_frequency

KNOWN = expected("two_branches")["value"]


@pytest.fixture
def export(tmp_path):
    return shutil.copytree(DATA / "two_branches", tmp_path / "export")


def table(folder, kind):
    return pd.read_csv(folder / f"{kind}_12.csv", skiprows=1)


def assert_known(attica, hazard):
    assert rates(attica, hazard)["maf"][KNOWN.index].to_numpy() == pytest.approx(KNOWN.to_numpy(), rel=1e-3)


def test_a_folder_a_zip_the_files_and_one_file_beside_the_others_agree(attica, export, tmp_path):
    packed = zipped(
        tmp_path / "run.zip",
        {f"out/{p.name}": p.read_bytes() for p in export.iterdir()} | {"__MACOSX/._events_12.csv": "x"},
    )
    for place in (export, packed, list(export.iterdir()), export / "gmf-data_12.csv"):
        assert_known(attica, api.read_fields(place))


@pytest.mark.parametrize(
    "header", ["rlzi,sid,eid,gmv_PGA", "event_id,site_id,gmv_PGA", "site_id,event_id,gmv_PGA"]
)
def test_the_layouts_of_older_versions_give_the_same_rates(attica, export, write, header):
    sites = table(export, "sitemesh").rename_axis("site_id").reset_index()
    rows = table(export, "gmf-data").merge(sites).merge(table(export, "events"))
    rows = rows.assign(
        rlzi=rows["rlz_id"],
        sid=rows["site_id"],
        eid=2**40 + rows.groupby("rlz_id")["event_id"].rank(method="dense").astype(int),
    )
    write("old/gmf-data.csv", rows[header.split(",")].to_csv(index=False))
    write("old/sites.csv", sites[["site_id", "lat", "lon"]].to_csv(index=False))
    write("old/realizations.csv", "ordinal,branch_path,weight\n0,b1,0.8\n1,b2,0.2\n")
    ruptures = table(export, "ruptures").rename(columns={"rup_id": "rupid"}).to_csv(index=False, sep="\t")
    path = write("old/ruptures.csv", "# investigation_time=50.0, ses_per_logic_tree_path=30\n" + ruptures)
    if "rlzi" not in header:
        write(
            "old/events.csv", table(export, "events").rename(columns={"event_id": "id"}).to_csv(index=False)
        )
    assert_known(attica, api.read_fields(path.parent))


def write_hdf5(export):
    sites, rows = table(export, "sitemesh"), table(export, "gmf-data")
    with h5py.File(export / "gmf-data_12.hdf5", "w") as file:
        file["gmf_data/eid"], file["gmf_data/gmv_0"] = rows["event_id"], rows["gmv_PGA"]
        file["gmf_data/sid"] = pd.Index(sites["custom_site_id"]).get_indexer(rows["custom_site_id"])
        file["gmf_data"].attrs.update(effective_time=3000.0, imts="PGA")
        file["sitecol/sids"], file["sitecol/lon"], file["sitecol/lat"] = (
            sites.index,
            sites["lon"],
            sites["lat"],
        )
    for name in ("gmf-data", "ruptures", "sitemesh"):
        (export / f"{name}_12.csv").unlink()
    return export / "gmf-data_12.hdf5"


def test_the_hdf5_export_needs_the_weights_beside_it(attica, export):
    path = write_hdf5(export)
    assert_known(attica, api.read_fields(export))
    (export / "realizations_12.csv").unlink()
    with pytest.raises(api.InputError, match="realizations file"):
        api.read_fields(path)


def test_an_hdf5_link_to_another_file_is_not_followed(export):
    with h5py.File(path := write_hdf5(export), "a") as file:
        del file["sitecol"]
        file["sitecol"] = h5py.ExternalLink("other.hdf5", "sitecol")
    with pytest.raises(api.InputError, match="not followed"):
        api.read_fields(path)


@pytest.mark.parametrize("kind", ["ruptures", "realizations", "events", "sitemesh", "gmf-data"])
def test_a_missing_file_is_named(attica, export, kind):
    (export / f"{kind}_12.csv").unlink()
    with pytest.raises(api.InputError, match=f"{kind}.* file"):
        rates(attica, api.read_fields(export))


def test_years_stand_in_for_a_missing_time_and_never_override_a_stated_one(attica, export):
    with pytest.raises(api.InputError, match="states an effective time of 3,000"):
        api.read_fields(export, years=1500)
    (export / "ruptures_12.csv").unlink()
    assert_known(attica, api.read_fields(export, years=3000))


def test_files_of_different_runs_are_refused(export):
    path = export / "events_12.csv"
    path.write_text(re.sub(r"checksum=\d+", "checksum=1", path.read_text()))
    with pytest.raises(api.InputError, match=r"events_12.csv \(checksum 1\).*different runs"):
        api.read_fields(export)


def test_an_export_that_a_spreadsheet_saved_again_gives_the_same_rates(attica, export):
    for kind in ("gmf-data", "sitemesh", "realizations"):
        (export / f"{kind}_12.csv").write_text(
            table(export, kind).to_csv(index=False, sep=";", decimal=","), "utf-8-sig"
        )
    assert_known(attica, api.read_fields(export))


def test_a_plain_table_needs_years_and_counts_missing_rows_as_zero(attica, write):
    path = write(
        "plain.csv",
        "event,asset,PGA (cm/s2)\nquake A,aphaia,19000\nquake B,aphaia,19000\nquake B,sounion,0\n",
    )
    with pytest.raises(api.InputError, match="--years"):
        rates(attica, api.read_fields(path))
    found = rates(attica, api.read_fields(path, years=500))
    assert found["maf"]["aphaia"].to_numpy() == pytest.approx(2 / 500, rel=1e-4)
    assert (found["maf"]["sounion"] == 0).all() and (found["maf_p95"]["sounion"] > 0).all()
    assert (found["status"]["parthenon"] == "not covered").all()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("event,asset,pga\n1,aphaia,0.2\n1,aphaia,0.3\n", "more than one row"),
        ("event,asset,pga\n1,aphaia,-0.2\n", "row 2.*negative"),
        ("event,asset,pga\n1,aphaia,0.2\n2,Aphaia,0.3\n", "Spell them alike"),
        ("event,asset,pgv\n1,aphaia,20\n", "PGV only"),
        ("event,asset,SA(1.0)\n1,aphaia,0.2\n", "no column for PGA"),
    ],
)
def test_a_bad_plain_table_is_refused_by_its_cause(attica, write, content, cause):
    with pytest.raises(api.InputError, match=cause):
        rates(attica, api.read_fields(write("plain.csv", content), years=100))


def test_reading_in_blocks_changes_nothing_and_still_names_a_bad_row(attica, export, monkeypatch):
    monkeypatch.setattr(stream, "WHOLE_BYTES", 0)
    monkeypatch.setattr(stream, "BLOCK_BYTES", 5000)
    assert len(list(api.read_fields(export).chunks())) > 5
    assert_known(attica, api.read_fields(export))
    lines = (export / "gmf-data_12.csv").read_text().splitlines()
    (export / "gmf-data_12.csv").write_text("\n".join([*lines, *[re.sub(",", ",-", lines[-1], count=1)]]))
    with pytest.raises(api.InputError, match=f"row {len(lines) + 1}"):
        rates(attica, api.read_fields(export))


def test_a_saved_event_set_keeps_its_rates_and_ruptures_and_overwrites_nothing_else(attica, export, tmp_path):
    write_event_set(original := api.read_fields(export), tmp_path / "saved")
    write_event_set(original, tmp_path / "saved")
    assert_known(attica, again := api.read_fields(tmp_path / "saved"))
    pd.testing.assert_frame_equal(again.events, original.events)
    with pytest.raises(api.InputError, match="not a saved event set"):
        write_event_set(original, export)


def test_curves_take_probabilities_of_one_and_zero_and_either_header(attica, write):
    poe = -np.expm1(-50 * np.array([1e-2, 1e-4]))
    new = (
        '#,"investigation_time=50.0, '
        f"imt='PGA'\"\nlon,lat,poe-0.01,poe-0.1,poe-1.0,poe-5.0\n23.53,37.75,1,{poe[0]},{poe[1]},0\n"
    )
    plain = write("plain.csv", "asset_id;PGA (g);return period\naphaia;0,1;100\naphaia;1;10000\n")
    for text in (new, new.replace("poe-", "PGA-").replace(", imt='PGA'", "")):
        found = rates(attica, api.read_curves(write("hazard_curve.csv", text)))["maf"]
        assert found.to_numpy() == pytest.approx(
            rates(attica, api.read_curves(plain))["maf"].to_numpy(), nan_ok=True
        )
    with pytest.raises(api.InputError, match="investigation time"):
        api.read_curves(write("hazard_curve-PGA.csv", new.split("\n", 1)[1]))
    with pytest.raises(api.InputError, match="must fall"):
        api.read_curves(write("rising.csv", "pga_g,rate\n0.1,0.001\n0.2,0.01\n"))


def test_a_plain_table_takes_its_places_from_a_sites_file_or_its_own_columns(attica, write):
    beside = [
        write("quakes.csv", "event,site,pga_g\n1,s9,0.6\n"),
        write("sites.csv", "site_id,lon,lat\ns1,0,0\ns9,23.54,37.75\n"),
    ]
    inside = write("own.csv", "event,site,lon,lat,pga_g\n1,s9,23.54,37.75,0.6\n")
    found, same = (rates(attica, api.read_fields(place, years=100)) for place in (beside, inside))
    assert found["maf"].equals(same["maf"]) and found["status"].tolist() == ["ok"] * 3 + ["not covered"] * 9


def test_the_jobs_own_site_file_is_passed_over(attica, export):
    (export / "sites.csv").write_text("lon,lat\n23.5,37.7\n")
    assert_known(attica, api.read_fields(export))


def test_rows_that_were_cut_where_they_matter_are_warned_of(attica, export):
    def doubts():
        fragilities = closed_form(attica.assets)
        return str(mean_annual_frequency(attica, fragilities, api.read_fields(export)).doubts)

    assert "minimum_intensity" not in doubts()
    rows = table(export, "gmf-data")
    rows[rows["gmv_PGA"] > 0.15].to_csv(export / "gmf-data_12.csv", index=False)
    assert "minimum_intensity" in doubts()


def test_one_branch_is_not_assumed_in_silence(export):
    table(export, "events").assign(rlz_id=0).to_csv(export / "events_12.csv", index=False)
    (export / "realizations_12.csv").unlink()
    assert "realizations file is missing" in str(api.read_fields(export).notes[0])


def test_events_are_not_pooled_as_one_earthquake_in_silence(attica, export):
    for kind in ("events", "ruptures", "realizations"):
        (export / f"{kind}_12.csv").unlink()
    assert "fields of one earthquake" in str(scenario_from_fields(attica, api.read_fields(export)).notes[0])
