# SPDX-License-Identifier: GPL-3.0-or-later
"""Files near the size limit, on which a reader that took quadratic time would meet the timeout."""

import zipfile

import pytest
from gnuradio.cooprelay import InputError
from gnuradio.cooprelay.base import document
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.ldpc.files import read_code
from gnuradio.cooprelay.recording.dataset import Dataset
from gnuradio.cooprelay.recording.sigmf_files import find_recordings
from gnuradio.cooprelay.testbed.settings import load_testbed

from .recording.helpers import write_capture

pytestmark = pytest.mark.timeout(60)

MANY = document.MAX_BYTES - 1000
HEAD = "scheme: two-hop\nsnr_db: 10\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file.yaml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [f"scheme: two-hop\nsnr_db:{' ' * MANY}10\n", f"scheme: two-hop\nsnr_db: 10.{'0' * MANY}\n"],
    ids=["spaces", "decimals"],
)
def test_a_long_scenario_is_read(saved, text):
    assert load_scenario(saved(text)).values == (10,)


REFUSED = {
    "digits": (f"{HEAD}seed: {'9' * MANY}", "seed is '999"),
    "a version": (f"%YAML 1.{'9' * MANY}\n---\n{HEAD}", "too large"),
    "brackets": (f"a: [{('[' * 300 + ']' * 300 + ',') * 400}]", "deeper than the limit"),
    "aliases of a long text": (
        f"scheme: two-hop\nsnr_db: [&a 1.{'0' * 180_000}{', *a' * 19_000}]",
        "characters",
    ),
    "ranges": (f"scheme: two-hop\nsnr_db: [&a 0:0.1:99{', *a' * 19_000}]", "1 to 1000 points"),
    "a link": (f"{HEAD}channels:\n  ? {'a-' * (MANY // 4)}{' ' * (MANY // 2)}b\n  : {{}}", "like"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_long_scenario_is_refused_in_a_short_message(saved, case):
    text, message = REFUSED[case]
    with pytest.raises(InputError, match=message) as refusal:
        load_scenario(saved(text))
    assert len(str(refusal.value)) < 500


def test_defaults_are_not_read_again_for_roles_without_end(saved):
    device = f"type=cooprelay,serial=a{',b' * 500}"
    roles = ", ".join(f"r{number}" for number in range(15_000))
    text = f"frequency: 1e9\ndefaults: {{tx_gain: 0, device: '{device}'}}\nroles: {{{roles}}}"
    with pytest.raises(InputError, match="roles has 15000 entries, but the limit is 256"):
        load_testbed(saved(text))


def test_empty_columns_do_not_each_look_through_the_next_line(saved):
    text = f"30000 1\n1 1\n{'0 ' * 29_999}1\n1\n{'1 ' * 500_000}"
    with pytest.raises(InputError, match="column 30000 lists 500000 ones"):
        read_code(saved(text, "h.alist"))


def test_a_huge_integer_matters_only_in_a_field_that_is_used(tmp_path):
    meta = write_capture(tmp_path / "x", bytes(80), author="?")
    text = meta.read_text().replace('"?"', "9" * 10**7)
    meta.write_text(text)
    assert len(Dataset(meta)) == 10
    meta.write_text(text.replace("core:author", "core:offset"))
    with pytest.raises(InputError, match="core:offset is inf"):
        Dataset(meta)


def test_deeply_nested_metadata_is_refused(saved):
    with pytest.raises(InputError, match="not JSON"):
        Dataset(saved("[" * 10**6, "x.sigmf-meta"))


def test_an_archive_with_endless_folder_names_is_searched(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w") as archive:
        for number in range(50):
            archive.writestr("a/" * 30_000 + str(number), "")
        archive.writestr("x.sigmf-meta", "")
    assert [path.name for path in find_recordings(tmp_path / "a.sigmf.zip")] == ["x.sigmf-meta"]
