# Written by `./run generate` from the bindings.
"""
The kernels, on NumPy arrays.
"""
from __future__ import annotations
from . import blocks
import numpy
import numpy.typing
import typing
class BcjrDecoder:
    """
    Soft-in soft-out decoding of a `trellis_code` by the BCJR algorithm.
    
    Multiples of 16 frames are fastest. Use one object per thread.
    """
    def __init__(self, code: blocks.trellis_code, metric: blocks.bcjr_metric | str) -> None:
        ...
    def decode(self, llrs: numpy.typing.ArrayLike, prior: numpy.typing.NDArray[numpy.float32] | None = None, *, coded_extrinsic: bool = True, info_extrinsic: bool = True, bits: bool = True) -> SoftOutput:
        """
        Each bit's extrinsic LLR, from all paths through the trellis.
        
            L_e = ln Σ(exp m | bit 0) - ln Σ(exp m | bit 1) - L
        
        A path's metric is m = Σ (1 - 2·b)·L/2 over its coded and information bits b,
        whose inputs are L. The max-log metrics keep each sum's largest term.
        
        llrs: [..., coded_bits], ln P(0)/P(1); NaN is an erasure
        prior: [..., info_bits], the same for the information bits, or None
        Returns: a `SoftOutput`, with the results whose flags are true
        """
