"""The agencies' real replies, against their known readings."""

import datetime
import json

import pytest

from stylobate.core import api
from stylobate.core.formats.feeds.reader import read_bulletins


def test_every_reply_reads_as_expected(outside):
    folder = outside / "public" / "feeds"
    known = json.loads((folder / "expected.json").read_text("utf-8"))
    assert {path.name for path in folder.iterdir() if path.suffix != ".md"} == {*known, "expected.json"}
    for name, expected in known.items():
        if "http_status" in expected:
            with pytest.raises(api.InputError, match=f"Error {expected['http_status']}"):
                read_bulletins(folder / name)
            continue
        found = read_bulletins(folder / name)
        assert len(found) == expected["events"], name
        if not found:
            continue
        first, wanted = found[0], expected["first"]
        assert (first.id, first.magnitude_type or None) == (wanted["id"], wanted["magnitude_type"]), name
        assert first.time == (wanted["time"] and datetime.datetime.fromisoformat(wanted["time"])), name
        numbers = [wanted[key] for key in ("lon", "lat", "depth_km", "magnitude")]
        assert [first.lon, first.lat, first.depth, first.magnitude] == pytest.approx(numbers), name
        assert first.deleted == expected.get("deleted", False), name
        assert bool(first.fault) == (expected.get("geometry") == "MultiPolygon"), name
        if "event_type" in expected:
            assert (first.kind or None) == expected["event_type"], name
        if plane := expected.get("nodal_plane_1"):
            assert first.planes[0] == tuple(plane.values()), name
        if product := expected.get("preferred_shakemap"):
            ours = first.shakemap
            assert [ours.source, ours.code, ours.version, ours.updated, ours.files["grid.xml"]] == list(
                product.values()
            )


def test_both_strands_of_the_2023_rupture_are_faults(outside):
    (bulletin,) = read_bulletins(outside / "public" / "feeds" / "rupture_finite_kahramanmaras_2023.json")
    assert len(bulletin.fault) == 15 + 2
