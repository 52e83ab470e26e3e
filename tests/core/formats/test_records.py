import numpy as np
import pytest
from samples import zipped

from stylobate.core import api
from stylobate.core.formats.records import read_record, read_suite

VALUES = np.round(0.3 * np.sin(np.arange(40.0)), 5)


def at2(
    count_line="NPTS=   40, DT=   .0100 SEC",
    title="Quake, 1/1/2000, Hill, 090",
    kind="ACCELERATION",
    values=VALUES,
):
    numbers = "\n".join(
        "".join(f"{v:8.5f}".replace(" 0.", "  .") for v in values[n : n + 8])
        for n in range(0, len(values), 8)
    )
    return f"PEER RECORD\n{title}\n{kind} TIME SERIES IN UNITS OF G\n{count_line}\n{numbers}\n"


def esm(stream="HNE", kind="ACCELERATION", units="cm/s^2"):
    header = (
        f"EVENT_ID: 1\nSTATION_CODE: AB\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 40\nSTREAM: {stream}\nUNITS: "
        f"{units}\nDATA_TYPE: {kind}\nUSER5: \n"
    )
    return header + "".join(f"{value * 980.665:.6f}\n" for value in VALUES)


def column(values=VALUES):
    return "".join(f"{value}\n" for value in values)


def timed(step=lambda n: n / 100, row="{} {}"):
    return "".join(row.format(step(n), value) + "\n" for n, value in enumerate(VALUES))


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        *(
            ("r.AT2", at2(line), {})
            for line in (
                "NPTS=   40, DT=   .0100 SEC,",
                "NPTS= 40, DT= .01000",
                "  40   0.0100   NPTS, DT",
                "NPTS=40 DT=1.0E-02",
            )
        ),
        ("r.at2", at2() + "*** End of data ***\n", {}),
        ("r.asc", esm(), {}),
        ("r.txt", "# units: g\n# dt: 0.01\n" + column(), {}),
        ("r.txt", column(VALUES * 9.80665), {"units": "m/s2", "dt": 0.01}),
        ("r.txt", column().replace(".", ","), {"units": "g", "dt": 0.01}),
        ("r.txt", timed(), {"units": "g"}),
        ("r.txt", timed(row="\t{} {}\t"), {"units": "g"}),
        ("r.csv", timed(row="{},{}"), {"units": "g"}),
        ("r.txt", "Time (s)  Acceleration (g)\n" + timed(), {}),
        (
            "r.csv",
            "n,t (ms),acc_g,velocity\n" + "".join(f"{n},{10 * n},{v},5.5\n" for n, v in enumerate(VALUES)),
            {},
        ),
    ],
)
def test_each_layout_gives_the_same_record(write, name, content, options):
    record = read_record(write(name, content), **options)
    assert (record.dt, len(record.components)) == (0.01, 1)
    assert record.components[0].acceleration == pytest.approx(VALUES, abs=1e-8)


def test_knet_counts_are_scaled_about_their_mean(write):
    head = (
        "Station Code      X\nSampling Freq(Hz) 100Hz\nDuration Time(s)  0.4\nDir.              N-S\nScale "
        "Factor      2000(gal)/4000\nMemo.\n"
    )
    record = read_record(write("X.NS", head + " 1100  900" * 20))
    assert record.components[0].acceleration[:2] == pytest.approx([50 / 980.665, -50 / 980.665])


def test_old_afad_text_has_three_components_with_east_on_x(write):
    head = (
        "PLACE : ÇANAKKALE ŞEHİR\nNUMBER OF DATA : 40\nSAMPLING INTERVAL (sec) : 0.01\n   N-S   E-W   U-D\n"
    )
    record = read_record(write("a.txt", head + "980.665 -490.3325 98.0665\n" * 40, "cp1254"))
    assert record.axes()[0] == pytest.approx([-0.5, 1, 0.1])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("r.AT2", at2(values=VALUES[:32]), "cut short.*40.*32"),
        ("r.AT2", at2("NPTS= 30, DT= .01"), "more values"),
        ("r.AT2", at2().replace("  .25244", " .25x244"), "line 5.*not a number"),
        ("r.AT2", at2(values=np.r_[VALUES[:20], np.nan, VALUES[21:]]), "line 7.*nan"),
        ("r.AT2", at2(kind="VELOCITY"), "velocity history"),
        ("r.AT2", at2("garbled"), "NPTS"),
        ("r.asc", esm(kind="ACCELERATION RESPONSE SPECTRUM"), "response spectrum"),
        ("r.asc", esm(units="counts"), "unknown units"),
        ("r.txt", "# dt: 0.01\n" + column(), "units are not stated"),
        ("r.txt", "# units: g\n" + column(), "time step is not stated"),
        ("r.txt", "# units: g\n# dt: 0.01\nNaN\n" + column(), "row 3.*NaN"),
        ("r.txt", "# units: g\n# dt: 0.01\n" + column(VALUES * 981), "Are the units right"),
        ("r.txt", "# units: g\n" + timed(lambda n: (n + (n > 20)) / 100), "row 23: uneven time steps"),
        ("r.txt", "# units: g\n# dt: 0.01\n0.1\n0.2\n", "too short"),
    ],
)
def test_a_bad_record_is_refused_by_its_cause(write, name, content, cause):
    with pytest.raises(api.InputError, match=cause):
        read_record(write(name, content))


def test_components_are_paired_by_header_or_name_and_strangers_are_not(tmp_path):
    plain = "# units: g\n# dt: 0.01\n" + column()
    members = {
        "one.AT2": at2(),
        "two.AT2": at2(title="Quake, 1/1/2000, Hill, 180"),
        "up.AT2": at2(title="Quake, 1/1/2000, Hill, UP"),
        "valley.AT2": at2(title="Quake, 1/1/2000, Valley, 000"),
        "e.asc": esm("HNE"),
        "n.asc": esm("HNN"),
        **dict.fromkeys(["site_x.txt", "site_y.txt", "gm001.txt", "gm002.txt"], plain),
        "one.VT2": at2(kind="VELOCITY"),
        "README.txt": "About these records",
    }
    suite = read_suite(zipped(tmp_path / "suite.zip", members))
    assert [record.name for record in suite.records] == [
        "e.asc + n.asc",
        "gm001.txt",
        "gm002.txt",
        "one.AT2 + two.AT2 + up.AT2",
        "site_x.txt + site_y.txt",
        "valley.AT2",
    ]
    assert "valley.AT2: no second horizontal" in " ".join(map(str, suite.notes)) and "one.VT2" in str(
        suite.notes[-1]
    )
