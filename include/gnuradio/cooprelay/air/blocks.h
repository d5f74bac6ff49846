// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// A node on the air: samples → air_receiver → node → air_transmitter → samples.

#include <cmath>
#include <gnuradio/cooprelay/air/config.h>
#include <gnuradio/cooprelay/ledger.h>
#include <gnuradio/cooprelay/message_block.h>
#include <gnuradio/sync_block.h>
#include <optional>

namespace gr::cooprelay {

//! The rounds that a node has opened between one start of the master and the next.
struct master_run {
    std::uint64_t first_round = 0;
    std::uint64_t last_round = 0;
    //! Among the first 40 heard, the first round in which all relays kept their turns and no node
    //! sought its advance.
    std::optional<std::uint64_t> settled_round;
    std::optional<std::uint64_t> heard_round;  //!< the latest in which a payload came
    std::optional<std::uint64_t> master_round; //!< the latest in which the master is known to send
    //! The latest spans [first, end) of rounds that this host has spoilt: it lost samples of them,
    //! or its node had fallen behind.
    std::vector<std::pair<std::uint64_t, std::uint64_t>> spoilt_rounds;
};

struct air_receiver_status {
    bool locked = false;
    std::uint64_t round = 0;          //!< the latest that was opened
    std::uint64_t rounds = 0;         //!< how many were
    std::uint64_t bursts = 0;         //!< heard, from any node
    std::uint64_t bad_headers = 0;    //!< bursts whose header or control values were too weak
    std::uint64_t foreign_bursts = 0; //!< from a network with another schedule
    std::uint64_t missed_slots = 0;   //!< touched by a gap or a NaN
    std::uint64_t gaps = 0;
    std::uint64_t acquisitions = 0;
    double offset_hz = 0;      //!< the master's carrier against this node's
    double drift_ppm = 0;      //!< this node's sample clock against the master's
    double own_delay = NAN;    //!< samples from sending to hearing itself: the right `advance`
    std::vector<float> snr_db; //!< by sender, smoothed; NaN if never heard
    std::vector<std::uint64_t> heard; //!< bursts by sender
    std::vector<double> snr_sums;     //!< of those bursts, as ratios

    double seconds = 0;                    //!< of the stream, with its gaps
    double advance = 0;                    //!< the one in use
    bool knows_advance = false;            //!< it was given, or has been found
    double round_trip_error = 0;           //!< samples that no advance of its own can take away
    std::uint64_t stale_rounds = 0;        //!< kept from a node that had fallen behind
    std::uint64_t clipped_bursts = 0;      //!< heard with a sample at full scale
    std::uint64_t mirrored_bursts = 0;     //!< readable only with I and Q swapped
    std::vector<std::uint64_t> turns_due;  //!< by relay: those for a payload to this node
    std::vector<std::uint64_t> turns_kept; //!< of those, heard or left silent by choice
    std::optional<std::uint64_t> settled_round; //!< that of the latest run
    std::optional<std::uint64_t> heard_round;   //!< likewise

    std::vector<master_run> runs;
    std::vector<std::vector<std::uint8_t>> signatures; //!< by node, the latest; empty if none came
    std::vector<int> foreign_nodes; //!< the senders of foreign bursts, by their own numbers

    std::uint64_t spoilt_rounds = 0; //!< in all runs
    std::vector<double> power_sums;  //!< by sender: its bursts' powers, of full scale
    // Of the last quarter of a second or round, and NaN until then. Powers are of full scale.
    float level = NAN;
    float noise_floor = NAN;   //!< the power at the quietest times, in the whole band
    float clipped_share = NAN; //!< of the time, in steps of 128 samples

    std::vector<std::vector<std::uint8_t>> bulletins; //!< by node; empty if none came lately
};

/*!
 * Keeps one node's slot grid, and turns the samples of each slot into a reception on `rx`.
 *
 * It has one input per receive antenna, and no clock but that stream and its `rx_time` tags.
 * `timing` goes to the node's air_transmitter. `bursts` gives the measurements of each burst heard,
 * `notes` the other end nodes' notes, and `channels` each round's channel estimates.
 */
class air_receiver : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<air_receiver>;
    static sptr make(const air_config& config, int node);

    virtual air_receiver_status status() const = 0;
    //! Give 14 bytes for the other nodes' `bulletins`, or none. They take no air time.
    virtual void set_bulletin(const std::vector<std::uint8_t>& bytes) = 0;

protected:
    using gr::sync_block::sync_block;
};

struct air_transmitter_status {
    std::uint64_t bursts = 0;
    std::uint64_t late = 0;     //!< dropped, because the node answered after their time
    std::uint64_t limited = 0;  //!< scaled down to stay within full scale
    std::uint64_t rejected = 0; //!< malformed messages
    //! Receptions that the node has yet to answer. 0 if continuous, as time then waits for it.
    std::uint64_t unanswered = 0;
};

/*!
 * Puts the node's answers on `tx` on the air, at the times that its air_receiver gives on `timing`.
 *
 * It has one output per transmit antenna. A burst's first sample has the tags `tx_time` and
 * `packet_len`. With notes, it publishes `note_request` once a round, and waits for an answer
 * on `note` if that port is connected.
 */
class air_transmitter : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<air_transmitter>;

    /*!
     * \p continuous fills the time between bursts with zeros, as far as no burst can still come.
     * That lets channel models stand in for radios. With \p record, it keeps costs().
     */
    static sptr
    make(const air_config& config, int node, bool continuous = false, bool record = false);

    virtual air_transmitter_status status() const = 0;
    //! What this node's payloads have cost. Training, headers and notes are not in it.
    virtual ledger costs() const = 0;
    std::vector<std::uint64_t> used_slots() const { return costs().used_slots(); }

protected:
    using gr::sync_block::sync_block;
};

//! One direction between two nodes. Its taps are a symbol, or two samples, apart.
struct air_path {
    link_config link;
    size_t delay = 0; //!< samples
};

/*!
 * The links of a network on sample streams. A draw holds for a round or a slot, or with Doppler
 * it changes continuously.
 *
 * Its inputs are the transmit antennas of all nodes in order, and its outputs their receive
 * antennas, on the master's clock. All lanes of round r have the link medium's draws for trial
 * r - \p warm_up.
 */
class block_fading : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<block_fading>;
    static sptr make(const air_config& config,
                     const std::vector<air_path>& paths,
                     std::uint64_t seed,
                     std::uint64_t warm_up = 0);

    //! Take other gains at once. No path may be longer than the longest of the first ones.
    virtual void set_paths(const std::vector<air_path>& paths) = 0;

protected:
    using gr::sync_block::sync_block;
};

/*!
 * Passes receptions from `in` to `out`, and adds the loop of a node that has a link to itself.
 *
 * No flowgraph edge can feed back within a sample, so the node plays the loop that is reported.
 * What it may know of a loop of one gain is an estimate, whose two parts are the control values.
 */
class loop_channel : public message_block
{
public:
    using sptr = std::shared_ptr<loop_channel>;
    static sptr
    make(const network_config& network, int node, std::uint64_t seed, std::uint64_t warm_up = 0);

protected:
    using message_block::message_block;
};

} // namespace gr::cooprelay
