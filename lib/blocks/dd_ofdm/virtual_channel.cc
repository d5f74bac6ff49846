// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/dd_ofdm/signalling.h"
#include "kernels/dd_ofdm/transceiver.h"

#include <gnuradio/cooprelay/dd_ofdm/blocks.h>

namespace gr::cooprelay {

namespace {

class virtual_channel_impl : public dd_ofdm_virtual_channel
{
public:
    explicit virtual_channel_impl(const dd_ofdm_config& config)
        : dd_ofdm_virtual_channel("dd_ofdm_virtual_channel"),
          d_symbols(config.symbols()),
          d_channel(config),
          d_weight(config.subcarriers)
    {
    }

private:
    pmt::pmt_t process(pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        const reception heard = reception::from_pdu(pmt::cons(metadata, data));
        const size_t bins = d_weight.size();
        const size_t lanes = heard.at.lanes;
        require(!heard.senders.empty(), "the reception has no senders");
        dd_ofdm::check_paths(heard, d_symbols, bins);

        sender merged;
        merged.lanes = lanes;
        merged.antennas = 1;
        merged.bins = bins;
        merged.channel = shared_array<sample>::allocate(lanes * bins);
        merged.active = shared_array<bit>::filled(lanes, 1);
        reception white = heard;
        white.samples = shared_array<sample>::allocate(heard.samples.size());
        white.noise = 1;
        white.senders = { merged };

        for (size_t lane = 0; lane < lanes; ++lane) {
            const auto response = merged.channel.row(lane, bins);
            d_channel.compute(dd_ofdm::paths_of(heard, lane), response, d_weight);
            for (size_t bin = 0; bin < bins; ++bin) {
                const float gain = std::sqrt(d_weight[bin]);
                response[bin] *= gain;
                for (size_t i = bin; i < d_symbols; i += bins) {
                    white.lane(lane)[i] = gain * heard.lane(lane)[i];
                }
            }
        }
        metadata = pmt::dict_update(metadata, pmt::car(white.to_pdu()));
        return white.samples.to_pmt();
    }

    const size_t d_symbols;
    const kernels::dd_ofdm::virtual_channel d_channel;
    std::vector<float> d_weight;
};

class common_signal_impl : public common_signal
{
public:
    explicit common_signal_impl(const dd_ofdm_config& config) : d_channel(config) {}

    bool filter(int sender, span<const float> controls, span<sample> response) const override
    {
        const sample one = 1;
        kernels::dd_ofdm::paths alone;
        if (sender == dd_ofdm_config::source) {
            alone.direct = { &one, 1 };
        } else if (dd_ofdm::is_a_state(controls.size())) {
            alone.second_hop = { &one, 1 };
            alone.relay =
                dd_ofdm::read_state(controls.size(), [&](size_t at) { return controls[at]; });
        } else {
            return false;
        }
        std::vector<float> weights(response.size());
        d_channel.compute(alone, response, weights);
        return true;
    }

private:
    const kernels::dd_ofdm::virtual_channel d_channel;
};

} // namespace

std::shared_ptr<common_signal> dd_ofdm_common_signal(const dd_ofdm_config& config)
{
    return std::make_shared<common_signal_impl>(kernels::dd_ofdm::checked(config));
}

dd_ofdm_virtual_channel::sptr dd_ofdm_virtual_channel::make(const dd_ofdm_config& config)
{
    return gnuradio::make_block_sptr<virtual_channel_impl>(kernels::dd_ofdm::checked(config));
}

} // namespace gr::cooprelay
