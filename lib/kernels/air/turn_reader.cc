// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/turn_reader.h"
#include "kernels/air/sequences.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::cooprelay::kernels::air {

namespace {

//! Standard deviations. Two chirps of noise alone agree so well with a chance of exp(-4²) = 1e-7.
constexpr float clear_agreement = 4;
//! A simulation without noise still has rounding errors, so the noise is at least this share of the
//! power. Tuned: it caps the SNR that a node is told at 70 dB.
constexpr float least_noise_share = 1e-7F;

} // namespace

void read_chirp_pair(const schedule& plan,
                     subcarriers& symbols,
                     span<const sample> signal,
                     const timebase& time,
                     size_t offset,
                     span<sample> up,
                     span<sample> down)
{
    static const std::vector<sample> chirp = up_chirp();
    const float gain = 1 / plan.cell_amplitude();
    symbols.read(signal, time, offset, {}, gain, up);
    symbols.read(signal, time, offset + plan.symbol_length(), {}, gain, down);
    for (size_t cell = 0; cell < symbol_cells; ++cell) {
        up[cell] *= std::conj(chirp[cell]);
        down[cell] *= chirp[cell];
    }
}

turn_reader::turn_reader(const schedule& plan, size_t receive_antennas)
    : d_plan(plan),
      d_antennas(receive_antennas),
      d_gain(1 / plan.cell_amplitude()),
      d_codecs(plan),
      d_symbols(symbol_cells, symbol_size, plan.config().guard),
      d_estimator(plan.config().guard),
      d_chirp(up_chirp()),
      d_cells(symbol_cells),
      d_scratch(symbol_size)
{
}

double turn_reader::training_time(const turn_layout& turn, size_t antenna) const
{
    return turn.offset + (2 * antenna + 0.5) * d_plan.symbol_length() + d_symbols.centre();
}

void turn_reader::read_chirps(const segment_samples& segment, size_t offset, size_t antennas)
{
    const size_t step = d_plan.symbol_length();
    d_up.resize(d_antennas * antennas * symbol_cells);
    d_down.resize(d_up.size());
    for (size_t pair = 0; pair < d_antennas * antennas; ++pair) {
        const span<const sample> signal = segment.antenna(pair / antennas);
        const size_t first = offset + 2 * (pair % antennas) * step;
        const span<sample> up = span<sample>(d_up).row(pair, symbol_cells);
        const span<sample> down = span<sample>(d_down).row(pair, symbol_cells);
        read_chirp_pair(d_plan, d_symbols, signal, segment.time, first, up, down);
    }
}

double turn_reader::chirp_slope(const segment_samples& segment, size_t offset)
{
    read_chirps(segment, offset, 1);
    return std::arg(correlation(d_up, d_down)) / static_cast<double>(d_plan.symbol_length());
}

void turn_reader::divide_out_image(const sender_image& image, size_t antennas)
{
    for (const bool is_up : { true, false }) {
        const auto sent = [&](size_t cell) {
            return is_up ? d_chirp[cell] : std::conj(d_chirp[cell]);
        };
        for (size_t cell = 0; cell < symbol_cells; ++cell) {
            d_cells[cell] = sent(cell);
        }
        d_symbols.mirror(d_cells, image.spin, d_cells);
        for (size_t pair = 0; pair < d_antennas * antennas; ++pair) {
            const sample gain =
                image.gain(pair % antennas, (is_up ? -0.5 : 0.5) * d_plan.symbol_length());
            sample* cells = &(is_up ? d_up : d_down)[pair * symbol_cells];
            for (size_t cell = 0; cell < symbol_cells; ++cell) {
                cells[cell] /= 1.0F + gain * d_cells[cell] * std::conj(sent(cell));
            }
        }
    }
}

float turn_reader::merge_chirps()
{
    const auto cells = static_cast<float>(d_up.size());
    const float power = (energy(d_up) + energy(d_down)) / (2 * cells);
    // Turning noise onto itself would hide some of it, so only a clear signal is aligned.
    const sample agreement = correlation(d_up, d_down);
    const bool is_clear = std::abs(agreement) > clear_agreement * std::sqrt(cells) * power;
    const sample half_turn = std::polar(0.5F, is_clear ? std::arg(agreement) / 2 : 0);
    d_raw.resize(d_up.size());
    float difference = 0;
    for (size_t i = 0; i < d_raw.size(); ++i) {
        const sample up = d_up[i] * half_turn;
        const sample down = d_down[i] * std::conj(half_turn);
        d_raw[i] = up + down;
        difference += std::norm(up - down);
    }
    return std::max({ 2 * difference / cells, least_noise_share * power, 1e-24F });
}

