// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The two blocks that know the truth. Their PDUs hold unpacked bits, [lane][bits].

#include <gnuradio/cooprelay/message_block.h>

namespace gr::cooprelay {

/*!
 * Answers each `request` (a slot position) with that round's seeded bits on `payload`.
 *
 * A request may be a destination's `decided` PDU. It then gets the frames that are delivered in it.
 */
class random_payload : public message_block
{
public:
    using sptr = std::shared_ptr<random_payload>;
    //! Two blocks with one seed are independent if their \p flow differs.
    static sptr make(size_t bits, std::uint64_t seed, std::uint64_t flow = 0);

    //! Another block with the same bits.
    virtual sptr clone() const = 0;

    //! The bits of one frame, by its slot_position::draw().
    virtual std::vector<std::uint8_t> frame(std::uint64_t draw) const = 0;

protected:
    using message_block::message_block;
};

/*!
 * Compares `sent` with `decided`, round by round.
 *
 * A round's bits are cut into units (bits, symbols, frames), and a unit is wrong if any of its bits
 * is. In a round that is never decided, all are. `rates` gives the running rate of each unit.
 * A lane that `delays` marks as empty is all wrong in the history, but is left out of the totals.
 * At most 64 MiB wait for their partner, after which the oldest round counts as never decided.
 */
class error_counter : public message_block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    //! Each of \p unit_bits must divide \p bits. With \p record, history() grows with the rounds.
    static sptr make(size_t bits, const std::vector<size_t>& unit_bits, bool record = false);

    virtual std::uint64_t rounds() const = 0;
    virtual std::uint64_t lost_rounds() const = 0;
    //! Wrong units so far, and their share, for each size of unit.
    virtual std::vector<std::uint64_t> errors() const = 0;
    virtual std::vector<double> rates() const = 0;
    //! Wrong units in each round, for the size with this index.
    virtual std::vector<std::uint32_t> history(size_t unit) const = 0;
    //! The number of each round in history(). On the air, a source may miss some.
    virtual std::vector<std::int64_t> history_rounds() const = 0;
    //! The `delays` of each round in history(), or 0 where there were none.
    virtual std::vector<std::int16_t> history_delays() const = 0;

    virtual void reset() = 0;
    //! Make room for so many rounds, so that the history need not move as it grows.
    virtual void reserve_history(size_t rounds) = 0;
    //! Drop the oldest rounds from the history, but not from the counts.
    virtual void forget_history(size_t rounds) = 0;

protected:
    using message_block::message_block;
};

} // namespace gr::cooprelay
