// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/delays.h"
#include "blocks/core/per_trial.h"
#include "kernels/bits.h"
#include "kernels/fec/bit_errors.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/slot.h>
#include <gnuradio/cooprelay/traffic.h>

#include <deque>
#include <limits>
#include <mutex>
#include <numeric>

namespace gr::cooprelay {

namespace {

const pmt::pmt_t sent_port = pmt::intern("sent"), decided_port = pmt::intern("decided");
//! What may wait on one side: four of the largest messages. A PDU takes about 1 kB beside its bits.
constexpr size_t most_waiting_bytes = 4 * max_message_values, pdu_bytes = 1024;

class error_counter_impl : public error_counter
{
public:
    error_counter_impl(size_t bits, const std::vector<size_t>& unit_bits, bool record)
        : error_counter("error_counter"),
          d_bits(bits),
          d_unit_bits(unit_bits),
          d_record(record),
          d_rates(add_output("rates")),
          d_errors(unit_bits.size()),
          d_history(unit_bits.size())
    {
        require(bits >= 1 && !unit_bits.empty(), "there must be bits, and a unit to count them in");
        for (const size_t unit : unit_bits) {
            require(unit >= 1 && bits % unit == 0, "each unit must divide the bits of a round");
        }
        add_input("sent", [this](const pmt::pmt_t& pdu) { enqueue(pdu, d_sent, decided_port); });
        add_input("decided", [this](const pmt::pmt_t& pdu) { enqueue(pdu, d_decided, sent_port); });
    }

    std::uint64_t rounds() const override { return locked(d_rounds); }
    std::uint64_t lost_rounds() const override { return locked(d_lost); }
    std::vector<std::uint64_t> errors() const override { return locked(d_errors); }
    std::vector<std::uint32_t> history(size_t unit) const override
    {
        const std::lock_guard lock(d_mutex);
        return copy_of_trials(d_history.at(unit));
    }

    std::vector<std::int64_t> history_rounds() const override
    {
        std::vector<std::int64_t> rounds;
        for (const auto& [first, count] : locked(d_history_rounds)) {
            rounds.resize(rounds.size() + count);
            std::iota(rounds.end() - count, rounds.end(), first);
        }
        return rounds;
    }

    std::vector<std::int16_t> history_delays() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<std::int16_t> delays = d_delays;
        delays.resize(d_history[0].size());
        return delays;
    }

    std::vector<double> rates() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<double> shares(d_errors.size());
        for (size_t unit = 0; d_rounds > 0 && unit < shares.size(); ++unit) {
            const std::uint64_t units = d_rounds * (d_bits / d_unit_bits[unit]);
            shares[unit] = static_cast<double>(d_errors[unit]) / units;
        }
        return shares;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_rounds = d_lost = 0;
        d_history_rounds.clear();
        d_delays.clear();
        for (size_t unit = 0; unit < d_errors.size(); ++unit) {
            d_errors[unit] = 0;
            d_history[unit].clear();
        }
    }

    void reserve_history(size_t rounds) override
    {
        const std::lock_guard lock(d_mutex);
        for (std::vector<std::uint32_t>& history : d_history) {
            reserve_trials(history, rounds);
        }
    }

    void forget_history(size_t rounds) override
    {
        const std::lock_guard lock(d_mutex);
        auto count = static_cast<std::int64_t>(std::min(rounds, d_history[0].size()));
        for (std::vector<std::uint32_t>& history : d_history) {
            history.erase(history.begin(), history.begin() + count);
        }
        d_delays.erase(d_delays.begin(), d_delays.begin() + std::min(rounds, d_delays.size()));
        for (; count > 0 && count >= d_history_rounds.front().count; d_history_rounds.pop_front()) {
            count -= d_history_rounds.front().count;
        }
        if (count > 0) {
            d_history_rounds.front().first += count;
            d_history_rounds.front().count -= count;
        }
    }

private:
    struct frames {
        std::int64_t round = 0;
        shared_array<bit> bits;
        shared_array<float> delays{};
    };

    struct stretch {
        std::int64_t first; //!< round
        std::int64_t count;
    };

    struct queue {
        std::deque<frames> waiting;
        std::int64_t next_round = 0; //!< numbers the PDUs that carry no round
        size_t bytes = 0;

        void pop()
        {
            bytes -= waiting.front().bits.size() + pdu_bytes;
            waiting.pop_front();
        }
    };

    template <typename T>
    T locked(const T& value) const
    {
        const std::lock_guard lock(d_mutex);
        return value;
    }

    bool awaits_input() const override
    {
        return !d_sent.waiting.empty() || !d_decided.waiting.empty();
    }

