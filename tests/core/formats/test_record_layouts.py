"""A record reads back the same from every layout, and a spoilt file never passes in silence."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import DATA
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

from stylobate.core import api
from stylobate.core.formats.records import read_record, read_suite

DT, GAL = 0.01, 980.665
ROWS = "layout: rows\n"
TOLD = {"units": "g", "dt": DT}


def shaking(seed, samples=400):
    """Three components of smooth noise that swell and die away, each with a peak of 0.3 g."""
    noise = gaussian_filter1d(np.random.default_rng(seed).standard_normal((3, samples)), 3)
    values = noise * np.sin(np.linspace(0, np.pi, samples)) ** 2
    return 0.3 * values / np.abs(values).max(axis=1, keepdims=True)


def columns(*series, mark="  "):
    return "".join(mark.join(f"{value:.7E}" for value in row) + "\n" for row in zip(*series, strict=True))


def rows(values, width, form="{:15.7E}"):
    return "".join(
        "".join(form.format(value) for value in values[at : at + width]) + "\n"
        for at in range(0, len(values), width)
    )


def clock(x):
    return DT * np.arange(len(x))


def integrals(x):
    velocity = cumulative_trapezoid(GAL * x, dx=DT, initial=0)
    return velocity, cumulative_trapezoid(velocity, dx=DT, initial=0)


def smc(x):
    integers = [-32768] * 12 + [90, 360, 0, 1, len(x)] + [-32768] * 31
    text = [
        "2 CORRECTED ACCELEROGRAM",
        "*",
        "HILL",
        "2000 1 1",
        "*",
        "station = Hill component= 360",
        *"*****",
    ]
    header = rows(integers, 8, "{:10d}") + rows([1.7e38, 1 / DT] + [1.7e38] * 48, 5)
    return "\n".join(text) + f"\n{header}| A comment\n" + rows(GAL * x, 8, "{:10.4f}")


def csmip(**channels):
    part = " {} points of {} data equally spaced at .010 sec, in {}. (8f10.5)\n{}"
    return "".join(
        f"Corrected accelerogram  Chan {number}: {name}\n"
        + part.format(len(x), "accel", "cm/sec2", rows(GAL * x, 8, "{:10.5f}"))
        + part.format(len(x), "veloc", "cm/sec", rows(integrals(x)[0], 8, "{:10.4f}"))
        for number, (name, x) in enumerate(channels.items(), start=1)
    )


ONE = {
    "column": (lambda x: columns(x), TOLD),
    "timed": (lambda x: columns(clock(x), x, mark=","), {"units": "g"}),
    "decimal commas": (lambda x: columns(clock(x), x, mark=";").replace(".", ","), {"units": "g"}),
    "spaced header": (lambda x: "Range: 0.1-40 Hz\nTime[s] Accel[g]\n" + columns(clock(x), x, mark="\t"), {}),
    "units in words": (lambda x: "1999 Athens earthquake, in cm/s2\ndt = 0.01\n" + columns(GAL * x), {}),
    "two count lines": (lambda x: f"{len(x)}\n{DT}\n" + columns(x), {"units": "g"}),
    "one count line": (lambda x: f"{len(x)} {DT}\n" + columns(clock(x), x), {"units": "g"}),
    "count above rows": (lambda x: f"{ROWS}{DT} {len(x)}\n" + rows(x, 5), {"units": "g"}),
    **{f"{n} to a row": (lambda x, n=n: ROWS + rows(x, n) + "*** End Data ***\n", TOLD) for n in (2, 3, 8)},
    "touching": (lambda x: ROWS + rows(x, 6, "{:10.7f}"), TOLD),
    "pairs along rows": (
        lambda x: f"{ROWS}columns: t, acc\n" + rows(np.column_stack([clock(x), x]).ravel(), 6),
        {"units": "g"},
    ),
    "with velocity": (lambda x: "t acc vel\n" + columns(clock(x), x, integrals(x)[0]), {"units": "g"}),
    "with displacement": (
        lambda x: "# columns: t, acc, vel, disp\n" + columns(clock(x), GAL * x, *integrals(x)),
        {"units": "gal"},
    ),
    "peer": (lambda x: f"PEER\nQ, S, 90\nIN UNITS OF G\nNPTS= {len(x)}, DT= .01\n" + rows(x, 5), {}),
    "smc": (smc, {}),
    "csmip": (lambda x: csmip(E=x), {}),
}
THREE = {
    "listed": (lambda x, y, z: "columns: x, y, z\nThree fine components\n" + columns(x, y, z), TOLD),
    "headed": (lambda x, y, z: "t,UD (g),NS (g),EW (g)\n" + columns(clock(x), z, y, x, mark=","), {}),
    "stated": (lambda x, y, z: "# units: g\n# column order: Time U; N; E\n" + columns(clock(x), z, y, x), {}),
    "stated without time": (
        lambda x, y, z: "# components: Z, N, E\n" + columns(clock(x), z, y, x),
        {"units": "g"},
    ),
    "bureau": (
        lambda x, y, z: (
            "#SampleRate(Hz): 100\n#AmplitudeUnit: gal. DCoffset(corr)\n"
            "#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
            + columns(clock(x), GAL * z, GAL * y, GAL * x)
        ),
        {},
    ),
    "csmip": (lambda x, y, z: csmip(E=x, Up=z, N=y), {}),
}
LAYOUTS = [(write, options, 1) for write, options in ONE.values()] + [(*each, 3) for each in THREE.values()]
NAMES = [*ONE, *(f"three, {name}" for name in THREE)]


@pytest.mark.parametrize(("written", "options", "count"), LAYOUTS, ids=NAMES)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), samples=st.integers(200, 500))
def test_a_record_reads_back_the_same_from_every_layout(write, written, options, count, seed, samples):
    known = shaking(seed, samples)[:count]
    record = read_record(write("record.txt", written(*known)), **options)
    assert (record.dt, len(record.components)) == (pytest.approx(DT), count)
    assert record.axes().T[:count] == pytest.approx(known, abs=1e-6)
    assert not [note for note in record.notes if str(note).endswith("?")]


@pytest.mark.parametrize(("written", "options", "count"), LAYOUTS, ids=NAMES)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), share=st.floats(0, 1), scrambled=st.booleans())
def test_a_cut_or_scrambled_file_is_refused_or_warned_of_or_loses_no_peak(
    write, written, options, count, seed, share, scrambled
):
    text = written(*shaking(seed)[:count])
    lines = text.splitlines(keepends=True)
    start = int(share * len(lines) / 8)
    shuffled = "".join([*lines[:start], *np.random.default_rng(seed).permutation(lines[start:])])
    try:
        record = read_record(
            write("r.txt", shuffled if scrambled else text[: int(share * len(text))]), **options
        )
    except api.InputError as error:
        assert "r.txt" in str(error)
    else:
        whole = not scrambled and record.intensity["PGA"] == pytest.approx(0.3, rel=1e-4)
        assert whole or any(str(note).endswith("?") for note in record.notes)


X = shaking(0)[0]
UNSTATED = {
    "components": columns(*shaking(0)),
    "timed components": columns(clock(X), *shaking(0)[:2]),
    "three to a row": rows(X[:-1], 3),
    "eight to a row": rows(X, 8),
    "pairs along rows": rows(np.column_stack([clock(X), X]).ravel(), 8),
    "pairs said to be one series": ROWS + rows(np.column_stack([clock(X), X]).ravel(), 8),
    "integrals": columns(clock(X), X, *integrals(X)),
    "v for velocity": "t a v\n" + columns(clock(X), X, integrals(X)[0] / 100),
    "a title of three words": "Athens main shock\n" + columns(*shaking(0)),
}


@pytest.mark.parametrize("name", UNSTATED)
def test_a_layout_that_could_only_be_guessed_is_asked_for(write, name):
    with pytest.raises(api.InputError, match=r"r\.txt: .*'columns: t, x, y, z'.*'layout: rows'"):
        read_record(write("r.txt", UNSTATED[name]), **TOLD)


def test_a_first_value_that_may_be_the_step_is_said(write):
    assert "equals the time step" in str(read_record(write("r.txt", "0.01\n" + columns(X)), **TOLD).notes[0])


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("500\n", "cut short.*500 samples, and it has 400"),
        ("# npts: 300\n", "more values"),
        ("Acceleration in cm/s2\n", "states its own units"),
        ("Units: counts\n", "unknown units 'counts'"),
        ("# sampling rate: 50 Hz\n", "states its own time step"),
        ("Velocity in cm/s\n", "velocity history"),
        ("# columns: t, x, y, z\n", "lists t, x, y, z, and it has 1 columns"),
    ],
)
def test_what_a_file_states_is_never_overruled(write, head, cause):
    with pytest.raises(api.InputError, match=cause):
        read_record(write("r.txt", head + columns(shaking(0)[0])), **TOLD)


def test_a_vertical_named_zup_joins_its_two_horizontals(write):
    for label, values in zip(("XTE", "YLN", "ZUP"), shaking(0), strict=True):
        path = write(f"set/AB001{label}.AT2", ONE["peer"][0](values).replace("S, 90", f"S, {label}"))
    (record,) = read_suite(path.parent).records
    assert [each.vertical for each in record.components] == [False, False, True]


@pytest.mark.parametrize("rule", ["-+", "=", "*", "_", "#", "= "])
def test_names_above_a_rule_are_read(write, rule):
    text = (DATA / "cases" / "records" / "components-above-a-rule.txt").read_text()
    record = read_record(write("a.txt", text.replace("---------+", rule * 4)), "cm/s2", 0.01)
    peaks = [np.abs(each.acceleration).max() for each in record.horizontals]
    assert peaks == pytest.approx([0.204, 0.153], abs=5e-4) and not record.notes


def test_a_geonet_record_is_named():
    with pytest.raises(api.InputError, match="GeoNet accelerogram"):
        read_record(DATA / "cases" / "records" / "geonet.V2A")


def test_a_factor_in_the_header_never_passes_in_silence(write):
    body = columns(shaking(0)[0])
    with pytest.raises(api.InputError, match="unknown units 'g/10'"):
        read_record(write("a.txt", "# units: g/10\n# dt=0.01\n" + body))
    for factor, said in (("0.1", True), ("1.00", False)):
        record = read_record(write("a.txt", f"# scale factor: {factor}\n" + body), **TOLD)
        assert ("a factor of" in " ".join(map(str, record.notes))) == said


def test_t_after_other_components_is_the_transverse_one(write):
    record = read_record(write("a.txt", "L V T\n" + columns(*(values := shaking(0)))), **TOLD)
    assert record.horizontals[1].acceleration == pytest.approx(values[2], abs=1e-6)
