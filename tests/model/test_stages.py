# SPDX-License-Identifier: GPL-3.0-or-later
"""A stock node rebuilt in Python from its stages decides as the stock one does."""

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import PythonNode, kernels

from ..helpers import TINY_PARAMS

pytestmark = pytest.mark.timeout(120)


class OfdmDestination(PythonNode):
    """Only the detector is written here."""

    def prepare(self):
        config = self.config
        self.demodulate = self.stage(cooprelay.ofdm_demodulator(config.subcarriers, config.prefix))
        self.merge = self.stage(cooprelay.dd_ofdm_virtual_channel(config))
        self.order = kernels.Interleaver.block(config.interleaver_rows, config.interleaver_columns)
        self.decoder = kernels.ViterbiDecoder(config.code)

    def receive(self, heard):
        self.merged = self.merge(self.demodulate(heard))

    def close_round(self):
        channel = self.merged["source"].channel[:, None]
        matched = channel.conj() * self.merged.samples.reshape(self.lanes, -1, channel.shape[-1])
        llrs = np.stack([matched.real, matched.imag], axis=-1)
        blocks = llrs.reshape(self.lanes, -1, len(self.order.inverse))
        return self.decoder.decode(blocks[..., self.order.inverse].reshape(self.lanes, -1))


class CiodDestination(PythonNode):
    def prepare(self):
        listener = cooprelay.ciod_listener.destination
        self.detect = self.stage(cooprelay.ciod_detector(self.config, listener))

    def receive(self, heard):
        if heard.samples.size:
            self.bits = self.detect(heard)

    def close_round(self):
        return self.bits


class CancellingRelay(PythonNode):
    def prepare(self):
        code = cooprelay.concatenated_code()
        self.chain = [
            self.stage(block)
            for block in (
                cooprelay.qr_canceller(),
                cooprelay.soft_demapper(2),
                cooprelay.concatenated_decoder(code, early_stop=True),
                cooprelay.concatenated_encoder(code),
                cooprelay.mapper(2),
            )
        ]

    def receive(self, heard):
        for stage in self.chain:
            heard = stage(heard)
        self.symbols = heard

    def transmit(self, slot):
        return self.symbols


class AmplifyingRelay(PythonNode):
    def prepare(self):
        self.amplify = self.stage(cooprelay.turbo_combining_amplifier(self.config, 0))

    def receive(self, heard):
        if heard.slot == 0:
            self.packet = self.amplify(heard)

    def transmit(self, slot):
        return self.packet


class SoftUser(PythonNode):
    def prepare(self):
        table = cooprelay.look_up_table(self.config)
        self.form = self.stage(cooprelay.soft_nc_llr_former(self.config, table))
        self.combine = self.stage(cooprelay.network_decoder())
        self.decoder = kernels.LdpcDecoder(self.config.code, self.config.decoding)

    def open_round(self):
        self.codeword = self.config.code.encode(self.payload)
        self.publish("codeword", self.codeword)
        self.combine(self.codeword, "own")

    def transmit(self, slot):
        return kernels.Qam(1).map(self.codeword)

    def receive(self, heard):
        self.llrs = self.combine(self.form(heard))

    def close_round(self):
        self.publish("decided_codeword", self.decoder.codewords(self.llrs))
        return self.decoder.decode(self.llrs)


CASES = {
    "dd-ofdm": (8, TINY_PARAMS, "destination", OfdmDestination),
    "ciod": (8, {"relays": 3}, "destination", CiodDestination),
    "virtual-fd": (0, {"frames": 4}, "relay1", CancellingRelay),
    "turbo-combining": (-3, {"relays": ["af"], "coded_bits": 256}, "relay1", AmplifyingRelay),
    "soft-nc": (-2, {"p": 11, "training_frames": 8}, "user_a", SoftUser),
}


@pytest.mark.parametrize("scheme", CASES)
def test_a_node_of_stages_errs_in_the_same_trials(scheme):
    snr_db, params, name, own = CASES[scheme]
    network = cooprelay.network(scheme, snr_db, **params)
    stock, rebuilt = (
        cooprelay.LinkFlowgraph(network, 1, range(200), replace).run()
        for replace in ({}, {name: own})
    )
    for metric in (each for each in stock if each != "throughput"):
        failed = stock[metric].errors > 0
        assert failed.sum() > 15
        # dd-ofdm's LLRs have another scale here, and are rounded otherwise.
        differing = np.count_nonzero(failed != (rebuilt[metric].errors > 0))
        assert differing <= 2 * (scheme == "dd-ofdm"), metric


@pytest.mark.parametrize("scheme", CASES)
def test_a_node_of_stages_is_fit_for_the_air(scheme):
    _, params, name, own = CASES[scheme]
    found = cooprelay.check({"scheme": scheme, "snr_db": 0, "params": params, "nodes": {name: own}})
    assert [each.text for each in found if not each.holds] == []


def run_in_a_relay(step):
    results = []

    class Relay(PythonNode):
        def receive(self, heard):
            results.append(step(self, heard))

    network = cooprelay.network("two-hop", 30, symbols=16)
    cooprelay.LinkFlowgraph(network, 1, range(3), {"relay": Relay}).run()
    return results[0]


def test_flags_pass_along_a_chain_and_keywords_reach_a_stage():
    def check(node, _heard):
        frames = kernels.append_crc(np.ones((3, 16), int))
        frames[1, 0] = 0
        assert kernels.crc_passes(frames).tolist() == [True, False, True]
        checked = node.stage(cooprelay.crc_checker(16))(frames)
        return node.stage(cooprelay.mapper(1))(np.zeros((3, 16), bool), like=checked)

    symbols = run_in_a_relay(check)
    assert symbols.active.tolist() == [True, False, True]
    np.testing.assert_array_equal(symbols, np.ones((3, 16)))
    assert (symbols.real > 0).all() and (2 * symbols - symbols)[0, 0] == symbols[0, 0] == 1

    def decode(node, _heard):
        code = cooprelay.trellis_code(polynomials=["7", "5"], info_bits=4)
        decoder = node.stage(cooprelay.bcjr_decoder(code))
        return decoder(np.zeros((3, code.coded_bits)), prior=np.tile([9.0, -9], (3, 2)))

    assert run_in_a_relay(decode).values.tolist() == [[0, 1, 0, 1]] * 3


@pytest.mark.parametrize(
    ("port", "message"), [("in", "mapper refuses this: .*u8vector"), ("rx", "no input 'rx'")]
)
def test_what_a_stage_refuses_is_raised_in_the_nodes_code(port, message):
    with pytest.raises(ValueError, match=message):
        run_in_a_relay(lambda node, heard: node.stage(cooprelay.mapper(2))(heard, port))