    void enqueue(const pmt::pmt_t& pdu, queue& side, const pmt::pmt_t& other_port)
    {
        const pdu_parts parts(pdu);
        frames arrived{ side.next_round, { parts.data, "the bits" } };
        require(arrived.bits.size() % d_bits == 0, "the PDU must hold whole rounds of bits");
        if (has(parts.metadata, keys::round)) {
            const auto last = std::numeric_limits<std::int64_t>::max() / 2;
            arrived.round = read_integer(parts.metadata, keys::round, 0, last);
        }
        side.next_round = arrived.round + std::max<size_t>(arrived.bits.size() / d_bits, 1);
        require_bits(arrived.bits, "the PDU"); // refused after it has taken its rounds' numbers
        arrived.delays = read_delays(parts.entries, arrived.bits.size() / d_bits);
        side.bytes += arrived.bits.size() + pdu_bytes;
        side.waiting.push_back(std::move(arrived));
        pair_up();
        if (side.bytes > most_waiting_bytes) {
            make_room(side, other_port);
        }
    }

    void make_room(queue& side, const pmt::pmt_t& other_port)
    {
        // The scheduler empties one port before the next, so the partners may be there already.
        catch_up_on(other_port);
        for (; side.bytes > most_waiting_bytes; side.pop()) {
            if (&side == &d_sent) {
                count(side.waiting.front(), {});
            }
        }
    }

    void pair_up()
    {
        while (!d_sent.waiting.empty() && !d_decided.waiting.empty()) {
            const frames sent = d_sent.waiting.front();
            const frames decided = d_decided.waiting.front();
            if (decided.round <= sent.round) {
                d_decided.pop();
            }
            if (decided.round >= sent.round) {
                d_sent.pop();
                count(sent, decided.round == sent.round ? decided : frames());
            }
        }
    }

    void count(const frames& sent, const frames& decided)
    {
        const bool lost = decided.bits.size() != sent.bits.size();
        const span<const float> delays = lost ? span<float>() : decided.delays.view();
        d_wrong.resize(sent.bits.size() / d_bits);
        if (!d_wrong.empty()) {
            const std::lock_guard lock(d_mutex);
            const size_t empty = std::count(delays.begin(), delays.end(), -1.0F);
            d_rounds += d_wrong.size() - empty;
            d_lost += lost ? d_wrong.size() : 0;
            if (d_record) {
                d_history_rounds.push_back(
                    { sent.round, static_cast<std::int64_t>(d_wrong.size()) });
            }
            if (d_record && !delays.empty()) {
                d_delays.resize(d_history[0].size());
                d_delays.insert(d_delays.end(), delays.begin(), delays.end());
            }
            for (size_t unit = 0; unit < d_unit_bits.size(); ++unit) {
                const size_t units = d_bits / d_unit_bits[unit];
                if (lost) {
                    std::fill(d_wrong.begin(), d_wrong.end(), units);
                } else {
                    kernels::count_errors(sent.bits, decided.bits, d_unit_bits[unit], d_wrong);
                }
                for (size_t lane = 0; lane < delays.size(); ++lane) {
                    d_wrong[lane] = delays[lane] == -1 ? units : d_wrong[lane];
                }
                d_errors[unit] = std::accumulate(d_wrong.begin(), d_wrong.end(), d_errors[unit]);
                d_errors[unit] -= empty * units;
                if (d_record) {
                    d_history[unit].insert(d_history[unit].end(), d_wrong.begin(), d_wrong.end());
                }
            }
        }
        if (is_connected(d_rates)) {
            const std::vector<double> shares = rates();
            const std::vector<float> values(shares.begin(), shares.end());
            message_port_pub(
                d_rates,
                pmt::cons(pmt::make_dict(), shared_array<float>::copy_of(values).to_pmt()));
        }
    }

    const size_t d_bits;
    const std::vector<size_t> d_unit_bits;
    const bool d_record;
    const pmt::pmt_t d_rates;
    queue d_sent;
    queue d_decided;
    std::vector<std::uint32_t> d_wrong;

    mutable std::mutex d_mutex; //!< for the counts below
    std::uint64_t d_rounds = 0;
    std::uint64_t d_lost = 0;
    std::vector<std::uint64_t> d_errors;
    std::vector<std::vector<std::uint32_t>> d_history;
    std::deque<stretch> d_history_rounds;
    std::vector<std::int16_t> d_delays; //!< up to the last round that had any
};

} // namespace

error_counter::sptr
error_counter::make(size_t bits, const std::vector<size_t>& unit_bits, bool record)
{
    return gnuradio::make_block_sptr<error_counter_impl>(bits, unit_bits, record);
}

} // namespace gr::cooprelay