class ConcatenatedDecoder:
    """
    Passes extrinsic values between the MAP decoders of a `concatenated_code`'s
    accumulator and outer code, `iterations` times.
    
    With `early_stop`, a frame ends once it passes a CRC-16 in its last bits with
    no bit in doubt. Use one object per thread.
    """
    def __init__(self, code: blocks.concatenated_code, iterations: int = 8, early_stop: bool = False) -> None:
        ...
    def decode(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        The more likely value of each information bit, after the last iteration.
        
        llrs: [..., coded_bits], ln P(0)/P(1) at its true scale; NaN is an erasure
        Returns: [..., info_bits], with any CRC still in them
        """
class ConcatenatedEncoder:
    """
    The encoder of a `concatenated_code`. Use one object per thread.
    """
    def __init__(self, code: blocks.concatenated_code) -> None:
        ...
    def encode(self, info: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        Encode by the outer code, interleave that to v, and accumulate.
        
            a[i] = a[i - 1] ⊕ v[i]
            c[i] = a[i] if (i + 1) mod doping = 0, else v[i]
        
        info: [..., info_bits]
        Returns: [..., coded_bits], c
        """
class Interleaver:
    """
    A permutation, to apply by indexing.
    
        interleaved = values[..., order]
        values = interleaved[..., inverse]
    
    order, inverse: [size], each of 0 ... size - 1 once
    """
    @staticmethod
    def block(rows: int, columns: int) -> Interleaver:
        """
        Written by rows, read by columns.
        
            order[i] = (i mod rows)·columns + ⌊i/rows⌋
        """
    @staticmethod
    def random(size: int, seed: int) -> Interleaver:
        """
        Uniformly random, and the same for one seed on every machine.
        """
    @staticmethod
    def semi_random(size: int, seed: int) -> Interleaver:
        """
        S-random, with S = ⌊√(size)/2⌋ and a size of up to 262144.
        
            0 < |i - j| < S  implies  |order[i] - order[j]| ≥ S
        """
    def __init__(self, order: list[int]) -> None:
        ...
    @property
    def inverse(self) -> numpy.typing.NDArray[numpy.uint32]:
        ...
    @property
    def order(self) -> numpy.typing.NDArray[numpy.uint32]:
        ...
class LdpcDecoder:
    """
    Layered decoding. By sum-product, each check tells each of its bits
    
        r = 2·atanh(Π tanh(q/2)), over what its other bits q tell it
    
    LLRs must have their true scale, and NaN is an erasure. They are rounded to 1/8
    and limited to ±15.9; a frame that shows harm from that is decoded again in
    floating point. `ldpc_rule.min_sum` rounds to 1/6, and decodes no frame again.
    Each method decodes anew. Use one object per thread.
    
    group (read-only): how many frames it takes to fill the SIMD lanes
    """
    def __init__(self, code: blocks.ldpc_code, decoding: blocks.ldpc_decoding) -> None:
        ...
    def codewords(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        Decode to all coded bits, which need not satisfy the checks.
        
        llrs: [..., coded_bits], ln P(0)/P(1)
        Returns: [..., coded_bits]
        """
    def decode(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        Decode to the information bits.
        
        llrs: [..., coded_bits], ln P(0)/P(1)
        Returns: [..., info_bits]
        """
    def iterations(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint32]:
        """
        The iterations that each frame takes.
        
        llrs: [..., coded_bits], ln P(0)/P(1)
        Returns: [..., 1], summed over the places of the window
        """
    def posteriors(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.float32]:
        """
        Decode to the coded bits' a-posteriori LLRs.
        
        llrs: [..., coded_bits], ln P(0)/P(1)
        Returns: [..., coded_bits]; under early stop, ±32 in a valid frame
        """
    def valid(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        Whether each frame decodes to a codeword.
        
        llrs: [..., coded_bits], ln P(0)/P(1)
        Returns: [..., 1], 1 if the decisions satisfy every check
        """
    @property
    def group(self) -> int:
        """
        How many frames it takes to fill the lanes.
        """
class OddsGroup:
    """
    Up to 16 frames side by side as odds, P(0)/P(1) = exp(LLR), which
    `TwoStateDecoder`s hand to each other.
    
    llrs: [frames, bits], clipped to ±27.7; NaN and missing frames are erasures
    """
    def __init__(self, llrs: numpy.typing.ArrayLike) -> None:
        ...
    def llrs(self) -> numpy.typing.NDArray[numpy.float32]:
        """
        The logarithms of the odds.
        
        Returns: [16, bits], however many frames were given
        """
class Ofdm:
    """
    CP-OFDM with a unitary DFT and data on every subcarrier.
    
    subcarriers: N, in the DFT's order, from DC
    prefix: P, the cyclic prefix in samples
    
    Use one object per thread.
    """
    def __init__(self, subcarriers: int, prefix: int) -> None:
        ...
    def demodulate(self, samples: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.complex64]:
        """
        Drop each block's prefix, and transform its other N samples x.
        
            X[k] = Σ_n x[n]·exp(-j2πkn/N)/√N
        
        samples: [..., blocks·(P + N)]
        Returns: [..., blocks·N], complex
        """
    def modulate(self, symbols: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.complex64]:
        """
        Each block of N symbols X to its prefix and samples.
        
            x[n] = Σ_k X[k]·exp(j2πkn/N)/√N,  n = -P ... N - 1
        
        symbols: [..., blocks·N]
        Returns: [..., blocks·(P + N)], complex
        """
class Qam:
    """
    BPSK or square QAM with the Gray labels of LTE and unit mean energy.
    
    bits_per_symbol: 1, 2, 4 or 6
    """
    def __init__(self, bits_per_symbol: int) -> None:
        ...
    def demap(self, matched: numpy.typing.ArrayLike, snr: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.float32]:
        """
        Max-log LLRs of y = h·x + CN(0, σ²). Exact for BPSK and QPSK.
        
            L = min(d | bit 1) - min(d | bit 0),  d = |y - h·x|²/σ²
        
        matched: [..., symbols], conj(h)·y/σ²
        snr: [..., symbols], |h|²/σ²
        Returns: [..., symbols·bits_per_symbol], ln P(0)/P(1)
        
        Summing both arguments over receptions is maximum-ratio combining.
        """
    def map(self, bits: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.complex64]:
        """
        Bits to symbols. With s_k = 1 - 2·b_k for a symbol's bit k:
        
            BPSK    x = s0
            QPSK    x = (s0 + j·s1)/√2
            16-QAM  x = (s0·(2 - s2) + j·s1·(2 - s3))/√10
            64-QAM  x = (s0·(4 - s2·(2 - s4)) + j·s1·(4 - s3·(2 - s5)))/√42
        
        bits: [..., symbols·bits_per_symbol]
        Returns: [..., symbols], complex
        """
    @property
    def bits_per_symbol(self) -> int:
        ...
class RandomStream:
    """
    An endless sequence of random values that can be read at any index.
    
    It has no state: a value depends on the 64-bit `key` and its index alone, so
    the same call gives the same values again.
    """
    def __init__(self, key: int) -> None:
        ...
    def bits(self, count: int, first: int = 0) -> numpy.typing.NDArray[numpy.uint8]:
        """
        Uniform bits, from the bit at index `first` on.
        
        Returns: [count], each 0 or 1
        """
    def fork(self, label: int) -> RandomStream:
        """
        An independent stream, whose key follows from this one's and `label`.
        """
    def gaussian(self, count: int, variance: float = 1.0, first: int = 0) -> numpy.typing.NDArray[numpy.complex64]:
        """
        Values of CN(0, variance), from the one at index `first` on.
        
        Returns: [count], complex, with variance/2 in each part
        """
    def word(self, index: int) -> int:
        """
        The 64 random bits at `index`: its Threefry-2x32-20 cipher under the key.
        """
class RotatedQam:
    """
    Coordinate interleaving of square QAM, rotated so that either coordinate alone
    tells the symbol.
    
    bits_per_symbol: 2, 4 or 6, labelled as by `Qam`
    rotation: θ in radians; each symbol is s = exp(jθ)·x
    """
    def __init__(self, bits_per_symbol: int, rotation: float = 0.5535743588970452) -> None:
        ...
    def demap(self, received: numpy.typing.ArrayLike, channel: numpy.typing.ArrayLike, noise: float) -> numpy.typing.NDArray[numpy.float32]:
        """
        Max-log LLRs, whose signs are the bits of detect().
        
            L = min(d | bit 1) - min(d | bit 0),  d = Σ|y - h·c|²/σ²
        
        received, channel: [2, ..., pairs], as for detect()
        noise: σ², the variance per complex sample
        Returns: [..., pairs·2·bits_per_symbol], ln P(0)/P(1)
        """
    def detect(self, received: numpy.typing.ArrayLike, channel: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        The bits (43) that minimise Σ|y - h·c|² over a pair's two halves c.
        
        received: [2, ..., pairs], y of the odd halves and of the even ones
        channel: the same shape, h; 0 for a half that was not heard
        Returns: [..., pairs·2·bits_per_symbol]
        """
    def interleave(self, bits: numpy.typing.ArrayLike, half: blocks.ciod_half | str) -> numpy.typing.NDArray[numpy.complex64]:
        """
        One half (4) of each pair of rotated symbols (s1, s2).
        
            odd = Re s1 + j·Im s2,  even = Re s2 + j·Im s1
        
        bits: [..., pairs·2·bits_per_symbol]
        Returns: [..., pairs], complex
        """
class SoftOutput:
    """
    The results of `BcjrDecoder.decode`. What was not asked for is None.
    
    coded_extrinsic: [..., coded_bits], LLRs, each without its own input
    info_extrinsic: [..., info_bits], LLRs, each without its own prior
    bits: [..., info_bits], the more likely value of each
    """
    @property
    def bits(self) -> numpy.typing.NDArray[numpy.uint8] | None:
        ...
    @property
    def coded_extrinsic(self) -> numpy.typing.NDArray[numpy.float32] | None:
        ...
    @property
    def info_extrinsic(self) -> numpy.typing.NDArray[numpy.float32] | None:
        ...
class TrellisEncoder:
    """
    The encoder of a `trellis_code`. Use one object per thread.
    """
    def __init__(self, code: blocks.trellis_code) -> None:
        ...
    def encode(self, info: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        Pad, encode, terminate and puncture each frame u.
        
            c_j(D) = u(D)·polynomials[j](D)/feedback(D)  (mod 2)
        
        A feed-forward code does not divide.
        
        info: [..., info_bits]
        Returns: [..., coded_bits], with the outputs of a step side by side
        """
class TwoStateDecoder:
    """
    Exact MAP decoding of two-state codes, on odds.
    
    code: of memory 1, with the polynomials 3, 2 or both, and the feedback 0 or 3
    info_order: [info_bits], an interleaver before the encoder; step i has its
        prior and its result at info_order[i]
    
    Use one object per thread.
    """
    def __init__(self, code: blocks.trellis_code, info_order: list[int] = []) -> None:
        ...
    def decode(self, coded: OddsGroup, prior: OddsGroup | None = None, *, coded_extrinsic: OddsGroup | None = None, info_extrinsic: OddsGroup | None = None) -> None:
        """
        What `BcjrDecoder.decode` gives under log_map, as exp(L_e).
        
        coded: an `OddsGroup` of [frames, coded_bits]
        prior: one of [frames, info_bits], or None
        coded_extrinsic, info_extrinsic: groups of those two sizes to overwrite, or
            None; neither may be an input too
        """
class ViterbiDecoder:
    """
    Maximum-likelihood decoding of whole frames.
    
    The code must be terminated, feed-forward and of rate 1/2, without puncturing,
    with a constraint length of 3 to 9. Use one object per thread.
    """
    def __init__(self, code: blocks.trellis_code) -> None:
        ...
    def decode(self, llrs: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
        """
        The information bits whose codeword c maximises Σ (1 - 2·c)·L.
        
        llrs: [..., coded_bits], L = ln P(0)/P(1) at any scale; NaN is an erasure
        Returns: [..., info_bits]
        
        Each frame's LLRs are rounded to 9 bits, unless their sizes are too unequal for
        that.
        """
def amplify_with_loop(heard: numpy.typing.ArrayLike, gain: float, self_channel: complex, delay: int = 1) -> numpy.typing.NDArray[numpy.complex64]:
    """
    A full-duplex relay whose output leaks back to its input, (2) and (5).
    
        t(i) = β·(heard(i - τ) + Δh·t(i - τ))
    
    heard: [..., samples]; the relay starts empty in each row
    gain: β, an amplitude gain
    self_channel: Δh
    delay: τ in samples, 1 or more and less than a row
    Returns: [..., samples], t; if |β·Δh| ≥ 1 it saturates at a finite value
    """
def append_crc(bits: numpy.typing.ArrayLike) -> numpy.typing.NDArray[numpy.uint8]:
    """
    Each frame, followed by its CRC-16/CCITT-FALSE.
    
    The generator is x¹⁶ + x¹² + x⁵ + 1, and the register starts as all ones.
    
    bits: [..., n]
    Returns: [..., n + 16]
    """
def crc_passes(frame: numpy.typing.ArrayLike) -> typing.Any:
    """
    Whether each frame ends in the CRC-16 that append_crc() gives it.
    
    frame: [..., n + 16]; all zeros do not pass
    Returns: [...], or for one frame a bool
    """
def discount_llrs(llrs: numpy.typing.ArrayLike, pe: float) -> numpy.typing.NDArray[numpy.float32]:
    """
    What LLRs say of their bits after each is flipped with probability pe.
    
        L' = ln[((1 - pe)·exp(L) + pe)/((1 - pe) + pe·exp(L))]
    
    llrs: [..., bits], L = ln P(0)/P(1)
    pe: from 0 to 1
    Returns: [..., bits], L'
    """
def force_simd_target(name: str = '') -> None:
    """
    Dispatch to `name`, one of simd_targets(), or to the best if it is empty. No
    kernel may be running.
    """
def simd_targets() -> list[str]:
    """
    The instruction sets that are compiled in and that this CPU runs, best first.
    """
def soft_mmse_combine(config: blocks.turbo_combining_config, spectra: numpy.typing.ArrayLike, channel: numpy.typing.ArrayLike, noise: float, priors: numpy.typing.NDArray[numpy.float32] | None = None) -> numpy.typing.NDArray[numpy.float32]:
    """
    One pass of the soft MMSE combiner (20) over any number of virtual antennas.
    
    In each bin y = Λ·s + CN(0, σ²), G = ΛᴴΛ/σ² and m = Λᴴy/σ². The priors give the
    soft symbols s̃, and each antenna's mean variance on the diagonal of Ξ.
    
        z = IDFT[(I + G·Ξ)⁻¹·(m - G·DFT s̃)] + μ·s̃
        μ = diagonal of the mean over the bins of (I + G·Ξ)⁻¹·G
    
    Each of `config.ep_steps` renews s̃ and Ξ by expectation propagation, and filters
    again.
    
    spectra: [antennas, bins], y, the unitary DFT of each antenna's block; bins =
        coded_bits/(source_antennas·bits_per_symbol)
    channel: [antennas, source_antennas, bins], Λ
    noise: σ², the variance per complex sample
    priors: [coded_bits], ln P(0)/P(1) in the order of the code, or None
    Returns: [coded_bits], the extrinsic LLRs from z, in the same order
    """
def soft_xor(a: numpy.typing.ArrayLike, b: numpy.typing.ArrayLike, rule: blocks.soft_nc_rule | str) -> numpy.typing.NDArray[numpy.float32]:
    """
    The soft network-coded symbols. With u = tanh(a/2) and v = tanh(b/2):
    
        product (8)  x̃ = u·v
        max (9)      x̃ = sign(u·v)·max(|u|, |v|)
    
    a, b: [..., bits], each user's ln P(0)/P(1); NaN is an erasure
    Returns: [..., bits], x̃ from -1 to 1
    """
def source_digest() -> str:
    """
    A mark of the C++ sources that were built.
    """
def train_soft_nc_table(config: blocks.soft_nc_config) -> blocks.soft_nc_table:
    """
    Measure the look-up table, by playing seeded frames through the relay.
    
    At each knot the weaker uplink has the knot's SNR, and the other is drawn as
    the fading would draw it. The knots end where the relay no longer errs.
    `cooprelay.look_up_table` caches the result.
    """
ConvolutionalEncoder = TrellisEncoder
