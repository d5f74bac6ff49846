# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import InputError, kernels, ldpc
from gnuradio.cooprelay.ldpc import files
from hypothesis import given, settings
from hypothesis import strategies as st

from ..helpers import command

STOCK = sorted(Path(gr.prefix(), "share/gnuradio/fec/ldpc").glob("*"))
HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
QC = "4 2 5\n\n0 1 -1 3\n2 -1 4 0\n"
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def alist(matrix, padded=False):
    columns = [list(np.flatnonzero(column) + 1) for column in matrix.T]
    rows = [list(np.flatnonzero(row) + 1) for row in matrix]
    weights = [[len(ones) for ones in side] for side in (columns, rows)]
    lines = [[len(columns), len(rows)], [max(side) for side in weights], *weights]
    for side, most in zip((columns, rows), lines[1], strict=True):
        lines += [ones + [0] * (most - len(ones)) * padded for ones in side]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("codes")

    def matrix_in(text, name="code.alist"):
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return ldpc.parity_check_matrix(ldpc.read_code(folder / name)).toarray()

    return matrix_in


def test_gnu_radio_installs_matrices():
    assert len(STOCK) >= 10


@pytest.mark.parametrize("path", STOCK, ids=lambda path: path.name)
def test_gnu_radios_matrices_load_and_decode(path, rng):
    code = ldpc.read_code(path)
    if sizes := re.match(r"n_(\d+)_k_(\d+)_gap", path.name):
        assert (code.coded_bits, code.info_bits) == tuple(map(int, sizes.groups()))
    info = rng.integers(0, 2, (70, code.info_bits), dtype=np.uint8)
    codewords = code.encode(info)
    assert not np.any(ldpc.parity_check_matrix(code) @ codewords.T % 2)
    llrs = (1 - 2.0 * codewords) * 8 + rng.normal(0, 4, codewords.shape)
    decided = kernels.LdpcDecoder(code, cooprelay.ldpc_decoding()).decode(llrs)
    assert np.mean(decided != info) < np.mean((llrs < 0) != codewords) / 10


@seeded
@given(
    seed=st.integers(0, 2**32),
    padded=st.booleans(),
    space=st.sampled_from([" ", "\t", "  \t", ", ", "\N{NO-BREAK SPACE}"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", " \n", "\n\n", "\t\r\n \r\n", " # note\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    last_newline=st.booleans(),
)
def test_layout_makes_no_difference(read, seed, padded, space, ending, encoding, last_newline):
    rng = np.random.default_rng(seed)
    height = rng.integers(1, 8)
    matrix = rng.random((height, height + rng.integers(1, 8))) < 0.3  # some lines are empty
    text = alist(matrix, padded).replace(" ", space).replace("\n", ending)
    assert np.array_equal(read((text if last_newline else text.rstrip()).encode(encoding)), matrix)


@pytest.mark.parametrize(
    ("line", "text", "blamed", "words"),
    [
        (1, "7", 1, "must be 2 numbers"),
        (1, "7 99999", 1, "from 1 to 65536"),
        (3, "2 2 2 3 1 1", 3, "must be 7 numbers, but the line has 6"),
        (3, "2 2 2 4 1 1 1", 3, "'4' is in the column weights"),
        (5, "1", 5, "column 1 lists 1 ones, but its weight was given as 2"),
        (5, "1 1", 5, "twice"),
        (5, "1 4", 5, "from 0 to 3"),
        (5, "1 2.0", 5, "'2.0'"),
        (5, "1 3", 13, "row 2 here and column 1 on line 5 disagree"),
        (12, "1 2 4 6", 12, "row 1 here and column 5 on line 9 disagree"),
        (14, "", 13, "ends here, before the ones of row 3"),
        (15, "1", 15, "goes on"),
    ],
)
def test_an_inconsistent_alist_is_refused_with_its_line(read, line, text, blamed, words):
    lines = alist(HAMMING).split("\n")
    lines[line - 1] = text
    with pytest.raises(InputError, match=f"code.alist:{blamed}: .*{words}"):
        read("\r\n".join(lines))
    with pytest.raises(InputError, match=f"code.alist:{2 * blamed}: "):  # blank lines count
        read("\n" + "\n\n".join(lines))


@pytest.mark.parametrize(
    ("text", "name"), [(QC, "a.qc"), (QC, "a.txt"), (QC + "\n1 1 1 1\n", "A.QC")]
)
def test_a_qc_file_shifts_the_identity_to_the_right(read, text, name):
    expected = np.block(
        [
            [np.roll(np.eye(5), shift, axis=1) * (shift >= 0) for shift in row]
            for row in ([0, 1, -1, 3], [2, -1, 4, 0])
        ]
    )
    assert np.array_equal(read(text, name), expected)


def test_a_qc_files_last_line_punctures(tmp_path):
    (tmp_path / "a.qc").write_text(QC + "\n1 0 1 1\n")
    code = ldpc.read_code(tmp_path / "a.qc")
    assert list(code.sent_positions) == [*range(5), *range(10, 20)]
    assert (code.columns, code.coded_bits, code.info_bits) == (20, 15, 10)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "1: the file ends"),
        (QC.replace("4 0", "5 0"), "4: '5' .* from -1 to 4"),
        (QC.replace(" 3\n", "\n"), "3: .* must be 4 numbers"),
        (QC + "0 0 0 0\n", "5: every column is punctured"),
        (QC + "0 0 0 1\n", "5: .*fewer bits than the information"),
        (QC + "0 1 1\n", "5: the puncturing pattern must be 4 numbers"),
        (QC + "0 1 1 1\n1 1 1 1\n", "6: .*goes on"),
        (QC + "1 2 3 4\n", "5: .*goes on"),
        ("1 1 5\n0\n", "1: .*no information bits"),
        ("4 2 60000\n", "1: .*limits"),
    ],
)
def test_an_inconsistent_qc_file_is_refused_with_its_line(read, text, words):
    with pytest.raises(InputError, match=f"a.qc:{words}"):
        read(text, "a.qc")


