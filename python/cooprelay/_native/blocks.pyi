# Written by `./run generate` from the bindings.
"""
The GNU Radio blocks.
"""
from __future__ import annotations
import gnuradio.fec.fec_python
import gnuradio.gr.gr_python
import numpy
import numpy.typing
import pmt.pmt_python
import typing
_Read = typing.TypeVar("_Read")
_Assigned = typing.TypeVar("_Assigned")
class _Field(typing.Generic[_Read, _Assigned]):
    def __get__(self, holder: object, kind: object = None) -> _Read: ...
    def __set__(self, holder: object, value: _Assigned) -> None: ...
class _block_runner:
    """
    Runs a block outside any flowgraph.
    """
    def __init__(self, block: message_block) -> None:
        ...
    def run(self, port: str, message: pmt.pmt_python.pmt_base) -> dict[str, list[pmt.pmt_python.pmt_base]]:
        """
        Give the block a message, and return what it published, by port.
        """
class _common_signal:
    """
    One signal that a slot's senders all send, each filtered.
    """
class _driver_guard(gnuradio.gr.gr_python.sync_block):
    """
    Stands in a flowgraph for a driver's source or sink, and ends its stream if that throws.
    """
    def __init__(self, driver: gnuradio.gr.gr_python.sync_block) -> None:
        ...
    def failure(self) -> str | None:
        """
        What the driver threw first, or None.
        """
    def most_at_once(self) -> int:
        """
        The most samples of one call so far. A USRP's source gives a packet in each.
        """
class _node_socket(message_block):
    """
    Holds a node that can be exchanged.
    """
    def __init__(self, block: message_block, slots: int) -> None:
        ...
    def plug(self, block: message_block) -> None:
        """
        Use this one from the next round on.
        """
class _propagation:
    """
    The link medium's fading, without any node.
    """
    def __init__(self, network: network_config, seed: int, tilted: bool) -> None:
        ...
    def channel(self, sender: int, receiver: int, first: int, lanes: int, slot: int, length: int) -> numpy.typing.NDArray[typing.Any]:
        ...
    def round_weights(self, first: int, lanes: int) -> numpy.typing.NDArray[numpy.float64]:
        ...
    def take_weights(self, lanes: int) -> numpy.typing.NDArray[numpy.float64]:
        ...
class _python_node(node):
    """
    A `node` that calls a Python object.
    """
    def __init__(self, name: str, network: network_config, number: int, payload_bits: list[int], outputs: list[str], driver: typing.Any) -> None:
        ...
class _recent_messages(message_block):
    """
    Keeps the latest `count` messages on `in`.
    """
    def __init__(self, count: int) -> None:
        ...
    def take(self) -> list[pmt.pmt_python.pmt_base]:
        """
        Return them, oldest first, and forget them.
        """
class _reception:
    """
    What a node heard in one slot.
    """
    def __init__(self, pdu: pmt.pmt_python.pmt_base) -> None:
        ...
    def matched(self, nodes: list[int]) -> tuple[typing.Any, ...]:
        """
        Σ conj(h)·y/σ² and Σ |h|²/σ², flat.
        """
    def samples(self) -> numpy.typing.NDArray[typing.Any]:
        ...
    def senders(self) -> dict[typing.Any, typing.Any]:
        """
        By number: antennas, bins, channel, active and control.
        """
    def to_pdu(self) -> pmt.pmt_python.pmt_base:
        ...
    @property
    def noise(self) -> float:
        ...
    @property
    def segment_lanes(self) -> int:
        ...
    @property
    def shape(self) -> tuple[int, int, int]:
        ...
    @property
    def slot(self) -> int:
        ...
class _sizes:
    """
    The C++ constants that Python needs too.
    """
    check_bits: typing.ClassVar[int] = 22
    count_bits: typing.ClassVar[int] = 10
    frame_numbers: typing.ClassVar[int] = 1024
    header_bits: typing.ClassVar[int] = 64
    max_air_lanes: typing.ClassVar[int] = 4096
    max_antennas: typing.ClassVar[int] = 4
    max_controls: typing.ClassVar[int] = 1023
    max_lanes: typing.ClassVar[int] = 65536
    max_message_values: typing.ClassVar[int] = 16777216
    max_nodes: typing.ClassVar[int] = 64
    max_trial_rounds: typing.ClassVar[int] = 1048576
    pilot_spacing: typing.ClassVar[int] = 4000
    samples_per_symbol: typing.ClassVar[int] = 2
    segment_lanes: typing.ClassVar[int] = 64
    segment_payload: typing.ClassVar[int] = 16384
    smallest_packet_bits: typing.ClassVar[int] = 256
    subcarriers: typing.ClassVar[int] = 128
    tone_grid: typing.ClassVar[int] = 64
    turnaround_margin: typing.ClassVar[int] = 72
class air_config:
    """
    A network on the air. A sample here is one of the radio's: half a symbol.
    
    network: the nodes, links and slots
    prefix: cyclic prefix of the nodes' own blocks, in symbols, if the network has
        a DFT size
    master: the node whose clock and carrier all others follow
    end_nodes: the nodes that write notes; the others repeat them
    sample_rate: Hz; the signal fills half of it
    frequency: the carrier in Hz; 0 if it says nothing about the sample clock
    tolerance: the largest carrier offset that is searched for, in Hz
    turnaround: samples of silence before every slot
    guard: samples of cyclic prefix
    shared_time: the grid follows from the devices' time, not from a beacon
    amplitude: RMS of a slot of unit power, as a share of full scale
    advance: samples by which bursts are sent early
    header_repeats: repetitions of the header and control values, 2 to 32
    note_bytes: the size of a note, up to 64; 0 leaves the notes' slots out
    automatic_gain: scale receptions to the links' mean gains
    start_delay: samples from the first one received to the first round
    first_round: the first round's number
    rounds: how many to play; 0 plays until the flowgraph stops
    automatic_advance: find the radio's delay, starting from `advance`
    lanes: trials side by side in each round; 0 is one, in a signal whose notes have
        slots of their own
    signature: 15 bytes that say what this node runs, or none. They are sent in
        place of absent notes, which must then have 16 bytes or more
    repeating_ends: end nodes that repeat notes too
    hops: [node], how far each is from the master; empty if all are within 2
    note_ranks: [end][node]; a node passes on that end's notes if it has them from a
        node of a lower rank. If empty, it repeats only what it hears from the end
    lead_in: zeros ahead of a burst for a radio, in which its amplifier settles
    phase_tone: send and follow a tone that shows the oscillators' phase noise
    """
    advance: float
    amplitude: float
    automatic_advance: bool
    automatic_gain: bool
    end_nodes: list[int]
    first_round: int
    frequency: float
    guard: int
    header_repeats: int
    hops: list[int]
    lanes: int
    lead_in: int
    master: int
    network: network_config
    note_bytes: int
    note_ranks: list[list[int]]
    phase_tone: bool
    prefix: int
    repeating_ends: list[int]
    rounds: int
    sample_rate: float
    shared_time: bool
    signature: list[int]
    start_delay: int
    tolerance: float
    turnaround: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
    def _set_common_signal(self, signal: _common_signal) -> None:
        """
        Let receivers take out the distortion of each sender of this signal.
        """
    def air_time(self) -> air_time:
        """
        What those samples are spent on.
        """
    def ample_lanes(self, longest_round: int, longest_slot: int) -> int:
        """
        The fewest lanes that carry 5/6 of what any number could.
        
        Fewer are taken, but one at least, if a round or a slot would have more samples.
        """
    def channel_taps(self) -> int:
        """
        The taps of each estimate on the port `channels`.
        """
    def fullest_lanes(self, longest_round: int) -> int:
        """
        The lanes that carry most in rounds of at most so many samples; 0 if none fit.
        """
    def round_samples(self) -> int:
        """
        Samples from the start of one round to the next.
        """
    def slot_openings(self) -> list[int]:
        """
        For each slot, the samples from the master's first turn to the middle of the
        silence before it.
        """
class air_path:
    """
    One direction between two nodes, for `block_fading`.
    
    link: a `link_config`, whose taps are a symbol, or two samples, apart
    delay: in samples
    """
    delay: int
    link: link_config
    def __init__(self, **fields: typing.Any) -> None:
        ...
