// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/metadata.h"
#include "blocks/link/propagation.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/link_medium.h>

#include <boost/circular_buffer.hpp>
#include <boost/thread/thread_only.hpp>
#include <mutex>
#include <optional>
#include <tuple>

namespace gr::cooprelay {

namespace {

class link_medium_impl : public link_medium
{
public:
    link_medium_impl(const network_config& network, const run_config& run)
        : link_medium("link_medium"),
          d_run(run),
          d_air(network, run.seed, run.importance_sampling),
          d_at{ run.first_round * network.rounds, 0, 0, network.rounds - 1, network.rounds },
          d_bursts(network.nodes.size()),
          d_costs(network, d_at.round, 0, run.record_spending)
    {
        require(run.lanes >= 1 && run.lanes <= max_lanes, "there must be 1 to 65536 lanes");
        require(!run.importance_sampling || network.rounds == 1,
                "importance sampling needs trials of one round");
        for (const slot_config& slot : network.slots) {
            require(slot.length <= max_message_values / run.lanes,
                    "there are too many lanes for slots of this length");
        }
        d_costs.reserve(run.record ? std::min<std::uint64_t>(run.rounds, max_message_values) : 0);
        for (size_t node = 0; node < network.nodes.size(); ++node) {
            d_rx.push_back(add_output("rx" + std::to_string(node)));
            add_input("tx" + std::to_string(node), [this, node](const pmt::pmt_t& pdu) {
                handle_answer(static_cast<int>(node), pdu);
            });
        }
    }

    void set_noise(const std::vector<float>& variances) override
    {
        const std::lock_guard lock(d_mutex);
        d_air.set_noise(variances);
        if (d_next_air) {
            d_next_air->set_noise(variances);
        }
    }

    void set_network(const network_config& network) override
    {
        propagation air(network, d_run.seed, d_run.importance_sampling);
        const std::lock_guard lock(d_mutex);
        require(network.nodes.size() == d_rx.size() && network.rounds == d_at.steps &&
                    network.slots.size() == d_air.network().slots.size(),
                "a running medium keeps its nodes and slots");
        d_next_air = std::move(air);
    }

    std::vector<double> weights() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_weights;
    }

    ledger costs() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_costs;
    }

    spending spent() const override
    {
        const ledger all = costs();
        return d_run.record_spending ? spending{ all.energy(), all.channel_uses() } : spending();
    }

private:
    void begin() override
    {
        for (const pmt::pmt_t& port : d_rx) {
            if (!is_connected(port)) {
                reject("no node is connected to " + pmt::symbol_to_string(port));
                finish();
                return;
            }
        }
        // After a stop, the messages of an open round are still queued, and it carries on.
        if (d_answered.empty()) {
            open_round();
        }
    }

    void open_round()
    {
        if (const std::lock_guard lock(d_mutex); d_next_air) {
            d_air = std::move(*d_next_air);
            d_next_air.reset();
        }
        d_at.round += d_at.lanes;
        d_at.step = (d_at.step + 1) % d_at.steps;
        if (d_at.step == 0) {
            const std::uint64_t left = d_run.first_round + d_run.rounds - d_at.round / d_at.steps;
            d_at.lanes =
                d_run.rounds > 0 ? std::min<std::uint64_t>(d_run.lanes, left) : d_run.lanes;
        }
        if (d_at.lanes == 0) {
            d_at.step = d_at.steps - 1;
            d_answered.clear();
            finish();
            return;
        }
        reception opening;
        opening.at = d_at.in_slot(opening_slot);
        await_slot(0);
        for (const pmt::pmt_t& port : d_rx) {
            message_port_pub(port, opening.to_pdu());
        }
        if (d_run.record || d_run.record_spending) {
            const std::lock_guard lock(d_mutex);
            d_costs.extend_to(d_at.round + d_at.lanes);
        }
        if (d_run.rounds_per_second > 0) {
            // Boost's sleep, because that is the one which stop() interrupts.
            const auto pause = static_cast<long>(1e6 * d_at.lanes / d_run.rounds_per_second);
            boost::this_thread::sleep(boost::posix_time::microseconds(pause));
        }
    }

    void await_slot(int slot)
    {
        d_at.slot = slot;
        d_answered.assign(d_rx.size(), false);
        std::fill(d_bursts.begin(), d_bursts.end(), burst());
    }

    //! Any message counts as the node's answer, so that malformed ones hold up nobody.
    void handle_answer(int node, const pmt::pmt_t& pdu)
    {
        const bool is_awaited = !d_answered.empty() && !d_answered[node];
        bool is_readable = false;
        try {
            burst sent = burst::from_pdu(pdu);
            is_readable = true;
            if (forget_stand_in(node, sent.at)) {
                return;
            }
            require(is_awaited, "the slot was answered twice");
            require(sent.at.round == d_at.round && sent.at.slot == d_at.slot &&
                        sent.at.lanes == d_at.lanes,
                    "the burst is not for the open slot");
            sent.expect(d_air.network(), node);
            d_bursts[node] = std::move(sent);
        } catch (const std::exception& error) {
            reject("from node " + std::to_string(node) + ": " + error.what());
        }
        if (!is_awaited) {
            return;
        }
        if (!is_readable) {
            d_stand_ins.push_back({ node, d_at.round, d_at.slot });
        }
        d_answered[node] = true;
        if (std::find(d_answered.begin(), d_answered.end(), false) != d_answered.end()) {
            return;
        }
        // The answers after the last slot only say that the nodes are done with the round.
        if (static_cast<size_t>(d_at.slot) == d_air.network().slots.size()) {
            record_weights();
            open_round();
        } else {
            play_slot();
        }
    }

    //! Whether a malformed message already counted as this answer, which is then discarded.
    bool forget_stand_in(int node, const slot_position& at)
    {
        const auto found =
            std::find(d_stand_ins.begin(), d_stand_ins.end(), answer_name(node, at.round, at.slot));
        if (found == d_stand_ins.end()) {
            return false;
        }
        d_stand_ins.erase(found);
        return true;
    }

    void play_slot()
    {
        const std::lock_guard lock(d_mutex);
        for (size_t node = 0; node < d_rx.size(); ++node) {
            message_port_pub(d_rx[node],
                             d_air.hear(static_cast<int>(node), d_at, d_bursts).to_pdu());
            if (d_run.record || d_run.record_spending) {
                d_costs.enter(static_cast<int>(node), d_bursts[node], 0, d_at.lanes);
            }
        }
        await_slot(d_at.slot + 1);
    }

    void record_weights()
    {
        if (d_run.importance_sampling) {
            const std::lock_guard lock(d_mutex);
            const std::vector<double> weights = d_air.take_weights(d_at.lanes);
            d_weights.insert(
                d_weights.end(), weights.begin(), d_run.record ? weights.end() : weights.begin());
        }
    }

    using answer_name = std::tuple<int, std::uint64_t, int>; //!< node, round, slot

    const run_config d_run;
    std::vector<pmt::pmt_t> d_rx;
    mutable std::mutex d_mutex; //!< for what other threads set and read
    propagation d_air;
    std::optional<propagation> d_next_air;
    slot_position d_at;           //!< the slot whose answers are awaited
    std::vector<bool> d_answered; //!< empty while no round is open
    std::vector<burst> d_bursts;
    boost::circular_buffer<answer_name> d_stand_ins{ 256 };
    std::vector<double> d_weights;
    ledger d_costs;
};

} // namespace

link_medium::sptr link_medium::make(const network_config& network, const run_config& run)
{
    return gnuradio::make_block_sptr<link_medium_impl>(network, run);
}

} // namespace gr::cooprelay