@seeded
@given(place=st.integers(0, 200), number=st.integers(0, 9))
def test_no_changed_number_gives_another_matrix(read, place, number):
    words = re.split(r"(\s+)", alist(HAMMING).strip())
    words[2 * place % (len(words) + 1)] = str(number)
    try:
        matrix = read("".join(words))
    except InputError:
        return
    assert np.array_equal(matrix, HAMMING)


@seeded
@given(
    sample=st.sampled_from([(alist(HAMMING, padded=True), "a.alist"), (QC, "a.qc")]),
    start=st.integers(0, 120),
    length=st.integers(0, 6),
    junk=st.binary(max_size=6) | st.text("0123456789 -\n²٣e.", max_size=12).map(str.encode),
)
def test_damage_gives_a_code_or_an_error_with_a_line(read, sample, start, length, junk):
    data, name = sample[0].encode(), sample[1]
    start %= len(data)
    try:
        outcome = read(data[:start] + junk + data[start + length :], name)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, np.ndarray) or re.search(rf"{name}:\d+: ", outcome)


def test_missing_and_oversized_files_are_refused(read, tmp_path):
    for path in (tmp_path / "none.alist", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            ldpc.read_code(path)
    with pytest.raises(InputError, match="larger than the limit"):
        read(b" " * (files.MAX_BYTES + 1))


def test_a_scenario_finds_its_code_file_from_any_folder(tmp_path):
    folder = tmp_path / "my códigos: 1"
    folder.mkdir()
    (folder / "hamming.alist").write_text(alist(HAMMING))
    scenario = folder / "scenario.yaml"
    scenario.write_text("scheme: soft-nc\nsnr_db: 5\nparams: {code_file: hamming.alist}\n")
    results = cooprelay.simulate(scenario, trials=300, workers=1)
    assert results.scenario.params.code_file == str(folder / "hamming.alist")
    assert 0 < results.curve(metric="ber")[0].value < 0.1

    (folder / "hamming.alist").write_text("7 3\n3 four\n")
    done = command("simulate", scenario, "--workers", 1, cwd=tmp_path)
    assert done.returncode == 2
    assert "hamming.alist:2: 'four'" in done.stderr
