# SPDX-License-Identifier: GPL-3.0-or-later
import codecs

import pytest
from gnuradio.cooprelay import InputError, cli
from gnuradio.cooprelay.base import document
from gnuradio.cooprelay.experiment.loading import load_scenario, read_scenario, shipped_scenarios
from hypothesis import given, settings
from hypothesis import strategies as st

CLEAN = """\
scheme: dd-ofdm
snr_db: [5, 10, 15]
stop: {trials: 1000000}
params:
  modulation: 16qam
  gamma: 0.5
curves:
  no: {topology: no-direct}
  Δ: {}
"""


def load(tmp_path, text):
    path = tmp_path / "s.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_scenario(path)


SAME = {
    "BOM": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "trailing tabs": CLEAN.replace("\n", "\t\n"),
    "no-break spaces": CLEAN.replace("  ", "\xa0\xa0"),
    "letter case": CLEAN.replace("16qam", "16-QAM").replace("dd-ofdm", "DD-OFDM"),
    "full-width letters": CLEAN.replace("16qam", "\uff11\uff16\uff31\uff21\uff2d"),
    "exponents": CLEAN.replace("1000000", "1e6").replace("0.5", "5E-1"),
    "underscores": CLEAN.replace("1000000", "1_000_000"),
    "a range": CLEAN.replace("[5, 10, 15]", "5:5:15"),
    "a falling range": CLEAN.replace("[5, 10, 15]", "15:-5:5"),
    "a range in a list": CLEAN.replace("[5, 10, 15]", "[15, 5:5:10]"),
    "quotes": CLEAN.replace("0.5", '"0.5"'),
    "an empty curve": CLEAN.replace("Δ: {}", "Δ:"),
    "a merge": CLEAN.replace("{topology: no-direct}", "{<<: {topology: no-direct}}"),
}


@pytest.mark.parametrize("variant", SAME)
def test_files_as_people_save_them_mean_the_same(tmp_path, variant):
    scenario = load(tmp_path, SAME[variant])
    assert scenario == load(tmp_path, CLEAN)
    assert (scenario.values, scenario.stop.trials) == ((5, 10, 15), 10**6)
    assert list(scenario.curves) == ["no", "Δ"]
    assert scenario.curves["no"].modulation == "16qam"


