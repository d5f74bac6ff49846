// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/dd_ofdm/signalling.h"
#include "kernels/dd_ofdm/transceiver.h"
#include "kernels/vector_math.h"

#include <gnuradio/cooprelay/dd_ofdm/blocks.h>

#include <numeric>

namespace gr::cooprelay {

namespace {

using kernels::dd_ofdm::checked;

class source_impl : public dd_ofdm_source
{
public:
    explicit source_impl(const dd_ofdm_config& config)
        : dd_ofdm_source("dd_ofdm_source",
                         { config.slots(), config.burst_length(), config.code.info_bits }),
          d_config(config),
          d_transmitter(config)
    {
    }

private:
    void open_round() override
    {
        d_burst = burst::allocate(lanes(), 1, d_config.burst_length());
        for (size_t lane = 0; lane < lanes(); ++lane) {
            d_transmitter.modulate(payload().row(lane, d_config.code.info_bits),
                                   d_burst.lane(lane));
        }
    }

    burst transmit(int slot) override
    {
        return slot == 0 || d_config.topology == dd_ofdm_topology::full_duplex ? d_burst : burst();
    }

    const dd_ofdm_config d_config;
    kernels::dd_ofdm::transmitter d_transmitter;
    burst d_burst;
};

class relay_impl : public dd_ofdm_relay
{
public:
    explicit relay_impl(const dd_ofdm_config& config)
        : dd_ofdm_relay("dd_ofdm_relay", { config.slots(), config.burst_length() }),
          d_config(config),
          d_fit(config)
    {
    }

private:
    void receive(const reception& heard) override
    {
        heard.expect(1, d_config.burst_length(), d_config.subcarriers);
        d_heard = heard;
    }

    burst transmit(int slot) override
    {
        const sender* source = d_heard.from(dd_ofdm_config::source);
        if (slot != 1 || !source) {
            return {};
        }
        const size_t controls =
            dd_ofdm::relay_controls + dd_ofdm::controls_per_tap * d_fit.further_taps(source->bins);
        burst sent = burst::allocate(lanes(), 1, d_heard.length, controls);
        const sender* self = d_heard.from(dd_ofdm_config::relay);
        for (size_t lane = 0; lane < lanes(); ++lane) {
            const sample self_channel = self ? first_tap(self->response(lane)) : 0;
            // The loop itself only acts on the signal. On the air, the relay knows an estimate.
            const sample known =
                self && self->controls() == 2
                    ? sample(self->control_value(0, lane), self->control_value(1, lane))
                    : self_channel;
            const float gain = kernels::dd_ofdm::relay_gain(d_config, d_heard.noise, known);
            forward(d_heard.lane(lane), gain, self_channel, sent.lane(lane));
            kernels::dd_ofdm::relay_state state{ 0, gain * known, gain * gain * d_heard.noise };
            d_fit.describe(source->response(lane), source->is_active(lane) ? gain : 0, state);
            dd_ofdm::write_state(state, lane, sent);
        }
        return sent;
    }

    void forward(span<const sample> heard, float gain, sample self_channel, span<sample> sent) const
    {
        if (d_config.topology == dd_ofdm_topology::half_duplex) {
            kernels::scale(heard, gain, sent);
        } else {
            kernels::dd_ofdm::amplify_with_loop(heard,
                                                gain,
                                                self_channel,
                                                d_config.relay_delay,
                                                d_config.subcarriers + d_config.prefix,
                                                sent);
        }
    }

    static sample first_tap(span<const sample> response)
    {
        return std::accumulate(response.begin(), response.end(), sample()) /
               static_cast<float>(response.size());
    }

    const dd_ofdm_config d_config;
    kernels::dd_ofdm::first_hop_fit d_fit;
    reception d_heard;
};

class destination_impl : public dd_ofdm_destination
{
public:
    explicit destination_impl(const dd_ofdm_config& config)
        : dd_ofdm_destination("dd_ofdm_destination", { config.slots(), config.burst_length() }),
          d_config(config),
          d_receiver(config),
          d_decode(kernels::dd_ofdm::make_decoding(config)),
          d_llrs(group * config.coded_bits()),
          d_decided(add_output("decided")),
          d_symbols(add_output("symbols"))
    {
    }

private:
    //! Codewords decoded together: what the Viterbi decoder gains from, and the cache holds.
    static constexpr size_t group = 4;

    void open_round() override { d_heard.clear(); }

    void receive(const reception& heard) override
    {
        dd_ofdm::check_paths(heard, d_config.burst_length(), d_config.subcarriers);
        if (!heard.senders.empty()) {
            d_heard.push_back(heard);
        }
    }

    void close_round() override
    {
        const size_t info_bits = d_config.code.info_bits;
        const size_t coded_bits = d_config.coded_bits();
        const auto bits = shared_array<bit>::allocate(lanes() * info_bits);
        const auto symbols = shared_array<sample>::allocate(
            is_connected(d_symbols) ? lanes() * d_config.symbols() : 0);
        for (size_t first = 0; first < lanes(); first += group) {
            const size_t count = std::min(group, lanes() - first);
            const auto llrs = span<float>(d_llrs).first(count * coded_bits);
            for (size_t lane = first; lane < first + count; ++lane) {
                d_receiver.start_codeword();
                for (const reception& heard : d_heard) {
                    d_receiver.combine(heard.lane(lane), dd_ofdm::paths_of(heard, lane));
                }
                if (!symbols.empty()) {
                    d_receiver.equalise(symbols.row(lane, d_config.symbols()));
                }
                d_receiver.demap(llrs.row(lane - first, coded_bits));
            }
            d_decode(llrs, bits.view().subspan(first * info_bits, count * info_bits));
        }
        publish(d_decided, bits);
        publish(d_symbols, symbols);
    }

    const dd_ofdm_config d_config;
    kernels::dd_ofdm::receiver d_receiver;
    kernels::dd_ofdm::decoding d_decode;
    std::vector<reception> d_heard;
    std::vector<float> d_llrs;
    const pmt::pmt_t d_decided;
    const pmt::pmt_t d_symbols;
};

} // namespace

dd_ofdm_source::sptr dd_ofdm_source::make(const dd_ofdm_config& config)
{
    return gnuradio::make_block_sptr<source_impl>(checked(config));
}

dd_ofdm_relay::sptr dd_ofdm_relay::make(const dd_ofdm_config& config)
{
    return gnuradio::make_block_sptr<relay_impl>(checked(config));
}

dd_ofdm_destination::sptr dd_ofdm_destination::make(const dd_ofdm_config& config)
{
    return gnuradio::make_block_sptr<destination_impl>(checked(config));
}

} // namespace gr::cooprelay
