// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/restart.h"
#include "kernels/air/schedule.h"
#include "kernels/channel/fading_link.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/air/blocks.h>
#include <gnuradio/cooprelay/slot.h>
#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::cooprelay {

namespace {

using namespace kernels::air;

//! Samples. An arbitrary limit on the history that the block keeps.
constexpr size_t max_delay = 4000;
//! Apart from the labels that links, noise and payload fork from the same seed.
constexpr std::uint64_t estimate_label = 255;

//! The first stream of each node, and after them the number of all.
std::vector<size_t> first_streams(const network_config& network, size_t node_config::*antennas)
{
    std::vector<size_t> firsts = { 0 };
    for (const node_config& node : network.nodes) {
        firsts.push_back(firsts.back() + node.*antennas);
    }
    return firsts;
}

io_signature::sptr streams_of(const schedule& plan, size_t node_config::*antennas)
{
    const auto count = static_cast<int>(first_streams(plan.config().network, antennas).back());
    return io_signature::make(count, count, sizeof(sample));
}

class block_fading_impl : public block_fading
{
public:
    block_fading_impl(const schedule& plan,
                      const std::vector<air_path>& paths,
                      std::uint64_t seed,
                      std::uint64_t warm_up)
        : block_fading("block_fading",
                       streams_of(plan, &node_config::transmit_antennas),
                       streams_of(plan, &node_config::receive_antennas)),
          d_plan(plan),
          d_seed(seed),
          d_warm_up(warm_up),
          d_inputs(first_streams(plan.config().network, &node_config::transmit_antennas)),
          d_outputs(first_streams(plan.config().network, &node_config::receive_antennas))
    {
        d_paths = drawn(paths);
        d_memory = longest(paths);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_paths(const std::vector<air_path>& paths) override
    {
        std::vector<drawn_path> next = drawn(paths);
        require(longest(paths) <= d_memory, "a running channel cannot take longer paths");
        const gr::thread::scoped_lock lock(d_setlock);
        d_paths.swap(next);
    }

    bool start() override
    {
        const air_config& config = d_plan.config();
        d_first_round = first_unopened_round(*this, config.first_round) - d_warm_up;
        d_position = 0;
        if (!config.shared_time) {
            d_first_round -= config.start_delay / d_plan.period() + 1;
            d_position = d_plan.period() - config.start_delay % d_plan.period();
        }
        d_sent.assign(d_inputs.back(), std::vector<sample>(d_memory));
        return block_fading::start();
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        for (size_t tx = 0; tx < d_sent.size(); ++tx) {
            const auto* in = static_cast<const sample*>(inputs[tx]);
            std::vector<sample>& sent = d_sent[tx];
            sent.erase(sent.begin(), sent.end() - static_cast<std::ptrdiff_t>(d_memory));
            sent.insert(sent.end(), in, in + count);
        }
        for (void* output : outputs) {
            std::fill_n(static_cast<sample*>(output), count, sample());
        }
        for (size_t done = 0; done < static_cast<size_t>(count);) {
            // A draw changes in the middle of the silence between two slots.
            const std::uint64_t position = d_position + done;
            const size_t offset = position % d_plan.period();
            const size_t half = d_plan.config().turnaround / 2;
            const std::vector<segment_layout>& segments = d_plan.segments();
            const auto opens_at = [&](const segment_layout& segment) {
                return d_plan.segments_of(segment.slot)[0].offset - half;
            };
            const auto next = std::partition_point(
                segments.begin(), segments.end(), [&](const segment_layout& segment) {
                    return opens_at(segment) <= offset;
                });
            const size_t until = next == segments.end() ? d_plan.period() : opens_at(*next);
            const size_t length = std::min(until - offset, count - done);
            const bool is_before = next == segments.begin(); // the last round's draw still holds
            const std::uint64_t round = d_first_round + position / d_plan.period() - is_before;
            const int slot = is_before ? segments.back().slot : next[-1].slot;
            for (drawn_path& path : d_paths) {
                path.fading.draw(round, 1, slot, 0);
                propagate(path, outputs, done, length);
            }
            done += length;
        }
        d_position += count;
        return count;
    }

private:
    struct drawn_path {
        air_path config;
        kernels::fading_link fading;
    };

    std::vector<drawn_path> drawn(const std::vector<air_path>& paths) const
    {
        std::vector<drawn_path> made;
        for (const air_path& path : paths) {
            require(path.delay <= max_delay && path.link.taps.size() <= symbol_cells,
                    "a path has at most 4000 samples of delay, and 128 taps");
            made.push_back(
                { path,
                  kernels::fading_link::on_streams(path.link,
                                                   d_plan.node(path.link.sender).transmit_antennas,
                                                   d_plan.node(path.link.receiver).receive_antennas,
                                                   kernels::link_randomness(d_seed)) });
        }
        return made;
    }

    static size_t longest(const std::vector<air_path>& paths)
    {
        size_t samples = 0;
        for (const air_path& path : paths) {
            samples = std::max(samples, path.delay + oversampling * (path.link.taps.size() - 1));
        }
        return samples;
    }

    void propagate(drawn_path& path, gr_vector_void_star& outputs, size_t first, size_t length)
    {
        // The link medium's draw for a round is the gain in its middle.
        const kernels::fading_link::stream_clock clock{
            static_cast<double>(static_cast<std::int64_t>(d_first_round)) - 0.5,
            1.0 / static_cast<double>(d_plan.period()),
            static_cast<std::int64_t>(d_position + first)
        };
        const link_config& link = path.config.link;
        const size_t first_rx = d_outputs[link.receiver], first_tx = d_inputs[link.sender];
        for (size_t rx = first_rx; rx < d_outputs[link.receiver + 1]; ++rx) {
            for (size_t tx = first_tx; tx < d_inputs[link.sender + 1]; ++tx) {
                path.fading.filter(rx - first_rx,
                                   tx - first_tx,
                                   &d_sent[tx][d_memory + first - path.config.delay],
                                   oversampling,
                                   clock,
                                   { static_cast<sample*>(outputs[rx]) + first, length });
            }
        }
    }

    const schedule d_plan;
    const std::uint64_t d_seed;
    const std::uint64_t d_warm_up;
    std::uint64_t d_first_round = 0; //!< the draw of the round in which the stream starts,
    std::uint64_t d_position = 0;    //!< and the samples since that round began
    const std::vector<size_t> d_inputs;
    const std::vector<size_t> d_outputs;
    std::vector<drawn_path> d_paths;
    size_t d_memory = 0;
    //! Each input behind its last d_memory samples. Not history(), which unlock() does not refill.
    std::vector<std::vector<sample>> d_sent;
};

const link_config& loop_of(const network_config& network, int node)
{
    const auto found =
        std::find_if(network.links.begin(), network.links.end(), [node](const link_config& link) {
            return link.sender == node && link.receiver == node;
        });
    require(found != network.links.end() && static_cast<size_t>(node) < network.nodes.size(),
            "the node has no link to itself");
    return *found;
}

class loop_channel_impl : public loop_channel
{
public:
    loop_channel_impl(const network_config& network,
                      int node,
                      std::uint64_t seed,
                      std::uint64_t warm_up)
        : loop_channel("loop_channel"),
          d_node(node),
          d_warm_up(warm_up),
          d_fading(network, loop_of(network, node), kernels::link_randomness(seed)),
          d_config(network.nodes[node]),
          d_errors(kernels::random_stream(seed).fork(estimate_label).fork(node)),
          d_out(add_output("out"))
    {
        add_input("in", [this](const pmt::pmt_t& pdu) {
            reception heard = reception::from_pdu(pdu);
            if (heard.length > 0 && !heard.senders.empty()) {
                add_loop(heard);
            }
            message_port_pub(d_out, heard.to_pdu());
        });
    }

private:
    void add_loop(reception& heard)
    {
        require(heard.antennas == d_config.receive_antennas, "the antennas are not this node's");
        const size_t lanes = heard.at.lanes;
        const std::uint64_t draw = heard.at.round / lanes - d_warm_up;
        d_fading.draw(draw, 1, heard.at.slot, heard.length);
        sender& self = heard.senders.emplace_back();
        self.node = d_node;
        self.lanes = lanes;
        self.antennas = d_config.transmit_antennas;
        self.bins = d_fading.bins();
        std::vector<sample> loop(heard.antennas * self.antennas * self.bins);
        d_fading.report(loop);
        self.channel = in_all_lanes<sample>(loop, self.bins, lanes);
        if (loop.size() == 1) {
            // What least squares would make of the node's own two chirps, heard through the loop.
            sample estimate;
            d_errors.gaussian(draw, d_config.noise / (2 * symbol_cells), { &estimate, 1 });
            estimate += loop[0];
            self.control = in_all_lanes(as_const_floats({ &estimate, 1 }), 1, lanes);
        }
    }

    //! [row][\p length] as [row][lane][\p length].
    template <typename T>
    static shared_array<T> in_all_lanes(span<const T> rows, size_t length, size_t lanes)
    {
        auto spread = shared_array<T>::allocate(rows.size() * lanes);
        for (size_t row = 0; row < spread.size() / length; ++row) {
            std::copy_n(&rows[row / lanes * length], length, &spread[row * length]);
        }
        return spread;
    }

    const int d_node;
    const std::uint64_t d_warm_up;
    kernels::fading_link d_fading;
    const node_config d_config;
    const kernels::random_stream d_errors;
    const pmt::pmt_t d_out;
};

} // namespace

block_fading::sptr block_fading::make(const air_config& config,
                                      const std::vector<air_path>& paths,
                                      std::uint64_t seed,
                                      std::uint64_t warm_up)
{
    return gnuradio::make_block_sptr<block_fading_impl>(schedule(config), paths, seed, warm_up);
}

loop_channel::sptr loop_channel::make(const network_config& network,
                                      int node,
                                      std::uint64_t seed,
                                      std::uint64_t warm_up)
{
    return gnuradio::make_block_sptr<loop_channel_impl>(network, node, seed, warm_up);
}

} // namespace gr::cooprelay