class air_receiver(gnuradio.gr.gr_python.sync_block, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Keeps the slot grid of node number `node`, and turns samples into its
    receptions.
    
    Inputs: a complex stream per receive antenna, whose samples and `rx_time` tags
        are its only clock
    rx (out): each slot's reception, [antenna][lane][sample], for the node
    timing (out): for the node's `air_transmitter`
    bursts (out): a dictionary of measurements for each burst heard
    notes (out): the other end nodes' notes
    channels (out): each round's estimates, [sender][receive][transmit][tap], with
        `noise` by sender, which is 0 for one that was not heard
    """
    def __init__(self, config: air_config, node: int) -> None:
        ...
    def set_bulletin(self, bytes: list[int]) -> None:
        """
        Give 14 bytes for the other nodes' `bulletins`, or none.
        """
    def status(self) -> air_receiver_status:
        """
        A copy of the counts and estimates so far.
        """
class air_receiver_status:
    """
    What an air receiver has heard so far.
    
    locked: whether it has the slot grid
    round, rounds: the latest round that was opened, and how many were
    bursts: bursts heard, from any node
    bad_headers: bursts whose header or control values were too weak
    foreign_bursts: bursts from a network with another schedule
    missed_slots: slots touched by a gap or a NaN
    gaps: breaks in the stream of samples
    acquisitions: how often it has found the grid
    offset_hz: the master's carrier against this node's
    drift_ppm: this node's sample clock against the master's
    own_delay: samples from sending to hearing itself, which is the right
        `advance`; NaN until measured
    snr_db: [sender], smoothed; NaN if never heard
    heard: [sender], bursts heard
    snr_sums: [sender], the sum of their SNRs as ratios
    power_sums: [sender], the sum of their powers, of full scale
    level, noise_floor: the stream's mean power of late, and that at its quietest
        times, of full scale; NaN for the first quarter of a second
    clipped_share: the share of that time with samples at full scale
    spoilt_rounds: rounds that were lost to this host's own faults
    seconds: the stream's length so far, with its gaps
    advance: the one in use, in samples
    knows_advance: whether that was given, or has been found
    round_trip_error: samples by which a round trip stays off, because another
        node was given a wrong advance
    stale_rounds: rounds kept from a node that had fallen behind
    clipped_bursts: bursts heard with a sample at full scale
    mirrored_bursts: bursts readable only with I and Q swapped
    turns_due: [relay], its turns for a payload to this node
    turns_kept: [relay], those that were heard, or silent by choice
    runs: a `master_run` for each start of the master
    settled_round, heard_round: those of the latest run
    signatures: [node], the latest that came from it; empty if none has
    bulletins: [node], the latest that came from it; empty if none has lately
    foreign_nodes: the senders of the foreign bursts, as they number themselves
    """
    @property
    def acquisitions(self) -> int:
        ...
    @property
    def advance(self) -> float:
        ...
    @property
    def bad_headers(self) -> int:
        ...
    @property
    def bulletins(self) -> list[list[int]]:
        ...
    @property
    def bursts(self) -> int:
        ...
    @property
    def clipped_bursts(self) -> int:
        ...
    @property
    def clipped_share(self) -> float:
        ...
    @property
    def drift_ppm(self) -> float:
        ...
    @property
    def foreign_bursts(self) -> int:
        ...
    @property
    def foreign_nodes(self) -> list[int]:
        ...
    @property
    def gaps(self) -> int:
        ...
    @property
    def heard(self) -> list[int]:
        ...
    @property
    def heard_round(self) -> int | None:
        ...
    @property
    def knows_advance(self) -> bool:
        ...
    @property
    def level(self) -> float:
        ...
    @property
    def locked(self) -> bool:
        ...
    @property
    def mirrored_bursts(self) -> int:
        ...
    @property
    def missed_slots(self) -> int:
        ...
    @property
    def noise_floor(self) -> float:
        ...
    @property
    def offset_hz(self) -> float:
        ...
    @property
    def own_delay(self) -> float:
        ...
    @property
    def power_sums(self) -> list[float]:
        ...
    @property
    def round(self) -> int:
        ...
    @property
    def round_trip_error(self) -> float:
        ...
    @property
    def rounds(self) -> int:
        ...
    @property
    def runs(self) -> list[master_run]:
        ...
    @property
    def seconds(self) -> float:
        ...
    @property
    def settled_round(self) -> int | None:
        ...
    @property
    def signatures(self) -> list[list[int]]:
        ...
    @property
    def snr_db(self) -> list[float]:
        ...
    @property
    def snr_sums(self) -> list[float]:
        ...
    @property
    def spoilt_rounds(self) -> int:
        ...
    @property
    def stale_rounds(self) -> int:
        ...
    @property
    def turns_due(self) -> list[int]:
        ...
    @property
    def turns_kept(self) -> list[int]:
        ...
class air_time:
    """
    The samples of a round, by what they are spent on.
    
    payload: with its cyclic prefixes
    training: chirps, headers and pilots
    controls: the schemes' control values, and which lanes are silent
    notes: the end nodes' notes, and their repeats
    waiting: turnarounds, and the gaps between segments
    """
    @property
    def controls(self) -> int:
        ...
    @property
    def notes(self) -> int:
        ...
    @property
    def payload(self) -> int:
        ...
    @property
    def training(self) -> int:
        ...
    @property
    def waiting(self) -> int:
        ...
class air_transmitter(gnuradio.gr.gr_python.sync_block, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Puts the bursts of node number `node` on the air.
    
    tx (in): the node's bursts, [antenna][lane][sample]
    timing (in): when to send, from the node's `air_receiver`
    note_request (out), note (in): with notes, it asks once a round, and waits
        for the answer if `note` is connected
    Outputs: a complex stream per transmit antenna; a burst's first sample has the
        tags `tx_time` and `packet_len`
    
    `continuous` fills the time between bursts with zeros, so that channel models
    can stand in for radios. `record` keeps costs().
    """
    def __init__(self, config: air_config, node: int, continuous: bool = False, record: bool = False) -> None:
        ...
    def costs(self) -> ledger:
        """
        The `ledger` of its payloads. Needs `record`.
        """
    def status(self) -> air_transmitter_status:
        """
        A copy of the counts so far.
        """
    def used_slots(self) -> numpy.typing.NDArray[numpy.uint64]:
        """
        trial·slots + slot of each lane in which a payload was sent. Needs `record`.
        """
class air_transmitter_status:
    """
    What an air transmitter has sent so far.
    
    bursts: bursts sent
    late: bursts dropped, because the node answered after their time
    limited: bursts scaled down to stay within full scale
    rejected: malformed messages
    unanswered: receptions that the node has yet to answer; 0 if continuous
    """
    @property
    def bursts(self) -> int:
        ...
    @property
    def late(self) -> int:
        ...
    @property
    def limited(self) -> int:
        ...
    @property
    def rejected(self) -> int:
        ...
    @property
    def unanswered(self) -> int:
        ...
class bcjr_decoder(stage):
    """
    Soft-in soft-out decoding, as by `kernels.BcjrDecoder`.
    
    in: LLRs, [frame][coded_bits]; the metadata may hold `prior`, the LLRs of the
        information bits
    out: as `output` says, bits or LLRs [frame][info_bits], or LLRs
        [frame][coded_bits]
    """
    def __init__(self, code: trellis_code, metric: bcjr_metric | str = ..., output: bcjr_output | str = ...) -> None:
        ...
class bcjr_metric:
    """
    How the paths through a trellis add up.
    
    max_log: takes the best one; the outputs scale with the inputs
    log_map: exactly; the inputs must be true LLRs
    max_log_int16: faster; max_log on inputs rounded to 1/32 and clipped to ±64
    
    Members:
    
      max_log
    
      log_map
    
      max_log_int16
    """
    __members__: typing.ClassVar[dict[str, bcjr_metric]]  # value = {'max_log': <bcjr_metric.max_log: 0>, 'log_map': <bcjr_metric.log_map: 1>, 'max_log_int16': <bcjr_metric.max_log_int16: 2>}
    log_map: typing.ClassVar[bcjr_metric]  # value = <bcjr_metric.log_map: 1>
    max_log: typing.ClassVar[bcjr_metric]  # value = <bcjr_metric.max_log: 0>
    max_log_int16: typing.ClassVar[bcjr_metric]  # value = <bcjr_metric.max_log_int16: 2>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class bcjr_output:
    """
    What a `bcjr_decoder` publishes.
    
    bits: the more likely value of each information bit
    info_extrinsic: LLRs of the information bits, each without its own prior
    coded_extrinsic: LLRs of the coded bits, each without its own input
    
    Members:
    
      bits
    
      info_extrinsic
    
      coded_extrinsic
    """
    __members__: typing.ClassVar[dict[str, bcjr_output]]  # value = {'bits': <bcjr_output.bits: 0>, 'info_extrinsic': <bcjr_output.info_extrinsic: 1>, 'coded_extrinsic': <bcjr_output.coded_extrinsic: 2>}
    bits: typing.ClassVar[bcjr_output]  # value = <bcjr_output.bits: 0>
    coded_extrinsic: typing.ClassVar[bcjr_output]  # value = <bcjr_output.coded_extrinsic: 2>
    info_extrinsic: typing.ClassVar[bcjr_output]  # value = <bcjr_output.info_extrinsic: 1>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class block_fading(gnuradio.gr.gr_python.sync_block, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Fading along `paths`. It holds for a round or a slot, or moves with their Doppler shift.
    
    Inputs: a complex stream for each transmit antenna of all nodes, in order
    Outputs: the same for their receive antennas, on the master's clock
    
    All lanes of round r have the link medium's draws for trial r - `warm_up`.
    """
    def __init__(self, config: air_config, paths: list[air_path], seed: int, warm_up: int = 0) -> None:
        ...
    def set_paths(self, paths: list[air_path]) -> None:
        """
        Take other gains at once. No path may be longer than the longest so far.
        """
class ciod_config:
    """
    Successive relaying with a coordinate interleaved orthogonal design.
    
    relays: N, up to 8
    bits_per_symbol: 2, 4 or 6
    symbols_per_slot: the positions in a slot, each with pairs of its own
    rotation: θ in radians; atan(2)/2 by default
    perfect_relays: a bound, in which the relays forward the payload itself
    reports_trust: each burst of a relay says up to which SNR it deserves trust
    ranks_by_both_hops: rank by min(k·|h_SR|², 2·|h_RD|²); the destination sends
        zeros in slot 0, on which the relays measure h_RD
    coordinate_worth: k for both, above 0 and up to 1
    pairs (read-only): N - 1, for each position
    payload_bits (read-only): a round's, as [position][pair][symbol][bit]
    source, destination, first_relay: node numbers; the other relays follow
    """
    destination: typing.ClassVar[int] = 1
    first_relay: typing.ClassVar[int] = 2
    source: typing.ClassVar[int] = 0
    bits_per_symbol: int
    coordinate_worth: float
    perfect_relays: bool
    ranks_by_both_hops: bool
    relays: int
    reports_trust: bool
    rotation: float
    symbols_per_slot: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
    @property
    def pairs(self) -> int:
        ...
    @property
    def payload_bits(self) -> int:
        ...
class ciod_coordinate_detector(message_block):
    """
    The strongest relay's detector (16): a pair from its odd half alone.
    
    in: receptions; it answers those of the source's slots
    out: bits, or max-log LLRs if `soft`, [lane][position][symbol][bit]; empty if
        nothing was heard
    """
    def __init__(self, config: ciod_config, soft: bool = False) -> None:
        ...
class ciod_destination(node):
    """
    A `node` that detects symbol by symbol, from both halves of each pair.
    
    decided (out): bits, [lane][position][pair][symbol][bit]
    symbols (out): equalised rotated symbols, [lane][position][pair][symbol]
    ranks (out): each relay's rank from 0, [relay][lane]
    """
    def __init__(self, config: ciod_config) -> None:
        ...
class ciod_detector(message_block):
    """
    Single-symbol ML detection (43) from both halves.
    
    in: a round's receptions
    out: bits, or max-log LLRs if `soft`, [lane][position][pair][symbol][bit]; a
        PDU for each pair at a relay, and for each round at the destination
    """
    def __init__(self, config: ciod_config, listener: ciod_listener | str, soft: bool = False) -> None:
        ...
class ciod_half:
    """
    The two coordinate-interleaved symbols (4) of a rotated pair (s1, s2).
    
    odd: Re s1 + j·Im s2
    even: Re s2 + j·Im s1
    
    Members:
    
      odd
    
      even
    """
    __members__: typing.ClassVar[dict[str, ciod_half]]  # value = {'odd': <ciod_half.odd: 0>, 'even': <ciod_half.even: 1>}
    even: typing.ClassVar[ciod_half]  # value = <ciod_half.even: 1>
    odd: typing.ClassVar[ciod_half]  # value = <ciod_half.odd: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class ciod_interleaver(message_block):
    """
    Bits to one `half` (4) of each pair of rotated QAM symbols.
    
    in: bits, [lane][position][pair][symbol][bit], with `slots` pairs at each
        position
    out: one PDU for each of those pairs, complex [lane][position]
    """
    def __init__(self, config: ciod_config, half: ciod_half | str, slots: int = 1) -> None:
        ...
class ciod_listener:
    """
    Where a `ciod_detector` sits.
    
    relay: hears a pair from the source and the strongest relay
    destination: hears it from two relays
    
    Members:
    
      relay
    
      destination
    """
    __members__: typing.ClassVar[dict[str, ciod_listener]]  # value = {'relay': <ciod_listener.relay: 0>, 'destination': <ciod_listener.destination: 1>}
    destination: typing.ClassVar[ciod_listener]  # value = <ciod_listener.destination: 1>
    relay: typing.ClassVar[ciod_listener]  # value = <ciod_listener.relay: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class ciod_relay(node):
    """
    A `node` that reports its gain, and forwards in the turn that its rank gives it.
    It decides each pair, and cancels the other relays with those decisions.
    
    `index` counts the relays from 0, and only breaks ties. Beside `rx` and `tx` it
    has `request` and `payload` only under `perfect_relays`.
    """
    def __init__(self, config: ciod_config, index: int) -> None:
        ...
class ciod_source(node):
    """
    A `node` that sends the odd half of each pair of symbols.
    
    payload (in): bits, [lane][position][pair][symbol][bit]
    """
    def __init__(self, config: ciod_config) -> None:
        ...
class ciod_subtractor(message_block):
    """
    Cancels another relay that sends at once with the source.
    
    in: a relay's receptions; one of a shared slot waits for `known`
    known (in): the half that the other relay is thought to send, complex
        [lane][position], with the metadata of the slot before
    out: the receptions, less that half times its channel
    """
    def __init__(self, config: ciod_config) -> None:
        ...
class ciod_turn_gate(message_block):
    """
    Gives a chain of stages the turns of relay `index`, counted from 0.
    
    heard (in): receptions, from which it makes the report and the ranking
    in: a half, complex [lane][position], with the metadata of the reception that
        it stems from
    out: bursts: the report, and then each half in those lanes where this relay is
        next to send
    """
    def __init__(self, config: ciod_config, index: int) -> None:
        ...
class clock_config:
    """
    How one stream's clock is off. The fields act in this order.
    
    input_offset: a frequency shift, in cycles per input sample
    delay: in input samples; negative makes the signal early
    epsilon: input samples per output sample
    output_offset: a frequency shift, in cycles per output sample
    noise_voltage: RMS of the added complex noise
    seed: of that noise
    """
    delay: int
    epsilon: float
    input_offset: float
    noise_voltage: float
    output_offset: float
    seed: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
class clock_model(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A radio's sample clock, carrier and noise: one complex stream in, one out.
    
    Tags do not pass. Distortion stays below -95 dB, if the signal between the two
    frequency shifts lies within 0.28 cycles per sample.
    """
    def __init__(self, config: clock_config) -> None:
        ...
    def set_noise_voltage(self, voltage: float) -> None:
        """
        Set the RMS of the added noise.
        """
class concatenated_code:
    """
    A serial concatenated code of rate 1/2: an unterminated feed-forward code, a
    random interleaver and a doped accumulator.
    
    polynomials: the outer code's two, as octal strings; the highest bit multiplies
        the newest input
    info_bits: per frame
    doping: of each `doping` outputs, the last is the accumulator's state and the
        others are its input
    interleaver_seed: as for `kernels.Interleaver.random`
    coded_bits (read-only): 2·info_bits
    """
    doping: int
    info_bits: int
    interleaver_seed: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def coded_bits(self) -> int:
        ...
    @property
    def polynomials(self) -> list[int]:
        """
        Set them as octal strings, such as '133'. An integer is the taps' value.
        """
    @polynomials.setter
    def polynomials(self, arg1: typing.Any) -> None:
        ...
class concatenated_decoder(stage):
    """
    Iterative MAP decoding, as by `kernels.ConcatenatedDecoder`.
    
    in: LLRs at their true scale, [frame][coded_bits]
    out: bits, [frame][info_bits]
    
    `early_stop` is for frames that end in a CRC-16, which stays in them.
    """
    def __init__(self, code: concatenated_code, iterations: int = 8, early_stop: bool = False) -> None:
        ...
class concatenated_encoder(stage):
    """
    Encodes a `concatenated_code`, as `kernels.ConcatenatedEncoder` does.
    
    in: bits, [frame][info_bits]
    out: bits, [frame][coded_bits]
    """
    def __init__(self, code: concatenated_code) -> None:
        ...
class convolutional_code(trellis_code):
    """
    A `trellis_code` of rate 1/2, with the same fields.
    
    polynomials: exactly two, as octal strings
    
    By default it is the terminated (133, 171) code of rate 1/2 on 8000 information
    bits, which the Viterbi decoder serves.
    """
    def __init__(self, **fields: typing.Any) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def polynomials(self) -> list[int]:
        """
        Set them as octal strings, such as '133'. An integer is the taps' value.
        """
    @polynomials.setter
    def polynomials(self, arg1: typing.Any) -> None:
        ...
class crc_appender(stage):
    """
    Each frame, then its CRC: CCITT-FALSE for a `width` of 16, MPEG-2 for 32.
    
    in: bits, [frame][payload_bits]
    out: bits, [frame][payload_bits + width]
    """
    def __init__(self, payload_bits: int, width: int = 16) -> None:
        ...
class crc_checker(stage):
    """
    Checks and strips the CRC of a `crc_appender`.
    
    in: bits, [frame][payload_bits + width]
    out: bits, [frame][payload_bits], of every frame; the metadata `active` flags
        those that pass
    """
    def __init__(self, payload_bits: int, width: int = 16) -> None:
        ...
class dd_ofdm_config:
    """
    Delay-diversity OFDM relaying. Powers and gains are linear.
    
    topology: a `dd_ofdm_topology`
    code: a `convolutional_code`, whose coded bits fill whole OFDM symbols and
        interleaver blocks
    interleaver_rows, interleaver_columns: of the bit interleaver, which is written
        by rows
    bits_per_symbol: of the QAM on each subcarrier
    subcarriers, prefix: the DFT's size, and the cyclic prefix in samples
    source_power, relay_power: mean transmit powers
    source_relay_gain: the first hop's mean power gain
    self_interference: variance of the loop's gain Δh
    loop_gain_cap: c in β ≤ c/|Δh|, or 0 for none
    relay_delay: τ in (5), in samples
    signalled_taps: by which the relay describes a first hop that is not flat;
        up to `max_signalled_taps`
    receiver_taps: J, the relayed taps that the destination models; or `all_taps`;
        or `taps_by_energy`, as many as hold 99.9% of the energy
    hard_decisions: decode from hard decisions, not from LLRs
    mmse: equalise by MMSE, not by zero forcing
    ldpc: an `ldpc_code`, or None. As many of its codewords as hold code.info_bits
        take the place of `code`; they are filled with known bits, and repeated to
        fill the last OFDM symbol
    decoding: the `ldpc_decoding` for it
    coded_bits (read-only): that a trial sends
    source, destination, relay: node numbers
    """
    all_taps: typing.ClassVar[int] = 0
    destination: typing.ClassVar[int] = 1
    max_signalled_taps: typing.ClassVar[int] = 64
    relay: typing.ClassVar[int] = 2
    source: typing.ClassVar[int] = 0
    taps_by_energy: typing.ClassVar[int] = -1
    bits_per_symbol: int
    code: convolutional_code
    decoding: ldpc_decoding
    hard_decisions: bool
    interleaver_columns: int
    interleaver_rows: int
    ldpc: ldpc_code
    loop_gain_cap: float
    mmse: bool
    prefix: int
    receiver_taps: int
    relay_delay: int
    relay_power: float
    self_interference: float
    signalled_taps: int
    source_power: float
    source_relay_gain: float
    subcarriers: int
    topology: _Field[dd_ofdm_topology, dd_ofdm_topology | str]
    def __init__(self, **fields: typing.Any) -> None:
        ...
    @property
    def coded_bits(self) -> int:
        ...
class dd_ofdm_destination(node):
    """
    A `node` that equalises all paths as one channel, and decodes.
    
    decided (out): bits, [lane][code.info_bits]
    symbols (out): equalised symbols, [lane][OFDM symbol][subcarrier]
    """
    def __init__(self, config: dd_ofdm_config) -> None:
        ...
class dd_ofdm_relay(node):
    """
    A `node` that amplifies and forwards with a delay, through its own loop: see
    `kernels.amplify_with_loop`.
    
    rx (in): the source's samples in slot 0, and the loop's gain Δh
    tx (out): its burst for slot 1. The control values are β·h_SR and β·Δh (real,
        imaginary) and β²·σ_R², then (delay, real, imaginary) of any further taps
        of the first hop.
    """
    def __init__(self, config: dd_ofdm_config) -> None:
        ...
class dd_ofdm_source(node):
    """
    A `node` that sends each round as one codeword of bit-interleaved coded OFDM.
    
    payload (in): bits, [lane][code.info_bits]
    """
    def __init__(self, config: dd_ofdm_config) -> None:
        ...
class dd_ofdm_topology:
    """
    The paths from the source to the destination.
    
    full_duplex: the direct and the relayed path at once
    no_direct: the full-duplex relay's path alone
    two_path: a direct link of two taps, with no relay and one slot
    half_duplex: the direct and the relayed path in a slot each, with no loop
    
    Members:
    
      full_duplex
    
      no_direct
    
      two_path
    
      half_duplex
    """
    __members__: typing.ClassVar[dict[str, dd_ofdm_topology]]  # value = {'full_duplex': <dd_ofdm_topology.full_duplex: 0>, 'no_direct': <dd_ofdm_topology.no_direct: 1>, 'two_path': <dd_ofdm_topology.two_path: 2>, 'half_duplex': <dd_ofdm_topology.half_duplex: 3>}
    full_duplex: typing.ClassVar[dd_ofdm_topology]  # value = <dd_ofdm_topology.full_duplex: 0>
    half_duplex: typing.ClassVar[dd_ofdm_topology]  # value = <dd_ofdm_topology.half_duplex: 3>
    no_direct: typing.ClassVar[dd_ofdm_topology]  # value = <dd_ofdm_topology.no_direct: 1>
    two_path: typing.ClassVar[dd_ofdm_topology]  # value = <dd_ofdm_topology.two_path: 2>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class dd_ofdm_virtual_channel(stage):
    """
    Merges the direct path, the relayed one and its echoes into one channel.
    
    in: a destination's reception after the `ofdm_demodulator`,
        [lane][OFDM symbol][subcarrier]
    out: the same with white noise of variance 1 and a single sender, whose channel
        is the virtual multipath channel
    """
    def __init__(self, config: dd_ofdm_config) -> None:
        ...
class error_counter(message_block):
    """
    Counts wrong bits, symbols or frames, round by round.
    
    sent, decided (in): unpacked bits, [lane][bits], paired by `round`
    rates (out): the running error rate for each of `unit_bits`
    
    Each of `unit_bits` must divide `bits`. A unit is wrong if any of its bits is,
    or if its round is never decided. `record` keeps history().
    """
    def __init__(self, bits: int, unit_bits: list[int], record: bool = False) -> None:
        ...
    def errors(self) -> list[int]:
        """
        Wrong units so far, for each of `unit_bits`.
        """
    def forget_history(self, rounds: int) -> None:
        """
        Drop the oldest rounds from the history, but not from the counts.
        """
    def history(self, unit: int) -> numpy.typing.NDArray[numpy.uint32]:
        """
        [round]: wrong units of the size unit_bits[unit]. Needs `record`.
        """
    def history_delays(self) -> numpy.typing.NDArray[numpy.int16]:
        """
        For each round in history(), by how many rounds its frame was late; -1 for none.
        """
    def history_rounds(self) -> numpy.typing.NDArray[numpy.int64]:
        """
        The number of each round in history(). On the air, a source may miss some.
        """
    def lost_rounds(self) -> int:
        """
        How many rounds were sent and never decided.
        """
    def rates(self) -> list[float]:
        """
        The share of wrong units so far, for each of `unit_bits`.
        """
    def reserve_history(self, rounds: int) -> None:
        """
        Make room for so many rounds, so that the history need not move as it grows.
        """
    def reset(self) -> None:
        """
        Clear the counts and the history.
        """
    def rounds(self) -> int:
        """
        How many rounds were counted, lost ones included.
        """
class fading:
    """
    How long a link keeps one draw.
    
    round, slot, symbol: it draws anew for each of these
    none: the gain is constant
    
    Members:
    
      round
    
      slot
    
      symbol
    
      none
    """
    __members__: typing.ClassVar[dict[str, fading]]  # value = {'round': <fading.round: 0>, 'slot': <fading.slot: 1>, 'symbol': <fading.symbol: 2>, 'none': <fading.none: 3>}
    none: typing.ClassVar[fading]  # value = <fading.none: 3>
    round: typing.ClassVar[fading]  # value = <fading.round: 0>
    slot: typing.ClassVar[fading]  # value = <fading.slot: 1>
    symbol: typing.ClassVar[fading]  # value = <fading.symbol: 2>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class fec_decoder(gnuradio.fec.fec_python.generic_decoder):
    """
    A decoder for one of the stock FEC blocks, as `viterbi_fec_decoder` and its
    like make it. Its soft values are positive for a 1, unlike LLRs. A packet must
    hold whole frames.
    """
    def rate(self) -> float:
        """
        Output values per input value.
        """
    def rejected(self) -> int:
        """
        How many packets or frames were reported as bad.
        """
class fec_encoder(gnuradio.fec.fec_python.generic_encoder):
    """
    An encoder for one of the stock FEC blocks, as `trellis_fec_encoder` and its
    like make it. A packet must hold whole frames.
    """
    def rate(self) -> float:
        """
        Output values per input value.
        """
    def rejected(self) -> int:
        """
        How many packets or frames were reported as bad.
        """
class interleaver(stage):
    """
    Permutes each block: out[i] = in[order[i]], or the `inverse` of that.
    
    in: bits, LLRs or symbols, [block][len(order)]
    out: the same type and layout
    """
    def __init__(self, order: list[int], inverse: bool = False) -> None:
        ...
class joint_map_detector(stage):
    """
    The extrinsic LLRs of node number `source` and a fallible relay that overlap.
    
    in: a reception of at most these two; the metadata may hold LLRs as
        `source_priors` and `relay_priors`
    pe (in): the share of the relay's bits that are wrong, as a number or a PDU of
        one value or one per lane; it holds until the next
    out: the source's LLRs (11), [lane][bit]; empty if it is not in the reception
    relay (out): those of the bits that the relay should have sent (13), if it is
        in the reception
    """
    def __init__(self, bits_per_symbol: int, pe: float = 0.0, source: int = 0) -> None:
        ...
    def set_pe(self, pe: float) -> None:
        """
        Set the share of the relay's bits that are wrong, 0 to 1, for all lanes.
        """
class ldpc_code:
    """
    The code of a binary parity-check matrix H of any rank, with its systematic
    encoder. `cooprelay.ldpc` builds and reads them. Threads may share one.
    
    layers: each row of blocks of H, as (column, shift) of its circulants; row r of
        a circulant has its 1 at (r + shift) mod lifting
    lifting: a circulant's size; with 1, H is any sparse matrix
    position: (layers, columns) of one position in a spatially coupled chain, or
        (0, 0)
    punctured: the columns of blocks that are not sent, rising
    columns, rank: of H, in bits
    coded_bits: the columns that are sent
    info_bits: columns - rank
    info_positions: [info_bits], the columns that hold the information
    sent_positions: [coded_bits], the column of each coded bit
    max_side, max_entries, max_row_weight: limits on the rows or columns of H, on
        their product, and on the ones in a row
    """
    max_entries: typing.ClassVar[int] = 4294967296
    max_row_weight: typing.ClassVar[int] = 512
    max_side: typing.ClassVar[int] = 65536
    def __init__(self, layers: list[list[tuple[int, int]]], columns: int, lifting: int = 1, position: tuple[int, int] = (0, 0), punctured: list[int] = []) -> None:
        """
        H has len(layers) by `columns` blocks, each `lifting` rows and columns large.
        """
    def __str__(self) -> str:
        ...
    def encode(self, info: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        The codewords c with H·c = 0 (mod 2) and c[..., info_positions] = info,
        without their punctured bits.
        
        info: [..., info_bits]
        Returns: [..., coded_bits]
        """
    @property
    def coded_bits(self) -> int:
        ...
    @property
    def columns(self) -> int:
        ...
    @property
    def info_bits(self) -> int:
        ...
    @property
    def info_positions(self) -> numpy.typing.NDArray[numpy.uint32]:
        ...
    @property
    def layers(self) -> list[list[tuple[int, int]]]:
        ...
    @property
    def lifting(self) -> int:
        ...
    @property
    def position(self) -> tuple[int, int]:
        ...
    @property
    def punctured(self) -> list[int]:
        ...
    @property
    def rank(self) -> int:
        ...
    @property
    def sent_positions(self) -> numpy.typing.NDArray[numpy.uint32]:
        ...
class ldpc_decoder(stage):
    """
    Layered decoding, as by `kernels.LdpcDecoder`.
    
    in: LLRs at their true scale, [frame][coded_bits]
    out: as `output` says, bits [frame][info_bits], or bits or LLRs
        [frame][coded_bits]
    """
    def __init__(self, code: ldpc_code, decoding: ldpc_decoding, output: ldpc_output | str) -> None:
        ...
class ldpc_decoding:
    """
    How, how long, and how much at once to decode.
    
    iterations: the most passes over the layers, for each place of the window
    early_stop: stop once the checks hold
    window: positions of a coupled chain in the sliding window, or 0 to decode all
        at once
    rule: an `ldpc_rule`; a window needs sum_product
    """
    early_stop: bool
    iterations: int
    rule: _Field[ldpc_rule, ldpc_rule | str]
    window: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
class ldpc_encoder(stage):
    """
    Bits to systematic codewords.
    
    in: bits, [frame][info_bits]
    out: bits, [frame][coded_bits]
    """
    def __init__(self, code: ldpc_code) -> None:
        ...
class ldpc_output:
    """
    What an `ldpc_decoder` publishes.
    
    info: the information bits
    codeword: all coded bits
    llrs: the coded bits' a-posteriori LLRs
    
    Members:
    
      info
    
      codeword
    
      llrs
    """
    __members__: typing.ClassVar[dict[str, ldpc_output]]  # value = {'info': <ldpc_output.info: 0>, 'codeword': <ldpc_output.codeword: 1>, 'llrs': <ldpc_output.llrs: 2>}
    codeword: typing.ClassVar[ldpc_output]  # value = <ldpc_output.codeword: 1>
    info: typing.ClassVar[ldpc_output]  # value = <ldpc_output.info: 0>
    llrs: typing.ClassVar[ldpc_output]  # value = <ldpc_output.llrs: 2>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class ldpc_rule:
    """
    What a check tells each of its bits, from what its other bits q tell it.
    
    sum_product: 2·atanh(Π tanh(q/2))
    min_sum: Π sign(q)·min |q|, less an offset of up to 0.5. It is faster on
        many frames at once, and makes a few more errors.
    
    Members:
    
      sum_product
    
      min_sum
    """
    __members__: typing.ClassVar[dict[str, ldpc_rule]]  # value = {'sum_product': <ldpc_rule.sum_product: 0>, 'min_sum': <ldpc_rule.min_sum: 1>}
    min_sum: typing.ClassVar[ldpc_rule]  # value = <ldpc_rule.min_sum: 1>
    sum_product: typing.ClassVar[ldpc_rule]  # value = <ldpc_rule.sum_product: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class ledger:
    """
    What each trial has cost in channel uses, and in the energy of each node.
    
    A slot costs its length, but an optional one costs nothing if nobody sends.
    Every sample that is sent costs |x|². Simultaneous slots count once.
    """
    def __init__(self, network: network_config, first_trial: int, trials: int, counts_energy: bool) -> None:
        ...
    def add(self, other: ledger) -> None:
        """
        Add what other nodes have spent on these trials.
        """
    def channel_uses(self) -> numpy.typing.NDArray[numpy.uint32]:
        """
        [trial]: the samples of all slots that count.
        """
    def energy(self, node: int | None = None) -> numpy.typing.NDArray[numpy.float32]:
        """
        [trial]: Σ|x|² of what the node of this number has sent, by default of all nodes.
        """
class link_config:
    """
    One direction between two nodes. A link from a node to itself is a full-duplex
    loop, which is reported and not applied.
    
    sender, receiver: node numbers
    taps: mean power of each sample-spaced tap, per antenna pair; linear
    redraw: a `fading`, how long a draw lasts
    reciprocal: shares its draw with the opposite link
    estimation_error: variance of the error in the receiver's estimate of each tap
    k_factor: line of sight over scattered power in the first tap; linear
    nakagami_m: of every tap; infinity keeps the magnitude and draws the phase
    correlation, knowledge_error: on every medium, the estimate of a tap h of mean
        power P is ρ·h + CN(0, (1 - ρ² + knowledge_error)·P)
    measured: `measured_draws`, of which all links take the same one in a round
    doppler: the largest Doppler shift times a round's duration
    measured_offset: it takes the measured draw so many after that of the other links
    """
    correlation: float
    doppler: float
    estimation_error: float
    k_factor: float
    knowledge_error: float
    measured: measured_draws
    measured_offset: int
    nakagami_m: float
    receiver: int
    reciprocal: bool
    redraw: _Field[fading, fading | str]
    sender: int
    taps: list[float]
    def __init__(self, **fields: typing.Any) -> None:
        ...
class link_medium(message_block):
    """
    Fading and noise with perfect synchronisation, in lock step.
    
        y = Σ h ∗ x + CN(0, noise), summed over a slot's senders
    
    tx0, tx1, ... (in): each node's bursts, [antenna][lane][sample]
    rx0, rx1, ... (out): its receptions, in the same layout, once every node has
        answered
    
    A malformed burst counts as silence. The last round ends the flowgraph.
    """
    def __init__(self, network: network_config, run: run_config) -> None:
        ...
    def channel_uses(self) -> numpy.typing.NDArray[numpy.uint32]:
        """
        [round]: the channel uses, as in costs().
        """
    def costs(self) -> ledger:
        """
        The `ledger` of all rounds so far. Needs `record`.
        """
    def energy(self) -> numpy.typing.NDArray[numpy.float32]:
        """
        [round]: the energy of all nodes, as in costs().
        """
    def set_network(self, network: network_config) -> None:
        """
        Take other links and noise between the same nodes and slots, from the next round on.
        """
    def set_noise(self, variances: list[float]) -> None:
        """
        Set each node's noise variance per complex sample, from the next slot on.
        """
    def slots_used(self) -> numpy.typing.NDArray[numpy.uint16]:
        """
        [round]: in how many slots anything but signalling was sent. Needs `record`.
        """
    def weights(self) -> numpy.typing.NDArray[numpy.float64]:
        """
        [round]: each finished round's importance weight. Needs `record`, and is empty
        under plain sampling.
        """
class loop_channel(message_block):
    """
    Reports the loop of a full-duplex node, which the node then plays itself.
    
    in: the receptions of node number `node`
    out: the same, with its link to itself added as a sender
    
    All lanes of round r have the link medium's draws for trial r - `warm_up`.
    """
    def __init__(self, network: network_config, node: int, seed: int, warm_up: int = 0) -> None:
        ...
class mapper(stage):
    """
    Bits to Gray BPSK or square QAM of unit energy, as by `kernels.Qam`.
    
    in: bits, [symbol][bits_per_symbol]
    out: complex, [symbol]
    """
    def __init__(self, bits_per_symbol: int) -> None:
        ...
class master_run:
    """
    The rounds that a node has opened between one start of the master and the next.
    
    first_round, last_round: the first and the latest of them
    settled_round: the first round in which all relays kept their turns and no
        node sought its advance; None unless it is among the first 40 heard
    heard_round: the latest round in which a payload came, or None
    master_round: the latest in which the master is known to have sent, or None
    spoilt_rounds: the latest spans (first, end) of rounds that this host has
        spoilt: it lost samples of them, or its node had fallen behind
    """
    @property
    def first_round(self) -> int:
        ...
    @property
    def heard_round(self) -> int | None:
        ...
    @property
    def last_round(self) -> int:
        ...
    @property
    def master_round(self) -> int | None:
        ...
    @property
    def settled_round(self) -> int | None:
        ...
    @property
    def spoilt_rounds(self) -> list[tuple[int, int]]:
        ...
class measured_draws:
    """
    Gains to play in place of a law's: [draw][receive][transmit][tap], each tap of
    mean power 1. Any `scales`, one for each tap, are applied to reach that power.
    """
    def __init__(self, gains: numpy.typing.ArrayLike, scales: list[float] = []) -> None:
        ...
class message_block(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    The base of blocks that have message ports only.
    
    It logs and counts a malformed message, and goes on. When a block upstream
    finishes, it first handles what is still queued.
    """
    def rejected(self) -> int:
        """
        How many messages were malformed.
        """
class network_config:
    """
    A network as a medium plays it.
    
    nodes: a `node_config` for each; its index is the node's number
    links: a `link_config` for each direction
    slots: a `slot_config` for each slot of a round, in order
    dft_size: a link with several taps is reported on this many bins;
        with 0, the symbols ride on 128 subcarriers
    rounds: in each trial
    signalling_snr: the link medium loses signalling below this SNR; linear
    """
    dft_size: int
    links: list[link_config]
    nodes: list[node_config]
    rounds: int
    signalling_snr: float
    slots: list[slot_config]
    def __init__(self, **fields: typing.Any) -> None:
        ...
class network_decoder(message_block):
    """
    Takes a user's own bits out of the XOR (15), and adds the direct link.
    
        L = L_direct + L_relayed·(1 - 2·own)
    
    own (in): the user's codeword, [lane][coded_bits]
    in: the direct link's LLRs and then the relay's, each [lane][coded_bits]
    out: L, the LLRs of the other user's bits, in the same layout
    """
    def __init__(self) -> None:
        ...
class node(message_block):
    """
    The base of sources, relays and destinations, whatever the medium.
    
    rx (in): each slot's reception, complex [antenna][lane][sample]; the metadata
        has the noise variance and each sender's channel
    tx (out): in answer, the next slot's burst in the same layout, or silence
    
    A lane is one of several independent rounds in a message. A node that sends a
    payload also has:
    
    request (out): the position of each round that it needs bits for
    payload (in): those bits, unpacked, [lane][bit]
    accepted (out): each payload that it uses
    
    With several flows, the last two have a port for each: payload0, payload1 and on.
    """
    @classmethod
    def __init_subclass__(cls: type, **_options: typing.Any) -> None:
        ...
class node_config:
    """
    A node as the medium sees it.
    
    transmit_antennas, receive_antennas: 1 to 4 each
    noise: the variance per complex sample at its receiver
    """
    noise: float
    receive_antennas: int
    transmit_antennas: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
class ofdm_demodulator(stage):
    """
    CP-OFDM samples to symbols, as by `kernels.Ofdm`.
    
    in: complex, [block][prefix + subcarriers]
    out: complex, [block][subcarriers]; a reception stays one, with its new
        `length`
    """
    def __init__(self, subcarriers: int, prefix: int) -> None:
        ...
class ofdm_modulator(stage):
    """
    Symbols to CP-OFDM samples, as by `kernels.Ofdm`, times √power.
    
    in: complex, [block][subcarriers]
    out: complex, [block][prefix + subcarriers]
    """
    def __init__(self, subcarriers: int, prefix: int, power: float = 1.0) -> None:
        ...
    def set_power(self, power: float) -> None:
        """
        Set the mean power, linear, that symbols of unit energy come out with.
        """
class packet_receiver(message_block):
    """
    Gives a `packet_sender`'s PDUs back, whole and in order.
    
    decided (in): the destination node's unpacked bits, [lane][bits]
    out: the PDUs of bytes
    ack_request (in): any message
    ack (out): in answer to each, one PDU for the sender
    
    `session` tells the sender of a restart; 0 draws it at random. The other
    arguments are the sender's.
    """
    def __init__(self, bits: int, frame_bits: int, session: int = 0, lanes: int = 0, lanes_apart: bool = False) -> None:
        ...
    def status(self) -> packet_receiver_status:
        """
        A copy of the counts so far.
        """
class packet_receiver_status:
    """
    A packet receiver's counts.
    
    rounds: rounds that it has read; with `lanes`, those of the air
    good_packets, bad_packets: packets that passed their check, and that failed
    delivered_bytes: received, with all before them
    sender_is_idle: its last packet said that it waits for nothing
    """
    @property
    def bad_packets(self) -> int:
        ...
    @property
    def delivered_bytes(self) -> int:
        ...
    @property
    def good_packets(self) -> int:
        ...
    @property
    def rounds(self) -> int:
        ...
    @property
    def sender_is_idle(self) -> bool:
        ...
class packet_sender(message_block):
    """
    Carries PDUs over a flow, and repeats each packet until it is confirmed.
    
    in: PDUs of bytes; one that finds over `queue_bytes` waiting is rejected
    request (in): from the source node
    payload (out): packets, or idle ones, as unpacked bits [lane][bits]
    declined (in): [lane] flags for payloads that the node has not taken
    ack (in): the receiver's acknowledgements; unless `peer` is -1, those whose
        metadata name another `node` are ignored
    
    `bits` is the flow's per round, and `frame_bits` the part of it that fails as
    one. `session` tells this sender from an earlier one; 0 draws it at random.
    Unless `lanes` is 0, each request must be one round of the air with so many
    lanes, and packets have the bundled format. With `lanes_apart` each packet
    stays within one frame, so that frames may be declined or delivered late.
    """
    def __init__(self, bits: int, frame_bits: int, peer: int = -1, queue_bytes: int = 67108864, session: int = 0, lanes: int = 0, lanes_apart: bool = False) -> None:
        ...
    def bytes_per_round(self) -> float:
        """
        The bytes of long PDUs that a round carries if nothing is lost.
        """
    def lanes(self) -> int:
        """
        The lanes that it was made for, or 0.
        """
    def outlive_input(self, marks_end: bool = False) -> None:
        """
        Keep the node running after the input has ended and is delivered.
        
        With `marks_end`, an empty PDU after the last one tells the receiver of the end.
        """
    def packet_bytes(self) -> int:
        """
        The bytes of a long PDU in one packet. Without `lanes`, each PDU begins a new one.
        """
    def status(self) -> packet_sender_status:
        """
        A copy of the counts so far.
        """
class packet_sender_status:
    """
    A packet sender's counts.
    
    rounds: rounds that it has filled; with `lanes`, those of the air
    busy_rounds: those in which anything was waiting
    packets: packets sent for the first time
    retransmissions: of packets that the receiver reported missing
    delivered_bytes: acknowledged, with all before them
    waiting_bytes: taken from `in`, and not yet delivered
    acknowledgements: how many it has taken from `ack`
    receivers: above 1, the receiver was restarted and has forgotten the past
    is_finished: the block that fed `in` has ended, and all is acknowledged
    """
    @property
    def acknowledgements(self) -> int:
        ...
    @property
    def busy_rounds(self) -> int:
        ...
    @property
    def delivered_bytes(self) -> int:
        ...
    @property
    def is_finished(self) -> bool:
        ...
    @property
    def packets(self) -> int:
        ...
    @property
    def receivers(self) -> int:
        ...
    @property
    def retransmissions(self) -> int:
        ...
    @property
    def rounds(self) -> int:
        ...
    @property
    def waiting_bytes(self) -> int:
        ...
class pe_estimator(message_block):
    """
    Estimates pe, the share of a relay's coded bits that are wrong.
    
    source, relay (in): LLRs of the same frames as heard from each,
        [frame][coded_bits]; the relay's detected with pe = 0
    pe (out): the estimates, [frame]; 0.5 if the relay's copy was lost
    out: source + `kernels.discount_llrs`(relay, pe), [frame][coded_bits]
    
    PDUs with `round` and `slot` pair up when the relay's slot follows the
    source's, and others in order. `initial_pe` and `em_steps` matter to the rule
    `em` alone.
    """
    def __init__(self, coded_bits: int, rule: pe_rule | str = ..., initial_pe: float = 0.02, em_steps: int = 20) -> None:
        ...
class pe_rule:
    """
    How pe, the share of a relay's coded bits that are wrong, is estimated.
    
    paper: by (16), with a-posteriori LLRs between detector and decoder
    none: pe = 0, with extrinsic LLRs
    em: the most likely pe by expectation maximisation, with extrinsic LLRs
    
    Members:
    
      paper
    
      none
    
      em
    """
    __members__: typing.ClassVar[dict[str, pe_rule]]  # value = {'paper': <pe_rule.paper: 0>, 'none': <pe_rule.none: 1>, 'em': <pe_rule.em: 2>}
    em: typing.ClassVar[pe_rule]  # value = <pe_rule.em: 2>
    none: typing.ClassVar[pe_rule]  # value = <pe_rule.none: 1>
    paper: typing.ClassVar[pe_rule]  # value = <pe_rule.paper: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class qr_canceller(stage):
    """
    Nulls the sender beside node number `source`: the second row of (3).
    
    in: a reception of the source and at most one other sender,
        [antenna][lane][sample]
    out: a reception of the source alone on one antenna, [lane][sample]
    
    The other sender is nulled even where it is silent. `mmse` leaves as much of it
    as gives the best SINR, and counts that as noise.
    """
    def __init__(self, source: int = 0, mmse: bool = False) -> None:
        ...
class random_payload(message_block):
    """
    Answers each request with that round's seeded bits.
    
    request (in): a slot position, with `round` and `lanes`
    payload (out): unpacked bits, [lane][bits]
    
    A destination's `decided` PDU is a request for the frames that it delivers.
    Two blocks with one seed are independent if their `flow` differs.
    """
    def __init__(self, bits: int, seed: int, flow: int = 0) -> None:
        ...
    def clone(self) -> random_payload:
        """
        Another block with the same bits.
        """
    def frame(self, draw: int) -> numpy.typing.NDArray[numpy.uint8]:
        """
        [bit]: the frame of a trial's round, for draw = trial · rounds + round.
        """
class run_config:
    """
    Which rounds a medium plays, and how.
    
    seed: of the fading and the noise
    first_round: the first round's number
    rounds: how many to play; 0 plays until the flowgraph stops. If a trial has
        several rounds, both count whole trials
    lanes: rounds side by side in one message
    rounds_per_second: a limit for live displays; 0 is as fast as possible
    record: keep costs() and weights(), which grow with the rounds
    importance_sampling: draw deep fades and strong loops more often; results then
        need their weights()
    record_spending: count the energy in costs() too
    """
    first_round: int
    importance_sampling: bool
    lanes: int
    record: bool
    record_spending: bool
    rounds: int
    rounds_per_second: float
    seed: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
class slot_adapter(message_block):
    """
    Makes a node of a chain of stages, by keeping the slot protocol for it.
    
    rx (in), tx (out): to the medium, as those of a `node`
    request (out): announces each round, for a source's payload
    heard (out): the receptions of `listen_slots`
    send (in): samples, [antenna][lane][sample], or empty for silence; the metadata
        `active` and `control` go into the burst
    finished (in): any message ends a `paced` round; feed it a destination's last
        output, or the medium runs ahead of the chain
    """
    def __init__(self, config: slot_adapter_config) -> None:
        ...
class slot_adapter_config:
    """
    When a chain of stages listens and sends.
    
    slots: how many a round has
    listen_slots: the slots whose receptions go out on `heard`
    send_slots: the slots that each wait for one PDU on `send`
    repeat: a round's first PDU serves all its send slots
    paced: a round ends only on a message to `finished`
    antennas: transmit antennas
    """
    antennas: int
    listen_slots: list[int]
    paced: bool
    repeat: bool
    send_slots: list[int]
    slots: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
class slot_config:
    """
    Who may send and who listens in one slot.
    
    senders: numbers of the nodes that may transmit
    receivers: those that listen, in the lanes where they do not transmit
    length: in samples; 0 carries control values alone, over no link
    controls: the most control values that a sender attaches
    shares_controls: a lane's control values are all 0, or follow from channels alone,
        so that the lanes of a segment on the air share one set
    simultaneous: it is the same time as the slot before, played apart for a
        full-duplex relay
    optional: it costs no channel uses in a trial in which nobody sends
    """
    controls: int
    length: int
    optional: bool
    receivers: list[int]
    senders: list[int]
    shares_controls: bool
    simultaneous: bool
    def __init__(self, **fields: typing.Any) -> None:
        ...
class soft_demapper(stage):
    """
    Symbols to max-log LLRs, as by `kernels.Qam`.
    
    in: a reception, which brings its noise and its first sender's channel, and
        whose antennas are combined; or plain symbols, taken to have unit gain and
        the variance `noise`
    out: LLRs, [lane][symbol][bits_per_symbol]; if `hard`, only their signs, as ±1
        or 0
    """
    def __init__(self, bits_per_symbol: int, noise: float = 1.0, hard: bool = False) -> None:
        ...
    def set_noise(self, noise: float) -> None:
        """
        Set the variance per complex sample that plain symbols are taken to have.
        """
class soft_nc_config:
    """
    Two-way relaying with soft network coding.
    
    code, decoding: the `ldpc_code` of both users, and its `ldpc_decoding`
    relaying: a `soft_nc_relaying`, what the relay sends
    rule: a `soft_nc_rule`, the soft form of XOR
    llr_model: a `soft_nc_llr_model`, how users read the relay's symbols
    alpha: α in (25), a factor on the variance of the soft error
    quantiser_bits: per symbol, under `cf`
    uplink_fading: the `fading` that the look-up table is trained for
    uplink_snr_db: the same for the mean SNRs from A and from B to the relay
    training_frames, training_seed: frames per knot of the table, and their seed
    needs_table (read-only): true under `soft` and `cf`
    controls (read-only): how many control values the relay's burst has
    user_a, user_b, relay: node numbers; each sends in the slot of its number
    """
    relay: typing.ClassVar[int] = 2
    user_a: typing.ClassVar[int] = 0
    user_b: typing.ClassVar[int] = 1
    alpha: float
    code: ldpc_code
    decoding: ldpc_decoding
    llr_model: _Field[soft_nc_llr_model, soft_nc_llr_model | str]
    quantiser_bits: int
    relaying: _Field[soft_nc_relaying, soft_nc_relaying | str]
    rule: _Field[soft_nc_rule, soft_nc_rule | str]
    training_frames: int
    training_seed: int
    uplink_fading: _Field[fading, fading | str]
    uplink_snr_db: list[float]
    def __init__(self, **fields: typing.Any) -> None:
        ...
    @property
    def controls(self) -> int:
        ...
    @property
    def needs_table(self) -> bool:
        ...
class soft_nc_llr_former(stage):
    """
    A user's reception to LLRs, under any relaying but `af` and `adaptive`.
    
    in: a reception of one sender
    out: LLRs, [lane][coded_bits]: of x_A·x_B by (12) and (25) if from the relay,
        else of plain BPSK
    """
    def __init__(self, config: soft_nc_config, table: soft_nc_table) -> None:
        ...
    def set_alpha(self, alpha: float) -> None:
        """
        Set α in (25), the factor on the soft error's variance, from the next PDU on.
        """
class soft_nc_llr_model:
    """
    How a user takes the relay's soft symbols to be distributed.
    
    table: Gaussian, with the table's moments at the signalled SNR
    offline: Gaussian, with their average over the fading
    histogram: as the table's histogram; `alpha` is not used
    
    Members:
    
      table
    
      offline
    
      histogram
    """
    __members__: typing.ClassVar[dict[str, soft_nc_llr_model]]  # value = {'table': <soft_nc_llr_model.table: 0>, 'offline': <soft_nc_llr_model.offline: 1>, 'histogram': <soft_nc_llr_model.histogram: 2>}
    histogram: typing.ClassVar[soft_nc_llr_model]  # value = <soft_nc_llr_model.histogram: 2>
    offline: typing.ClassVar[soft_nc_llr_model]  # value = <soft_nc_llr_model.offline: 1>
    table: typing.ClassVar[soft_nc_llr_model]  # value = <soft_nc_llr_model.table: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class soft_nc_relay(node):
    """
    A `node` that hears both users, and broadcasts one burst that helps each.
    
    symbols (out): that burst's samples, [lane][coded_bits]
    
    The table may be empty unless `config.needs_table`.
    """
    def __init__(self, config: soft_nc_config, table: soft_nc_table) -> None:
        ...
class soft_nc_relaying:
    """
    What the relay sends.
    
    soft: β·x̃, the soft XOR of its decoders' LLRs
    df: the XOR of their decisions, right or wrong
    sdf: the same if both words satisfy every check, else nothing
    af: the sum of both receptions, phase-aligned and real, at unit power
    cf: the quantised soft XOR of the channel's LLRs
    adaptive: the XOR if both words decoded, else A in phase and B in quadrature
    none: there is no relay, and no slot for it
    
    Members:
    
      soft
    
      df
    
      sdf
    
      af
    
      cf
    
      adaptive
    
      none
    """
    __members__: typing.ClassVar[dict[str, soft_nc_relaying]]  # value = {'soft': <soft_nc_relaying.soft: 0>, 'df': <soft_nc_relaying.df: 1>, 'sdf': <soft_nc_relaying.sdf: 2>, 'af': <soft_nc_relaying.af: 3>, 'cf': <soft_nc_relaying.cf: 4>, 'adaptive': <soft_nc_relaying.adaptive: 5>, 'none': <soft_nc_relaying.none: 6>}
    adaptive: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.adaptive: 5>
    af: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.af: 3>
    cf: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.cf: 4>
    df: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.df: 1>
    none: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.none: 6>
    sdf: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.sdf: 2>
    soft: typing.ClassVar[soft_nc_relaying]  # value = <soft_nc_relaying.soft: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class soft_nc_role:
    """
    Which user a `soft_nc_user` is.
    
    user_a: node 0, which sends in slot 0
    user_b: node 1, which sends in slot 1
    
    Members:
    
      user_a
    
      user_b
    """
    __members__: typing.ClassVar[dict[str, soft_nc_role]]  # value = {'user_a': <soft_nc_role.user_a: 0>, 'user_b': <soft_nc_role.user_b: 1>}
    user_a: typing.ClassVar[soft_nc_role]  # value = <soft_nc_role.user_a: 0>
    user_b: typing.ClassVar[soft_nc_role]  # value = <soft_nc_role.user_b: 1>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class soft_nc_rule:
    """
    The soft form of XOR. `kernels.soft_xor` has the equations.
    
    max: (9), the product's sign with the larger size
    product: (8), the product of both soft bits
    
    Members:
    
      max
    
      product
    """
    __members__: typing.ClassVar[dict[str, soft_nc_rule]]  # value = {'max': <soft_nc_rule.max: 0>, 'product': <soft_nc_rule.product: 1>}
    max: typing.ClassVar[soft_nc_rule]  # value = <soft_nc_rule.max: 0>
    product: typing.ClassVar[soft_nc_rule]  # value = <soft_nc_rule.product: 1>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class soft_nc_table:
    """
    The look-up table (24): how the relay's soft symbol x̃ relates to the true x =
    x_A·x_B. It is linear between its knots and constant beyond them.
    
    snr_db: [knot], the smaller uplink SNR, rising
    eta: [knot], E[x·x̃]
    power: [knot], E[x̃²]
    histogram: [knot][level] as one list, the probabilities of x·x̃
    levels: how many of those a knot has, evenly from -1 to 1
    """
    levels: typing.ClassVar[int] = 33
    eta: list[float]
    histogram: list[float]
    power: list[float]
    snr_db: list[float]
    def __init__(self, **fields: typing.Any) -> None:
        ...
    def check(self, config: soft_nc_config) -> None:
        """
        Raise ValueError unless the blocks can work with this table.
        """
class soft_nc_user(node):
    """
    A `node` that sends one codeword, and decodes the other user's.
    
    payload (in): its own bits, [lane][info_bits]
    decided (out): the other user's, [lane][info_bits]
    codeword, decided_codeword (out): all bits sent, and all bits decoded,
        [lane][coded_bits]
    llrs (out): what its decoder was given, [lane][coded_bits]
    
    The table may be empty unless `config.needs_table`.
    """
    def __init__(self, config: soft_nc_config, table: soft_nc_table, user: soft_nc_role | str) -> None:
        ...
class soft_network_coder(message_block):
    """
    Two users' LLRs to the burst of a `soft` or `cf` relay.
    
    in: the LLRs of slot 0 and then of slot 1, [lane][coded_bits], each with its
        reception's metadata
    out: the burst β·x̃, complex [lane][coded_bits], with the smaller uplink SNR in
        dB as its control value
    """
    def __init__(self, config: soft_nc_config, table: soft_nc_table) -> None:
        ...
class stage(message_block):
    """
    The base of blocks that do one step of a node.
    
    in: a PDU of any whole number of frames
    out: one PDU for each, with its metadata; empty if it was malformed
    
    Bits are unpacked u8vectors, LLRs are f32vectors of ln P(0)/P(1), and symbols
    and samples are c32vectors.
    """
class trellis_code:
    """
    A convolutional code of rate 1/n, recursive or not, that starts in state 0.
    Output j is the input filtered by polynomials[j]/feedback.
    
    polynomials: one to four, as octal strings; bit `memory` of each multiplies the
        newest value
    feedback: in the same form; 0 for a feed-forward code
    info_bits: per frame
    padding_bits: fixed pseudo-random bits before the tail, which decoders drop
    terminated: whether `memory` more steps lead back to state 0
    puncturing: repeats along the outputs, step after step; 1 is sent and 0 is not,
        and an empty list sends all
    memory (read-only): the constraint length less one
    coded_bits (read-only): those that a frame sends
    """
    info_bits: int
    padding_bits: int
    terminated: bool
    def __init__(self, **fields: typing.Any) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def coded_bits(self) -> int:
        ...
    @property
    def feedback(self) -> int:
        ...
    @feedback.setter
    def feedback(self, arg1: typing.Any) -> None:
        ...
    @property
    def memory(self) -> int:
        ...
    @property
    def polynomials(self) -> list[int]:
        """
        Set them as octal strings, such as '133'. An integer is the taps' value.
        """
    @polynomials.setter
    def polynomials(self, arg1: typing.Any) -> None:
        ...
    @property
    def puncturing(self) -> list[int]:
        ...
    @puncturing.setter
    def puncturing(self, arg1: typing.Any) -> None:
        ...
class trellis_encoder(stage):
    """
    Encodes a `trellis_code`, as `kernels.TrellisEncoder` does.
    
    in: bits, [frame][info_bits]
    out: bits, [frame][coded_bits]
    """
    def __init__(self, code: trellis_code) -> None:
        ...
class turbo_combining_amplifier(stage):
    """
    The amplifier (5) of relay `index`: β = 1/√(M_S·E_SR + σ²).
    
    in: the relay's reception of slot 0
    out: β times its blocks behind a new prefix, [relay antenna][lane][sample],
        with the metadata `active` and `control`
    """
    def __init__(self, config: turbo_combining_config, index: int) -> None:
        ...
class turbo_combining_combiner(message_block):
    """
    One iteration of virtual-antenna soft MMSE combining, as by
    `kernels.soft_mmse_combine`.
    
    in: a round's whitened receptions; it gathers them, and answers those of
        `last_slot` and later
    priors (in): a decoder's extrinsic LLRs, with the metadata of any combiner's
        `out`
    out: extrinsic LLRs in the order of the code, [lane][coded_bits]; the metadata
        holds what was gathered as `virtual_antennas`
    """
    def __init__(self, config: turbo_combining_config, last_slot: int) -> None:
        ...
class turbo_combining_config:
    """
    Turbo packet combining. The source sends in slot 0, and relay k (from 1) in
    slot 2k, unless the destination acknowledged in the slot before.
    
    code: a `trellis_code`, whose information bits are the payload and a CRC
    crc_bits: 32 or 16
    interleaver: [coded_bits]; interleaved bit i is coded bit interleaver[i]
    bits_per_symbol: 2 or 4
    prefix: the cyclic prefix, in samples
    source_antennas: M_S; symbol j goes to antenna j mod M_S
    relay_antennas: a DF relay sends on the first M_S of them
    destination_antennas: receive antennas
    relays: a `turbo_combining_relaying` for each, in the order of their slots
    source_relay_gains: E_SR in (5) for each relay, a linear power gain
    signalled_taps: of an AF relay's first hop, per antenna pair
    strategy: a `turbo_combining_strategy`
    per_bin_whitening: whiten each DFT bin on its own, not all by (10)
    metric: the decoders' `bcjr_metric`
    iterations, relay_iterations: turbo iterations at the destination, and at a
        relay
    early_stop: check the CRC after every iteration, not only the last
    ep_steps: of expectation propagation in each pass of a combiner, or 0
    payload_bits (read-only): code.info_bits - crc_bits
    slots (read-only): per round, those for acknowledgements included
    relay_controls (read-only): how many control values an AF burst has
    source, destination, first_relay: node numbers; the other relays follow
    """
    destination: typing.ClassVar[int] = 1
    first_relay: typing.ClassVar[int] = 2
    source: typing.ClassVar[int] = 0
    bits_per_symbol: int
    code: trellis_code
    crc_bits: int
    destination_antennas: int
    early_stop: bool
    ep_steps: int
    interleaver: list[int]
    iterations: int
    metric: _Field[bcjr_metric, bcjr_metric | str]
    per_bin_whitening: bool
    prefix: int
    relay_antennas: int
    relay_iterations: int
    relays: _Field[list[turbo_combining_relaying], typing.Sequence[turbo_combining_relaying | str]]
    signalled_taps: int
    source_antennas: int
    source_relay_gains: list[float]
    strategy: _Field[turbo_combining_strategy, turbo_combining_strategy | str]
    def __init__(self, **fields: typing.Any) -> None:
        ...
    @property
    def payload_bits(self) -> int:
        ...
    @property
    def relay_controls(self) -> int:
        ...
    @property
    def slots(self) -> int:
        ...
class turbo_combining_destination(node):
    """
    A `node` that combines and decodes after each slot.
    
    tx (out): acknowledgements, a control value of 1 once the CRC passes
    decided (out): bits, [lane][payload_bits]
    symbols (out): the last iteration's equalised symbols,
        [lane][source antenna][channel use]
    """
    def __init__(self, config: turbo_combining_config) -> None:
        ...
class turbo_combining_encoder(stage):
    """
    Space-time BICM: CRC, code, interleaver, mapper and prefix.
    
    in: bits, [lane][payload_bits]; lanes that the metadata `active` does not flag
        give zeros
    out: complex, [source antenna][lane][prefix + channel uses]
    """
    def __init__(self, config: turbo_combining_config) -> None:
        ...
class turbo_combining_relay(node):
    """
    A `node` that forwards in its own slot, as config.relays[index] says, unless
    the destination has acknowledged the packet.
    
    rx (in): the source's block, and the acknowledgements
    tx (out): the block. If amplified, its control values are β, the noise
        variance, the first signalled tap's delay, and the first hop's taps as
        [relay antenna][source antenna][tap][real, imaginary].
    """
    def __init__(self, config: turbo_combining_config, index: int) -> None:
        ...
class turbo_combining_relaying:
    """
    How a relay forwards.
    
    df: decodes and encodes again; silent unless the CRC passes
    af: amplifies
    hybrid: as df if it can decode, and else as af
    
    Members:
    
      df
    
      af
    
      hybrid
    """
    __members__: typing.ClassVar[dict[str, turbo_combining_relaying]]  # value = {'df': <turbo_combining_relaying.df: 0>, 'af': <turbo_combining_relaying.af: 1>, 'hybrid': <turbo_combining_relaying.hybrid: 2>}
    af: typing.ClassVar[turbo_combining_relaying]  # value = <turbo_combining_relaying.af: 1>
    df: typing.ClassVar[turbo_combining_relaying]  # value = <turbo_combining_relaying.df: 0>
    hybrid: typing.ClassVar[turbo_combining_relaying]  # value = <turbo_combining_relaying.hybrid: 2>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class turbo_combining_source(node):
    """
    A `node` that sends each round, with a CRC, as one space-time BICM block behind
    a cyclic prefix.
    
    payload (in): bits, [lane][payload_bits]
    """
    def __init__(self, config: turbo_combining_config) -> None:
        ...
class turbo_combining_strategy:
    """
    How the destination combines a round's slots.
    
    virtual_antenna: one equaliser over all slots, (20) to (22)
    llr: equalises the newest slot, and adds the last LLRs of those before
    llr_all: equalises each slot on its own in every iteration, and adds the LLRs
    
    Members:
    
      virtual_antenna
    
      llr
    
      llr_all
    """
    __members__: typing.ClassVar[dict[str, turbo_combining_strategy]]  # value = {'virtual_antenna': <turbo_combining_strategy.virtual_antenna: 0>, 'llr': <turbo_combining_strategy.llr: 1>, 'llr_all': <turbo_combining_strategy.llr_all: 2>}
    llr: typing.ClassVar[turbo_combining_strategy]  # value = <turbo_combining_strategy.llr: 1>
    llr_all: typing.ClassVar[turbo_combining_strategy]  # value = <turbo_combining_strategy.llr_all: 2>
    virtual_antenna: typing.ClassVar[turbo_combining_strategy]  # value = <turbo_combining_strategy.virtual_antenna: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class turbo_combining_whitener(stage):
    """
    Makes any of the destination's receptions look like one from the source.
    
    in: a reception, [antenna][lane][sample]
    out: the same; an amplified packet gets the equivalent channel (8), and its
        noise is whitened (11)
    """
    def __init__(self, config: turbo_combining_config) -> None:
        ...
class two_hop_config:
    """
    Uncoded decode-and-forward: the source sends in slot 0, and the relay in 1.
    
    bits_per_symbol: 1, 2, 4 or 6
    symbols: per slot
    source, destination, relay: node numbers
    """
    destination: typing.ClassVar[int] = 1
    relay: typing.ClassVar[int] = 2
    source: typing.ClassVar[int] = 0
    bits_per_symbol: int
    symbols: int
    def __init__(self, **fields: typing.Any) -> None:
        ...
class two_hop_destination(node):
    """
    A `node` that decides symbol by symbol what the relay sent.
    
    decided (out): bits, [lane][symbols][bits_per_symbol]
    """
    def __init__(self, config: two_hop_config) -> None:
        ...
class two_hop_relay(node):
    """
    A `node` that decides each symbol, and sends its decisions on.
    
    rx (in): the source's symbols in slot 0, [lane][symbols]
    tx (out): the decided ones in slot 1, in the same layout
    """
    def __init__(self, config: two_hop_config) -> None:
        ...
class two_hop_source(node):
    """
    A `node` that sends uncoded symbols in slot 0.
    
    payload (in): bits, [lane][symbols][bits_per_symbol]
    """
    def __init__(self, config: two_hop_config) -> None:
        ...
class virtual_fd_config:
    """
    Virtual full-duplex relaying. The source sends frame l in slot l, and the two
    relays take turns to forward it in slot l + 1.
    
    code: a `concatenated_code`, whose last 16 information bits are the CRC
    frames: per round
    bits_per_symbol: of every sender's QAM
    antennas: receive antennas of the relays and the destination
    forwarding: a `virtual_fd_forwarding`, when a relay sends
    threshold: the share of wrong payload bits from which a `threshold` relay keeps
        quiet
    relay_detector: a `virtual_fd_detector`
    relay_iterations: of a relay's decoder
    knows_silence: the destination knows when a relay keeps quiet
    pe: a `pe_rule`, how the destination estimates a relay's errors
    initial_pe: where that estimate starts
    em_steps: under `em`, in each outer iteration
    outer_iterations: between the destination's detector and decoder
    inner_iterations: of that decoder, in each outer one
    early_stop: a frame that passes its CRC with no doubtful bit is final
    source, destination, relay1, relay2: node numbers
    """
    destination: typing.ClassVar[int] = 1
    relay1: typing.ClassVar[int] = 2
    relay2: typing.ClassVar[int] = 3
    source: typing.ClassVar[int] = 0
    antennas: int
    bits_per_symbol: int
    code: concatenated_code
    early_stop: bool
    em_steps: int
    forwarding: _Field[virtual_fd_forwarding, virtual_fd_forwarding | str]
    frames: int
    initial_pe: float
    inner_iterations: int
    knows_silence: bool
    outer_iterations: int
    pe: _Field[pe_rule, pe_rule | str]
    relay_detector: _Field[virtual_fd_detector, virtual_fd_detector | str]
    relay_iterations: int
    threshold: float
    def __init__(self, **fields: typing.Any) -> None:
        ...
class virtual_fd_destination(node):
    """
    A `node` that detects and decodes a round's frames together, and trusts each
    relayed copy as far as its estimate of pe allows.
    
    decided (out): bits, [lane][frames][code.info_bits - 16]
    pe (out): the last estimates, [lane][frames]; 0.5 where it heard no relay
    """
    def __init__(self, config: virtual_fd_config) -> None:
        ...
class virtual_fd_detector:
    """
    How a relay separates the source from the other relay.
    
    qr: nulls the other relay, even where that is silent
    mmse: leaves as much of it as gives the best SINR
    ml: joint MAP detection of both
    
    Members:
    
      qr
    
      mmse
    
      ml
    """
    __members__: typing.ClassVar[dict[str, virtual_fd_detector]]  # value = {'qr': <virtual_fd_detector.qr: 0>, 'mmse': <virtual_fd_detector.mmse: 1>, 'ml': <virtual_fd_detector.ml: 2>}
    ml: typing.ClassVar[virtual_fd_detector]  # value = <virtual_fd_detector.ml: 2>
    mmse: typing.ClassVar[virtual_fd_detector]  # value = <virtual_fd_detector.mmse: 1>
    qr: typing.ClassVar[virtual_fd_detector]  # value = <virtual_fd_detector.qr: 0>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class virtual_fd_forwarding:
    """
    When a relay sends the frame that it has decoded.
    
    always: right or wrong
    crc: if its CRC passes
    threshold: if the share of wrong payload bits is below the threshold; a bound,
        which needs the true payload
    perfect: it always sends the true payload; a bound
    
    Members:
    
      always
    
      crc
    
      threshold
    
      perfect
    """
    __members__: typing.ClassVar[dict[str, virtual_fd_forwarding]]  # value = {'always': <virtual_fd_forwarding.always: 0>, 'crc': <virtual_fd_forwarding.crc: 1>, 'threshold': <virtual_fd_forwarding.threshold: 2>, 'perfect': <virtual_fd_forwarding.perfect: 3>}
    always: typing.ClassVar[virtual_fd_forwarding]  # value = <virtual_fd_forwarding.always: 0>
    crc: typing.ClassVar[virtual_fd_forwarding]  # value = <virtual_fd_forwarding.crc: 1>
    perfect: typing.ClassVar[virtual_fd_forwarding]  # value = <virtual_fd_forwarding.perfect: 3>
    threshold: typing.ClassVar[virtual_fd_forwarding]  # value = <virtual_fd_forwarding.threshold: 2>
    def __eq__(self, other: typing.Any) -> bool:
        ...
    def __getstate__(self) -> int:
        ...
    def __hash__(self) -> int:
        ...
    def __index__(self) -> int:
        ...
    def __init__(self, value: int | str) -> None:
        ...
    def __int__(self) -> int:
        ...
    def __ne__(self, other: typing.Any) -> bool:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, state: int) -> None:
        ...
    def __str__(self) -> str:
        ...
    @property
    def name(self) -> str:
        ...
    @property
    def value(self) -> int:
        ...
class virtual_fd_relay(node):
    """
    A `node` that decodes every second frame through the other relay's
    interference, and encodes it again for the next slot.
    
    Relay `number` 1 starts with the first frame, and 2 with the second. Beside
    `rx` and `tx` it has `request` and `payload` only if its forwarding is a bound.
    """
    def __init__(self, config: virtual_fd_config, number: int) -> None:
        ...
class virtual_fd_source(node):
    """
    A `node` that sends a frame with its CRC in every slot but the last.
    
    payload (in): bits, [lane][frames][code.info_bits - 16]
    """
    def __init__(self, config: virtual_fd_config) -> None:
        ...
class viterbi_decoder(stage):
    """
    LLRs to the most likely bits, as by `kernels.ViterbiDecoder`.
    
    in: LLRs of any scale, [frame][coded_bits]
    out: bits, [frame][info_bits]
    """
    def __init__(self, code: trellis_code) -> None:
        ...
def _array_of(vector: pmt.pmt_python.pmt_base) -> numpy.typing.NDArray[typing.Any]:
    """
    A read-only view of a PMT vector.
    """
def _dd_ofdm_common_signal(config: dd_ofdm_config) -> _common_signal:
    """
    The source's symbols, which the relay sends too, through a filter.
    """
def _has_lost_reader(running: gnuradio.gr.gr_python.block) -> bool:
    """
    Whether a reader of a block's stream has ended. GNU Radio itself notices that only once
    the buffer is full, which takes minutes at one value for each round.
    """
def _vector_of(values: numpy.typing.ArrayLike) -> pmt.pmt_python.pmt_base:
    """
    A PMT vector with these values.
    """
def bcjr_fec_decoder(code: trellis_code, metric: bcjr_metric | str = ...) -> gnuradio.fec.fec_python.generic_decoder:
    """
    The BCJR decoder, for the stock FEC blocks. Their soft values are positive for
    a 1.
    """
def concatenated_fec_decoder(code: concatenated_code, iterations: int = 8) -> gnuradio.fec.fec_python.generic_decoder:
    """
    The iterative MAP decoder, for the stock FEC blocks. Their soft values are
    positive for a 1, and must have the size of LLRs.
    """
def concatenated_fec_encoder(code: concatenated_code) -> gnuradio.fec.fec_python.generic_encoder:
    """
    The encoder of a `concatenated_code`, for the stock FEC blocks.
    """
def ldpc_fec_decoder(code: ldpc_code, decoding: ldpc_decoding, llr_scale: float = 1.0) -> gnuradio.fec.fec_python.generic_decoder:
    """
    The LDPC decoder, for the stock FEC blocks.
    
    Their soft values are positive for a 1. Times `llr_scale` they must have the
    size of LLRs: it is 2/σ² for ±1 in real noise of variance σ².
    """
def ldpc_fec_encoder(code: ldpc_code) -> gnuradio.fec.fec_python.generic_encoder:
    """
    The encoder of an LDPC code, for the stock FEC blocks.
    """
def packet_bytes_per_round(bits: int, frame_bits: int, lanes: int = 0, lanes_apart: bool = False) -> float:
    """
    The bytes of long PDUs that a round carries if nothing is lost.
    
    The arguments are a `packet_sender`'s. With `lanes`, it is a round of the air.
    """
def trellis_fec_encoder(code: trellis_code) -> gnuradio.fec.fec_python.generic_encoder:
    """
    The encoder of a `trellis_code`, for the stock FEC blocks.
    """
def viterbi_fec_decoder(code: trellis_code) -> gnuradio.fec.fec_python.generic_decoder:
    """
    The Viterbi decoder, for the stock FEC blocks. Their soft values are positive
    for a 1, and may have any scale.
    """
convolutional_encoder = trellis_encoder
convolutional_fec_encoder = trellis_fec_encoder
