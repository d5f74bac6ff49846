// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/delays.h"
#include "kernels/channel/random.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/slot.h>
#include <gnuradio/cooprelay/traffic.h>

namespace gr::cooprelay {

namespace {

// Sets the payload apart from the medium's streams, which fork from the same seed.
constexpr std::uint64_t payload_purpose = 1 << 16;

class random_payload_impl : public random_payload
{
public:
    random_payload_impl(size_t bits, const kernels::random_stream& stream)
        : random_payload("random_payload"),
          d_bits(bits),
          d_stream(stream),
          d_payload(add_output("payload"))
    {
        require(bits >= 1 && bits <= max_message_values, "a payload holds 1 to 16777216 bits");
        add_input("request", [this](const pmt::pmt_t& request) { handle(request); });
    }

    sptr clone() const override
    {
        return gnuradio::make_block_sptr<random_payload_impl>(d_bits, d_stream);
    }

    std::vector<bit> frame(std::uint64_t draw) const override
    {
        std::vector<bit> bits(d_bits);
        d_stream.bits(draw * d_bits, bits);
        return bits;
    }

private:
    void handle(const pmt::pmt_t& message)
    {
        // A destination on a host of its own asks with the PDU that it decided.
        const bool is_pdu = pmt::is_pair(message) && pmt::is_uniform_vector(pmt::cdr(message));
        const pmt::pmt_t request = is_pdu ? pmt::car(message) : message;
        const slot_position at = slot_position::from_metadata(request);
        require(at.lanes * d_bits <= max_message_values, "the request is for too many lanes");
        const auto bits = shared_array<bit>::allocate(at.lanes * d_bits);
        if (at.steps == 1) {
            d_stream.bits(at.round * d_bits, bits);
        } else {
            const shared_array<float> delays = read_delays(request, at.lanes);
            for (size_t lane = 0; lane < at.lanes; ++lane) {
                const size_t delay = delays.empty() ? 0 : std::max(delays[lane], 0.0F);
                d_stream.bits((at.draw(lane) - delay) * d_bits, bits.row(lane, d_bits));
            }
        }
        message_port_pub(d_payload, pmt::cons(at.to_metadata(), bits.to_pmt()));
    }

    const size_t d_bits;
    const kernels::random_stream d_stream;
    const pmt::pmt_t d_payload;
};

} // namespace

random_payload::sptr random_payload::make(size_t bits, std::uint64_t seed, std::uint64_t flow)
{
    return gnuradio::make_block_sptr<random_payload_impl>(
        bits, kernels::random_stream(seed).fork(payload_purpose).fork(flow));
}

} // namespace gr::cooprelay