BOMB = "a: &a [x,x,x,x,x,x,x,x,x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n"
    for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.5", "0,5"), r"s.yaml:6: gamma is '0,5'.*decimal point"),
        (CLEAN.replace("{}", "{gamma: 0,5}"), r":9: .*decimal comma"),
        (CLEAN.replace("1000000", "1,000,000"), r":3: .*thousands separator"),
        (CLEAN.replace("[5, 10, 15]", "2,5"), r":2: .*decimal point"),
        (CLEAN + "snr_db: 3\n", r":10: 'snr_db' is given twice, first at .*:2"),
        (CLEAN.replace("  gamma", "\tgamma"), r":6: .*tab"),
        (CLEAN.replace("gamma", "gama"), r":6: unknown parameter 'gama'. Did you mean 'gamma'"),
        (CLEAN.replace("curves", "curve"), r":7: unknown key 'curve'. Did you mean 'curves'"),
        (CLEAN.replace("dd-ofdm", "ofdm"), r":1: unknown scheme 'ofdm'. Did you mean 'dd-ofdm'"),
        (CLEAN.replace("16qam", "8psk"), r":5: modulation is '8psk', but must be one of qpsk, 16"),
        (CLEAN.replace("0.5", ".nan"), r":6: gamma is '.nan'"),
        (CLEAN.replace("1000000", "1.5"), r":3: trials is '1.5'.*whole number"),
        (CLEAN.replace("1000000", "1e999999999"), r":3: trials is"),
        (
            CLEAN.replace("{}", "{cp: 100, subcarriers: 64}"),
            r":9: cp is 100, but must be at most 64",
        ),
        (CLEAN.replace("[5, 10, 15]", "0:1e-9:10"), r":2: .*limit of 1000 points"),
        (CLEAN.replace("[5, 10, 15]", "5:0:10"), r":2: .*never leads"),
        (CLEAN.replace("[5, 10, 15]", "[]"), r":2: snr_db must have 1 to"),
        (CLEAN.replace("}\nparams", ", rel_error: 0.1}\nparams"), r":3: stop takes either"),
        (CLEAN + "sweep: {snr_db: [1, 2]}\n", r":10: snr_db takes its values outside sweep"),
        (CLEAN + "format: 5\n", r":10: format is 5, but this release reads up to 4"),
        (CLEAN.encode("cp1253"), r":9: byte 0xc4 is not Unicode text"),
        (CLEAN + "#" * 300_000, r"larger than the limit"),
        (BOMB, r"aliases expanded"),
        ("a: &a [*a]", r"aliases expanded"),
        ("a: " + "[" * 3000 + "]" * 3000, r"levels"),
        ('a: "\\UFFFFFFFF"', r":1: a number here is too large"),
        (CLEAN.replace(" [5, 10, 15]", "\n- 2,5\n- 5"), r":2: .*decimal point"),
        ("", r"must hold 'name: value' lines"),
        ("scheme: dd-ofdm", r"must give 'snr_db'"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("line", "doubted"),
    [
        ("geometry: {positions: {relay: [0,5, 0]}}", "s.yaml:3: 0,5 is read as two numbers"),
        ("geometry: {positions: {source: [0,0], relay: [0,5,0]}}", "x, y, z = [0, 5, 0]"),
        ("channels: {all: {taps: [1, 0,5]}}", "0,5 is read as two"),
        ("channels: {all: {taps: [1,0,05]}}", "0,05 is read as two"),
        ("geometry: {positions: {relay: [0.5,0]}}", None),
        ("geometry: {positions: {relay: [0, 5, 0]}}", None),
        ("geometry: {positions: {source: [0,0,1], relay: [1,5,2]}}", None),
        ("channels: {all: {taps: [4,2,1, 1]}}", None),
        ("channels: {all: {taps: [2,1, 0.5]}}", None),
    ],
)
def test_a_comma_that_may_be_a_decimal_one_gets_a_notice(tmp_path, caplog, line, doubted):
    load(tmp_path, f"scheme: classic\nsnr_db: [5,10]\n{line}\n")
    said = [text for text in caplog.messages if "comma" in text]
    assert [doubted in text for text in said] == [True] * bool(doubted)


def test_so_does_one_in_an_option(caplog):
    words = ["simulate", "two-hop", "--snr", "2,5, 10", "--set", "channels.all.taps=[1, 0,5]"]
    assert cli.options.sweep_scenario(cli.parse_arguments(words)).values == (2, 5, 10)
    assert "--snr: 2,5 is read as two" in caplog.text
    assert "--set:1: 0,5 is read as two" in caplog.text


def test_a_fractional_range_keeps_its_decimals():
    scenario = load_scenario({"scheme": "dd-ofdm", "snr_db": 20, "sweep": {"gamma": "0.1:0.1:0.4"}})
    assert scenario.values == (0.1, 0.2, 0.3, 0.4)
    assert scenario.point("dd-ofdm", 0.3).params.gamma == 0.3


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_shipped_scenario_reads_back_from_its_resolved_form(name):
    scenario = load_scenario(name)
    assert read_scenario(name, document.parse(scenario.to_yaml(), name)) == scenario


def test_a_tour_goes_on_the_air_without_its_bounds_but_a_chosen_bound_is_refused(caplog):
    assert "perfect relays" not in load_scenario("ciod", medium="waveform").curves
    assert "perfect relays" in caplog.text
    with pytest.raises(InputError, match="only on the link medium"):
        load_scenario("ciod", medium="waveform", params={"relay_decisions": "perfect"})


PIECES = st.sampled_from([*"[]{}:,-&*!#'\"\t\n ?|>%0e.\0", "null", "sweep: ", "params: ", "link: "])


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 12), PIECES), max_size=3))
def test_any_damage_gives_a_scenario_or_one_clear_error(tmp_path_factory, edits):
    text = CLEAN
    for at, removed, piece in edits:
        text = text[:at] + piece + text[at + removed :]
    try:
        assert load(tmp_path_factory.getbasetemp(), text).curves
    except InputError as error:
        assert "\n" not in str(error)
