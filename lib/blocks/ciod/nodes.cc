// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ciod/hearing.h"
#include "blocks/ciod/ranking.h"
#include "kernels/ciod/schedule.h"

#include <gnuradio/cooprelay/ciod/blocks.h>

namespace gr::cooprelay {

namespace {

using ciod::heard_half;
using ciod::origin;
using kernels::ciod::checked;
using kernels::ciod::rotated_qam;
using kernels::ciod::source_sends;
using kernels::ciod::turn;

shared_array<sample> mapped(const rotated_qam& qam, span<const bit> bits)
{
    auto symbols = shared_array<sample>::allocate(bits.size() / qam.bits_per_symbol());
    qam.map(bits, symbols);
    return symbols;
}

class source_impl : public ciod_source
{
public:
    explicit source_impl(const ciod_config& config)
        : ciod_source("ciod_source",
                      { config.slots(), config.payload_bits(), config.payload_bits() }),
          d_config(config),
          d_qam(config)
    {
    }

private:
    void open_round() override { d_symbols = mapped(d_qam, payload()); }

    burst transmit(int slot) override
    {
        if (!source_sends(d_config, slot)) {
            return {};
        }
        burst sent = burst::allocate(lanes(), 1, d_config.symbols_per_slot);
        d_qam.interleave(d_symbols, kernels::ciod::source_pair(slot), ciod_half::odd, sent.samples);
        return sent;
    }

    const ciod_config d_config;
    const rotated_qam d_qam;
    shared_array<sample> d_symbols;
};

/*!
 * Every lane takes every step, and the ranking only picks what is sent. That works because the
 * strongest relay hears no even half, so that ML detection leaves it with its first decision.
 */
class relay_impl : public ciod_relay
{
public:
    relay_impl(const ciod_config& config, size_t index)
        : ciod_relay("ciod_relay",
                     { config.slots(),
                       config.payload_bits(),
                       config.perfect_relays ? config.payload_bits() : 0 }),
          d_config(config),
          d_qam(config),
          d_turns(config, index)
    {
    }

private:
    void open_round() override
    {
        if (d_config.perfect_relays) {
            d_truth = mapped(d_qam, payload());
        }
    }

    void receive(const reception& heard) override
    {
        ciod::check(heard, d_config);
        const int slot = heard.at.slot;
        d_turns.hear(heard);
        const int next = kernels::ciod::next_data_slot(slot);
        if (slot == ciod_config::report_slot || next == d_config.slots()) {
            return;
        }
        if (d_config.perfect_relays) {
            d_next = shared_array<sample>::allocate(positions());
            d_qam.interleave(d_truth, turn(next).pair, turn(next).half, d_next);
        } else if (source_sends(d_config, slot)) {
            const bool can_cancel = slot > 0 && !d_next.empty();
            d_odd = { can_cancel ? ciod::without_relays(heard, d_next) : heard, origin::source };
            decide({}, ciod_half::even);
        } else {
            decide({ heard, origin::relays }, ciod_half::odd);
        }
    }

    void decide(const heard_half& even, ciod_half to_send)
    {
        d_next = {};
        if (!d_odd.empty() || !even.empty()) {
            d_next = shared_array<sample>::allocate(positions());
            d_qam.reform({ d_odd.branch(), even.branch() }, to_send, d_next);
        }
    }

    burst transmit(int slot) override
    {
        if (slot == ciod_config::report_slot) {
            return d_turns.report();
        }
        return slot == 0 || d_next.empty() ? burst() : d_turns.in_turn(slot, d_next);
    }

    size_t positions() const { return lanes() * d_config.symbols_per_slot; }

    const ciod_config d_config;
    const rotated_qam d_qam;
    ciod::relay_turns d_turns;
    heard_half d_odd;
    //! What some relay sends next, as this one has decided it. Empty if it has heard nothing.
    shared_array<sample> d_next;
    shared_array<sample> d_truth;
};

class destination_impl : public ciod_destination
{
public:
    explicit destination_impl(const ciod_config& config)
        : ciod_destination("ciod_destination", { config.slots(), config.payload_bits() }),
          d_config(config),
          d_qam(config),
          d_heard(config),
          d_decided(add_output("decided")),
          d_symbols(add_output("symbols")),
          d_ranks(add_output("ranks"))
    {
    }

private:
    void open_round() override { d_heard.clear(); }

    //! Zeros disturb nobody, and still let each relay measure its link to here.
    burst transmit(int slot) override
    {
        if (slot != 0 || !d_config.ranks_by_both_hops) {
            return {};
        }
        burst sent = burst::allocate(lanes(), 1, d_config.symbols_per_slot);
        std::fill_n(sent.samples.data(), sent.samples.size(), sample());
        return sent;
    }

    void receive(const reception& heard) override
    {
        ciod::check(heard, d_config);
        if (heard.at.slot > ciod_config::report_slot) {
            d_heard.keep(heard, origin::relays);
        } else if (heard.at.slot == ciod_config::report_slot && is_connected(d_ranks)) {
            publish(d_ranks, ciod::ranks_of(heard, d_config));
        }
    }

    void close_round() override
    {
        const auto bits = shared_array<bit>::allocate(lanes() * d_config.payload_bits());
        d_qam.detect(d_heard.pairs(), bits);
        publish(d_decided, bits);
        if (is_connected(d_symbols)) {
            const auto symbols =
                shared_array<sample>::allocate(bits.size() / d_qam.bits_per_symbol());
            kernels::ciod::equalise(d_heard.pairs(), symbols);
            publish(d_symbols, symbols);
        }
    }

    const ciod_config d_config;
    const rotated_qam d_qam;
    ciod::heard_round d_heard;
    const pmt::pmt_t d_decided;
    const pmt::pmt_t d_symbols;
    const pmt::pmt_t d_ranks;
};

} // namespace

ciod_source::sptr ciod_source::make(const ciod_config& config)
{
    return gnuradio::make_block_sptr<source_impl>(checked(config));
}

ciod_relay::sptr ciod_relay::make(const ciod_config& config, size_t index)
{
    return gnuradio::make_block_sptr<relay_impl>(checked(config), index);
}

ciod_destination::sptr ciod_destination::make(const ciod_config& config)
{
    return gnuradio::make_block_sptr<destination_impl>(checked(config));
}

} // namespace gr::cooprelay
