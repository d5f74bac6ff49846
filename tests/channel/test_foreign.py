# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels in the files of other tools, which those tools' own libraries write here."""

import pickle
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pandas
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import InputError
from gnuradio.cooprelay.channel.foreign import Layout, read_snapshots
from gnuradio.cooprelay.cli import main
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from ..helpers import assert_agrees, complex_normal

TAPS = complex_normal(np.random.default_rng(1), 40, 3).astype(np.complex128)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pairs(values):
    return np.stack([values.real, values.imag], axis=-1)


def save_hdf5(path, values, **options):
    with h5py.File(path, "w") as file:
        file.create_dataset("lab/h", data=values, **options)
        file["lab/seconds"] = np.arange(len(values), dtype=float)


def save_v73(path, values):
    """As MATLAB does: behind a header, with the axes in reverse, and the parts as fields."""
    record = np.rec.fromarrays([values.T.real, values.T.imag], names="real,imag")
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("H", data=record, compression="gzip")
        file["H"].attrs["MATLAB_class"] = np.bytes_("double")
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_text(path, lines, encoding="utf-8"):
    Path(path).write_bytes("\r\n".join(lines).encode(encoding))


def in_parts(values):
    columns = {f"h{n}_{x}": getattr(values[:, n], x) for x in ("imag", "real") for n in range(3)}
    return pandas.DataFrame({"time (s)": np.arange(len(values)) / 10, **columns})


WRITERS = {
    "a.npy": np.save,
    "fortran.npy": lambda path, h: np.save(path, np.asfortranarray(h.astype(">c16"))),
    "pairs.npy": lambda path, h: np.save(path, pairs(h)),
    "a.npz": lambda path, h: np.savez(path, h=h, rate=1e6, notes=np.array([{}, 1], object)),
    "packed.npz": lambda path, h: np.savez_compressed(path, h=h, t=np.arange(40)),
    "apart.npz": lambda path, h: np.savez(path, H_real=h.real, H_imag=h.imag, t=np.arange(40)),
    "a.mat": lambda path, h: savemat(path, {"H": h, "fc": 2.4e9, "site": "lab"}),
    "packed.mat": lambda path, h: savemat(path, {"run": {"H": h, "n": 1}}, do_compression=True),
    "v4.mat": lambda path, h: savemat(path, {"H": h}, format="4"),
    "v73.mat": save_v73,
    "a.h5": save_hdf5,
    "packed.hdf5": lambda path, h: save_hdf5(path, h, compression="gzip", chunks=(7, 2)),
    "numpy.csv": lambda path, h: np.savetxt(path, h, delimiter=","),
    "numpy.txt": lambda path, h: np.savetxt(path, h, header="measured in the lab"),
    "columns.csv": lambda path, h: np.savetxt(path, pairs(h).reshape(40, -1), delimiter=","),
    "named.csv": lambda path, h: np.savetxt(
        path, np.hstack([h.real, h.imag]), delimiter=",", header="I0,I1,I2,Q0,Q1,Q2"
    ),
    "titled.csv": lambda path, h: save_text(
        path, ["Office, second floor", "", *in_parts(h).iloc[:, ::-1].to_csv().splitlines()]
    ),
    "pandas.csv": lambda path, h: pandas.DataFrame(h).to_csv(path),
    "parts.csv": lambda path, h: in_parts(h).to_csv(path, encoding="utf-8-sig"),
    "german.csv": lambda path, h: in_parts(h).to_csv(path, sep=";", decimal=",", index=False),
    "excel.tsv": lambda path, h: in_parts(h).to_csv(path, sep="\t", encoding="utf-16"),
    "matlab.csv": lambda path, h: save_text(
        path, [",".join(f"{x.real:.9g}{x.imag:+.9g}i" for x in row) for row in h]
    ),
    "spaced.txt": lambda path, h: save_text(
        path,
        [
            "  ".join(f"{x.real:.8f} {'+-'[x.imag < 0]} {abs(x.imag):.8f}i" for x in r)
            for r in h.tolist()
        ],
    ),
}


def read(path, **layout):
    return read_snapshots(Path(path), Layout(**layout))[0]


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_taps(name):
    WRITERS[name](name, TAPS)
    np.testing.assert_allclose(read(name, domain="taps"), TAPS[:, None, None], atol=1e-6)


MIMO = complex_normal(np.random.default_rng(2), 40, 2, 3, 5)