void turn_reader::start_carrier(double frequency_variance, heard_turn& heard) const
{
    const size_t antennas = heard.layout.antennas;
    sample turned = 0;
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        sample up = 0;
        sample down = 0;
        for (size_t pair = antenna; pair < d_antennas * antennas; pair += antennas) {
            const auto response = span<const sample>(heard.responses).row(pair, symbol_cells);
            up += correlation(response, span<const sample>(d_up).row(pair, symbol_cells));
            down += correlation(response, span<const sample>(d_down).row(pair, symbol_cells));
        }
        turned += std::polar(std::abs(up), std::arg(down) - std::arg(up));
    }
    const auto step = static_cast<double>(d_plan.symbol_length());
    const double variance = heard.noise / energy(heard.responses); // of the phase between them
    heard.carrier.start(
        (training_time(heard.layout, 0) + training_time(heard.layout, antennas - 1)) / 2,
        variance / 4,
        std::arg(turned) / step,
        variance / (step * step),
        4 * M_PI * M_PI * frequency_variance);
}

void turn_reader::read_head(const segment_samples& segment,
                            const turn_layout& turn,
                            double frequency_variance,
                            heard_turn& heard)
{
    heard.layout = turn;
    heard.head.reset();
    heard.has_body = false;
    read_chirps(segment, turn.offset, turn.antennas);
    if (heard.image.is_known) {
        divide_out_image(heard.image, turn.antennas);
    }
    heard.noise = merge_chirps();
    heard.detected = d_estimator.estimate(d_raw, heard.noise / 2, heard.channel);
    if (!heard.detected) {
        return;
    }
    heard.responses.resize(d_raw.size());
    for (size_t pair = 0; pair < d_raw.size() / symbol_cells; ++pair) {
        heard.channel.response(
            pair, 0, d_symbols, d_scratch, span<sample>(heard.responses).row(pair, symbol_cells));
    }
    start_carrier(frequency_variance, heard);

    std::array<bit, header::bits> word{};
    const size_t offset = turn.offset + 2 * turn.antennas * d_plan.symbol_length();
    if (read_word(segment, offset, d_codecs.for_header(), heard, word)) {
        heard.head = header::unpack(word);
    }
}

void turn_reader::read_body(const segment_samples& segment,
                            const segment_layout& layout,
                            heard_turn& heard)
{
    const size_t offset = heard.layout.offset + d_plan.head_length(heard.layout.antennas);
    heard.has_body = false;
    for (const size_t bits : { layout.body_bits, layout.mixed_bits }) { // only the CRC tells which
        if (bits > 0 && !heard.has_body) {
            heard.body.resize(bits);
            heard.has_body =
                read_word(segment, offset, d_codecs.for_body(layout, bits), heard, heard.body);
        }
    }
}

bool turn_reader::read_word(const segment_samples& segment,
                            size_t offset,
                            word_codec& codec,
                            heard_turn& heard,
                            span<bit> word)
{
    const size_t antennas = heard.layout.antennas;
    const auto offset_of = [&](size_t symbol) { return offset + symbol * d_plan.symbol_length(); };
    const auto time_of = [&](size_t symbol) { return offset_of(symbol) + d_symbols.centre(); };
    const carrier_fit before = heard.carrier;
    float expected = 0; // the correlation with one symbol, once it is scaled
    d_matched.assign(codec.symbols() * symbol_cells, sample());
    for (size_t symbol = 0; symbol < codec.symbols(); ++symbol) {
        const span<sample> matched = span<sample>(d_matched).row(symbol, symbol_cells);
        for (size_t rx = 0; rx < d_antennas; ++rx) {
            d_symbols.read(
                segment.antenna(rx), segment.time, offset_of(symbol), {}, d_gain, d_cells);
            for (size_t tx = 0; tx < antennas; ++tx) {
                const sample* response = &heard.responses[(rx * antennas + tx) * symbol_cells];
                const sample turn =
                    before.rotation(time_of(symbol), training_time(heard.layout, tx));
                for (size_t cell = tx; cell < symbol_cells; cell += antennas) {
                    matched[cell] += std::conj(response[cell] * turn) * d_cells[cell];
                    expected += std::norm(response[cell]);
                }
            }
        }
    }
    if (!codec.decode(d_matched, word)) {
        return false;
    }

    // A decoded word is as good as pilots.
    const span<const sample> sent = codec.encode(word);
    const float snr = energy(heard.responses) / heard.noise;
    expected *= std::sqrt(static_cast<float>(antennas)) / static_cast<float>(codec.symbols());
    for (size_t symbol = 0; symbol < codec.symbols(); ++symbol) {
        const double time = time_of(symbol);
        const sample gain = correlation(sent.row(symbol, symbol_cells),
                                        span<sample>(d_matched).row(symbol, symbol_cells));
        heard.carrier.observe(time,
                              gain / expected * before.rotation(time, before.origin()) *
                                  std::conj(heard.carrier.rotation(time, before.origin())),
                              snr);
    }
    return true;
}

