# SPDX-License-Identifier: GPL-3.0-or-later
"""Time, the advance and acknowledgements over many hops, and over networks of odd shapes."""

import itertools

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import Flow, Link, Network, Node, Slot
from gnuradio.cooprelay.air.hops import MAX_HOPS
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium
from gnuradio.cooprelay.model.routes import routes_from

from ..manual import GALLERY, rows_of
from ..odd_networks import BITS, SYMBOLS, Forwarder, Jammer

CHAIN = str(GALLERY / "chain.py")


def carried(folder, scheme, size, *words):
    data = np.random.default_rng(size).bytes(size)
    (folder / "in").write_bytes(data)
    assert main(["transfer", scheme, str(folder / "in"), str(folder / "out"), *words]) == 0
    return (folder / "out").read_bytes() == data


@pytest.mark.parametrize(
    ("hops", "size"), [(2, 20_000), (3, 20_000), (5, 9000), (8, 9000), (17, 2000)]
)
def test_a_file_crosses_a_chain(tmp_path, hops, size):
    assert carried(tmp_path, CHAIN, size, f"--set=hops={hops}")


def test_a_file_crosses_a_chain_without_lanes_and_along_a_line_of_positions(tmp_path):
    places = ", ".join(f"relay{n}: [{n / 5}, 0]" for n in range(1, 5))
    (tmp_path / "line.yaml").write_text(
        f"scheme: {CHAIN}\nsnr_db: 5\nparams: {{hops: 5}}\ngeometry: {{positions: {{{places}}}}}"
    )
    assert carried(tmp_path, str(tmp_path / "line.yaml"), 900, "--set=waveform.lanes=null")


def test_a_file_crosses_the_near_user_if_the_far_one_is_out_of_reach(tmp_path):
    wall = "--set=channels.source>far.blocked=true"
    assert carried(tmp_path, str(GALLERY / "noma.py"), 4000, "--flow=far", wall)


def test_a_transfer_gives_up_if_its_source_never_finds_the_master(tmp_path, capsys):
    scheme = str(GALLERY / "two_way.py")
    (tmp_path / "in").write_bytes(bytes(100))
    line = ["transfer", scheme, str(tmp_path / "in"), str(tmp_path / "out"), "--flow=at_a"]
    assert main([*line, "--give-up=9", "--set=channels.user_b>relay.blocked=true"]) == 1
    assert "has never received the time of user_a" in capsys.readouterr().err


def test_the_longest_chain_has_no_errors_and_a_longer_one_is_refused():
    steady = {"channels": {"all": {"fading": "none"}}, "medium": "waveform"}
    rows = rows_of(CHAIN, 15, 6, params={"hops": MAX_HOPS, "symbols": 32}, **steady)
    assert rows["ber"].value == 0
    with pytest.raises(
        cooprelay.InputError, match=f"destination is {MAX_HOPS + 1} hops from source"
    ):
        rows_of(CHAIN, 15, 6, params={"hops": MAX_HOPS + 1}, **steady)


def test_the_advance_is_found_along_a_chain():
    network = cooprelay.network(
        CHAIN, 20, hops=6, channels={"all": {"fading": "none", "delay": 83}}
    )
    medium = WaveformMedium(automatic_advance=True, note_bytes=16, turnaround=0.003, warm_up=40)
    flowgraph = cooprelay.WaveformFlowgraph(network, 1, range(8), medium)
    assert not flowgraph.run()["ber"].errors.any()
    found = [station.receiver.status().advance for station in flowgraph.stations.values()]
    assert [a + b for a, b in itertools.pairwise(found)] == pytest.approx([166] * 6, abs=4)


def pairs(links):
    """A link, and a jammer that listens in no slot."""
    kinds = {
        "source": lambda: Forwarder(),
        "destination": lambda: Forwarder("source"),
        "jammer": Jammer,
    }
    return Network(
        [Node(name, kind, 1e-4) for name, kind in kinds.items()],
        [Link("source", "destination", fading="none"), *links],
        [Slot(["source", "jammer"], "destination", SYMBOLS)],
        [Flow("source", "destination", BITS)],
    )


@pytest.mark.parametrize("hears_the_source", [True, False])
def test_a_node_that_only_sends_does_so_on_the_air(hears_the_source):
    loud = Link("jammer", "destination", (200,), fading="round")
    network = pairs([loud, *[Link("source", "jammer", fading="none")] * hears_the_source])
    link, air = (
        m.play(network, 1, range(60))["ber"].errors for m in (LinkMedium(), WaveformMedium())
    )
    assert link.mean() > BITS / 10
    assert air.mean() == pytest.approx(link.mean(), rel=0.25)


def test_a_node_that_no_link_joins_to_the_rest_is_refused_unless_the_time_is_shared():
    with pytest.raises(cooprelay.InputError, match="no chain of links joins jammer to source"):
        WaveformMedium().play(pairs([]), 1, range(2))
    assert not WaveformMedium(timing="shared").play(pairs([]), 1, range(2))["ber"].errors.any()


def test_a_route_has_the_strongest_weakest_link_that_any_has(rng):
    for _ in range(50):
        ends = list(itertools.permutations("abcde", 2))
        gains = dict(zip(ends, rng.lognormal(0, 2, 20) * (rng.random(20) < 0.4), strict=True))
        routes = routes_from("a", gains)
        for node in "bcde":
            others = set("bcde") - {node}
            ways = (
                ("a", *via, node) for n in range(4) for via in itertools.permutations(others, n)
            )
            best = max(min(map(gains.get, itertools.pairwise(way))) for way in ways)
            assert (routes[node].weakest if node in routes else 0) == best
            if best:
                assert min(map(gains.get, itertools.pairwise((*routes[node].via, node)))) > best / 4