@pytest.mark.parametrize(
    ("stored", "layout", "wanted"),
    [
        (MIMO[:, 0, 0, 0], {}, MIMO[:, :1, :1, :1]),
        (MIMO[None, :, 0, 0, 0], {}, MIMO[:, :1, :1, :1]),
        (pairs(MIMO[:, 0, 0, 0]), {}, MIMO[:, :1, :1, :1]),
        (pairs(MIMO[:, 0, 0, 0]).T, {"axes": ("part", "snapshot")}, MIMO[:, :1, :1, :1]),
        (MIMO, {"domain": "taps"}, MIMO),
        (MIMO.T, {"axes": ("tap", "transmit", "receive", "snapshot")}, MIMO),
        (MIMO[..., 0], {"axes": ("snapshot", "receive", "transmit")}, MIMO[..., :1]),
        (MIMO[..., 0], {"axes": ("snapshot", "receive", "transmit", "tap")}, MIMO[..., :1]),
        (MIMO[:, :, :1, :1], {"axes": ("snapshot", "receive")}, MIMO[:, :, :1, :1]),
        (
            pairs(MIMO).reshape(40, -1),
            {"axes": ("snapshot", "receive=2", "transmit=3", "tap", "part")},
            MIMO,
        ),
        (  # with guard bands and an empty centre
            np.insert(np.fft.fft(MIMO, 52), [0] * 6 + [26] + [52] * 5, 0, axis=-1),
            {"domain": "subcarriers"},
            MIMO,
        ),
        (np.fft.fft(MIMO, 64), {"domain": "subcarriers"}, MIMO),
        (np.roll(np.pad(MIMO, [(0, 0)] * 3 + [(0, 295)]), 100, -1), {"domain": "taps"}, MIMO),
        (  # the receiver's timing has put the first taps before delay 0
            np.fft.fft(MIMO, 256) * np.exp(2j * np.pi * 2 * np.arange(256) / 256),
            {"axes": ("snapshot", "receive", "transmit", "subcarrier")},
            MIMO,
        ),
    ],
)
def test_every_layout_gives_snapshots_antennas_and_taps(stored, layout, wanted):
    np.save("a.npy", stored)
    gains = read("a.npy", **layout)
    assert gains.shape == wanted.shape
    np.testing.assert_allclose(gains, wanted, atol=1e-5)


def test_one_of_several_variables_or_columns_is_chosen():
    savemat("a.mat", {"up": TAPS, "run": {"down": 2 * TAPS}})
    save_hdf5("a.h5", TAPS)
    pandas.DataFrame({"up": TAPS[:, 0], "down": TAPS[:, 1]}).to_csv("a.csv")
    assert read("a.mat", variable="run.down", domain="taps")[:, 0, 0] == pytest.approx(2 * TAPS)
    assert read("a.h5", variable="/lab/h", domain="taps")[:, 0, 0] == pytest.approx(TAPS)
    assert read("a.csv", variable="down").ravel() == pytest.approx(TAPS[:, 1])