turn_reader::match
turn_reader::match_pilots(const heard_turn& heard, const segment_layout& layout, size_t pilot)
{
    const turn_layout& turn = heard.layout;
    const double time = layout.pilots[pilot] + d_symbols.centre();
    const float boost = std::sqrt(static_cast<float>(layout.streams));
    // Sums over the cells, and their moments in ω, the cell's radians per sample.
    sample sum = 0;
    sample sum_moment = 0;
    float expected = 0;
    float first_moment = 0;
    float second_moment = 0;
    for (size_t pair = 0; pair < d_antennas * turn.antennas; ++pair) {
        const size_t tx = pair % turn.antennas;
        const double measured = training_time(turn, tx);
        const sample* cells = &d_pilots[(pilot * d_antennas + pair / turn.antennas) * symbol_cells];
        const sample gain = boost * heard.carrier.rotation(time, measured) *
                            heard.tone->turn_at(layout.pilots[pilot]);
        delay_cells(span<const sample>(heard.responses).row(pair, symbol_cells),
                    heard.carrier.drift() * (time - measured),
                    d_cells);
        for (size_t cell = turn.first_stream + tx; cell < symbol_cells; cell += layout.streams) {
            const float omega = static_cast<float>(2 * M_PI / symbol_size) *
                                static_cast<float>(subcarrier_of(cell, symbol_cells));
            const sample model = gain * d_cells[cell] * d_chirp[cell];
            const sample product = std::conj(model) * cells[cell];
            sum += product;
            sum_moment += omega * product;
            expected += std::norm(model);
            first_moment += omega * std::norm(model);
            second_moment += omega * omega * std::norm(model);
        }
    }
    // A lag τ turns a cell by -ωτ, of which the gain takes the mean.
    const sample gain = sum / expected;
    const float mean = first_moment / expected;
    const float spread = second_moment - mean * first_moment;
    return { gain,
             expected / heard.noise,
             -((sum_moment - mean * sum) / gain).imag() / spread,
             heard.noise / (2 * std::norm(gain) * spread) };
}

void turn_reader::read_pilots(const segment_samples& segment,
                              const segment_layout& layout,
                              span<heard_turn*> turns)
{
    const size_t pilots = layout.pilots.size();
    d_pilots.resize(pilots * d_antennas * symbol_cells);
    for (size_t row = 0; row < pilots * d_antennas; ++row) {
        d_symbols.read(segment.antenna(row % d_antennas),
                       segment.time,
                       layout.pilots[row / d_antennas],
                       {},
                       d_gain,
                       span<sample>(d_pilots).row(row, symbol_cells));
    }
    for (heard_turn* heard : turns) {
        for (size_t pilot = 0; pilot < pilots; ++pilot) {
            const match found = match_pilots(*heard, layout, pilot);
            heard->carrier.observe_lag(
                layout.pilots[pilot] + d_symbols.centre(), found.lag, found.lag_variance);
        }
        for (size_t pilot = 0; pilot < pilots; ++pilot) {
            const match found = match_pilots(*heard, layout, pilot);
            heard->carrier.observe(
                layout.pilots[pilot] + d_symbols.centre(), found.gain, found.snr);
        }
        for (size_t pilot = 0; pilot < pilots; ++pilot) {
            const match found = match_pilots(*heard, layout, pilot);
            heard->carrier.add_deviation(
                layout.pilots[pilot] + d_symbols.centre(), found.gain, found.snr);
        }
    }
}

} // namespace gr::cooprelay::kernels::air