@pytest.mark.parametrize(
    ("held", "layout", "message"),
    [
        (
            {"a": TAPS, "b": MIMO},
            {},
            r"'a' \(40 × 3 complex.*'b' \(40 × 2 × 3 × 5 .* with variable",
        ),
        ({"a": TAPS}, {"variable": "h"}, r"variable is 'h', but the file holds 'a' \(40 × 3"),
        ({"a": TAPS}, {}, r"'a' \(40 × 3 complex numbers\).* domain: taps or domain: subcarriers"),
        (
            {"a": MIMO[..., 0]},
            {"domain": "taps"},
            r"40 × 2 × 3 .* axes: \[snapshot, receive, tap\]",
        ),
        ({"a": MIMO.reshape(2, 30, 10, 2)}, {"domain": "taps"}, "Say what each axis is"),
        ({"a": TAPS.real}, {}, "40 × 3 real .* pairs of columns"),
        ({"a": MIMO}, {"axes": ("snapshot", "tap")}, "does not fit axes"),
        ({"a": TAPS}, {"axes": ("tap", "tap")}, "must name snapshot"),
        ({"a": TAPS}, {"axes": ("snapshot", "tap"), "domain": "subcarriers"}, "domain is sub"),
        ({"a": np.where(np.arange(9) == 6, np.nan, 1j)}, {}, "snapshot 7 has a NaN"),
        ({"a": np.zeros(9, complex)}, {}, "mean power is 0"),
        ({"a": MIMO.reshape(2, -1)}, {"domain": "subcarriers"}, "a link has at most 64"),
        ({"a": "text"}, {}, "holds no array of numbers"),
    ],
)
def test_a_refusal_shows_what_was_found_and_the_key_that_settles_it(held, layout, message):
    savemat("a.mat", held)
    with pytest.raises(InputError, match=f"^a.mat: .*{message}"):
        read("a.mat", **layout)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("re,im\n", "no rows of numbers"),
        ("1,2\n3,4\n5\n", "line 3 has 1 columns"),
        ("1,2\n3,x\n", "line 2 has 'x'"),
        ("1,2\n#DIV/0!,4\n", "line 2 has '#DIV/0!'"),
        ("re0,im1\n1,2\n", "real and imaginary parts"),
        ("magnitude,phase\n1,2\n", "real and imaginary parts"),
        ("0.1,1+2j\n0.2,2+1j\n", "column 1 is real"),
    ],
)
def test_a_table_that_is_no_channel_is_refused(text, message):
    Path("a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read("a.csv", domain="taps")


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung").absolute(),)


def test_nothing_is_ever_unpickled():
    np.save("a.npy", np.array([Trap(), 1], object))
    np.savez("a.npz", h=np.array([Trap(), 1], object))
    for name in ("b.npy", "a.pkl"):
        Path(name).write_bytes(pickle.dumps(Trap()))
    for name, said in (("a.npy", "unpickled"), ("a.npz", "no array"), ("b.npy", "a pickle")):
        with pytest.raises(InputError, match=said):
            read(name)
    with pytest.raises(InputError, match="must be one of .npy"):
        read("a.pkl")
    assert not Path("sprung").exists()


def test_a_small_file_that_claims_much_data_or_other_files_is_refused():
    np.save("other.npy", TAPS)
    with h5py.File("huge.h5", "w") as file:
        file.create_dataset("h", (2**27,), np.complex64, chunks=(1024,))
    with h5py.File("outside.h5", "w") as file:
        file.create_dataset("h", (9,), np.complex128, external=[("other.npy", 128, 144)])
    for name, said in (("huge.h5", "damaged"), ("outside.h5", "no array")):
        with pytest.raises(InputError, match=said):
            read(name)


DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 8), st.binary(max_size=8) | st.just(b"\xff" * 4)),
    min_size=1,
    max_size=4,
)


def assert_plays_or_gets_one_message(name, damage, is_cut, capfd):
    WRITERS[name](name, TAPS)
    data = bytearray(Path(name).read_bytes())
    for share, lost, noise in damage:
        place = int(share**2 * len(data))  # mostly the headers
        data[place : place + lost if is_cut else place + len(noise)] = noise
    Path(name).write_bytes(data[: int(len(data) * damage[0][0])] if is_cut == "end" else data)
    try:
        assert np.isfinite(read(name, domain="taps")).all()
    except InputError as error:
        assert str(error).startswith(f"{name}: ")
        assert len(str(error).splitlines()) == 1
    assert capfd.readouterr() == ("", "")


def fuzzed(examples):
    checks = list(HealthCheck)
    repeatable = {"derandomize": True, "database": None, "deadline": None}
    return settings(max_examples=examples, suppress_health_check=checks, **repeatable)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["a.npy", "packed.npz", "a.mat", "packed.mat", "v73.mat", "a.h5"])
@fuzzed(25)
@given(damage=DAMAGE, is_cut=st.sampled_from([False, True, "end"]))
def test_a_damaged_binary_file(name, damage, is_cut, capfd):
    assert_plays_or_gets_one_message(name, damage, is_cut, capfd)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [name for name in WRITERS if name.endswith(("sv", "txt"))])
@fuzzed(200)
@given(damage=DAMAGE, is_cut=st.sampled_from([False, True, "end"]))
def test_a_damaged_table(name, damage, is_cut, capfd):
    assert_plays_or_gets_one_message(name, damage, is_cut, capfd)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@fuzzed(1000)
@given(st.text('019.,;e+-ij()"# \t\nIQ', max_size=40), st.sampled_from([None, "I"]))
def test_any_text_is_a_table_or_is_refused(text, variable):
    Path("a.csv").write_text(text)
    with suppress(InputError):
        assert np.isfinite(read("a.csv", domain="taps", variable=variable)).all()


def simulate(scheme, channels, **keys):
    scenario = {"scheme": scheme, "snr_db": 10, "channels": channels}
    return cooprelay.simulate(scenario, **{"trials": 40_000, "workers": 1} | keys)


def test_rayleigh_snapshots_of_any_scale_meet_the_theory_at_a_geometry(rng):
    np.save("a.npy", 1e-5 * complex_normal(rng, 200_000))
    site = {"geometry": {"positions": {"relay": [0.7, 0]}}, "params": {"protocol": "af"}}
    lawful = simulate("classic", {}, trials=1, **site)
    [row] = simulate("classic", {"all": {"measured": "a.npy"}}, snr_db=10, **site).curve(
        None, "outage"
    )
    assert_agrees(row, lawful.theory(lawful.curve(None, "outage")[0]))


def test_links_of_one_array_fade_apart_and_those_of_two_keep_their_pairs(rng):
    first = complex_normal(rng, 5000)
    np.savez("a.npz", first=first, second=3 * first)

    def drawn(channels):
        scenario = {"scheme": "two-hop", "snr_db": 10, "channels": channels}
        data = cooprelay.dataset(scenario, trials=5000, only="channel")
        return data["channel/source>relay"], data["channel/relay>destination"]

    common = {"measured": "a.npz", "variable": "first", "normalize": False}
    one, other = drawn({"all": common})
    assert abs(np.corrcoef(np.abs(one), np.abs(other))[0, 1]) < 0.06
    assert np.abs(one[:50, None] - first).min(axis=1).max() < 1e-6
    one, other = drawn({"all": common, "relay>destination": {"variable": "second"}})
    assert other == pytest.approx(3 * one, rel=1e-5)


@pytest.mark.parametrize("medium", ["link", "waveform"])
def test_subcarriers_of_several_antennas_play_as_their_law(rng, medium):
    np.save("a.npy", np.fft.fft(complex_normal(rng, 20_000, 2, 2, 2) * [2, 1], 16))
    keys = {"snr_db": -8, "trials": 300, "medium": medium, "params": {"coded_bits": 256}}
    measured = {"all": {"measured": "a.npy", "domain": "subcarriers"}}
    [played], [drawn] = (
        simulate("turbo-combining", channels, **keys).curve()
        for channels in (measured, {"all": {"taps": [4, 1]}})
    )
    assert 50 < played.errors < 250
    assert_agrees(played, drawn.value, drawn.stderr)


@pytest.mark.parametrize(
    ("stored", "keys", "note"),
    [
        (np.c_[abs(TAPS[:, 0]), np.angle(TAPS[:, 0])], {}, "look like magnitudes"),
        (np.c_[TAPS.real, TAPS.imag], {"domain": "taps"}, "give [snapshot, part, tap]"),
        (1e-4 * TAPS[:, 0], {"normalize": False}, "dB is added to snr_db"),
    ],
)
def test_a_reading_that_may_not_be_meant_gets_a_note_until_it_is_confirmed(
    stored, keys, note, caplog
):
    np.save("a.npy", stored)
    simulate("two-hop", {"all": {"measured": "a.npy", **keys}}, trials=1)
    assert caplog.text.count(note) == 1
    caplog.clear()
    settled = {"axes": ["snapshot", "part", "tap"]} if np.isrealobj(stored) else {"gain_db": 80}
    simulate("two-hop", {"all": {"measured": "a.npy", **keys, **settled}}, trials=1)
    assert note not in caplog.text


def test_too_few_antennas_and_idle_keys_are_named(caplog):
    np.save("a.npy", TAPS[:, 0])
    with pytest.raises(InputError, match="which has 1 transmit and 1 receive antennas"):
        simulate("turbo-combining", {"all": {"measured": "a.npy"}})
    simulate(
        "two-hop",
        {"source>relay": {"measured": "a.npy"}, "relay>destination": {"domain": "taps"}},
        trials=1,
    )
    assert "whose 40 snapshots cannot show rare fades" in caplog.text
    assert "relay>destination.domain has no effect" in caplog.text


def test_a_file_goes_to_workers_and_a_folder_opens_without_it_and_notices_a_change(caplog):
    savemat("a.mat", {"H": TAPS.T})
    Path("s.yaml").write_text(
        "scheme: two-hop\nsnr_db: [5, 10]\nchannels: {all: {measured: a.mat, axes: [Taps, time]}}\n"
    )
    assert main(["simulate", "s.yaml", "--trials", "100", "--workers", "2", "--out", "out"]) == 0
    first = cooprelay.simulate("out/scenario.yaml", out="out", workers=1)
    assert first.reused_batches == 2
    savemat("a.mat", {"H": TAPS.T[:2]})
    second = cooprelay.simulate("out/scenario.yaml", out="out", workers=1)
    assert "a change in a.mat" in caplog.text
    Path("a.mat").unlink()
    assert cooprelay.Results.load("out").rows == second.rows != first.rows


def test_a_comparison_places_its_nodes_on_a_files_fading(rng):
    np.save("a.npy", complex_normal(rng, 50_000))
    keys = {"ebn0_db": 8, "trials": 20_000, "workers": 1}
    [played], [drawn] = (
        cooprelay.compare("two-hop", channels=channels, **keys).curve("two-hop")
        for channels in ({"all": {"measured": "a.npy"}}, None)
    )
    assert_agrees(played, drawn.value, drawn.stderr)
