// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/channel/doppler.h"
#include "kernels/channel/tilt.h"

#include <gnuradio/cooprelay/link_config.h>

namespace gr::cooprelay::kernels {

//! What all links of a run draw from. It is the same on every medium, so that curves pair up.
inline random_stream link_randomness(std::uint64_t seed) { return random_stream(seed).fork(1); }

/*!
 * One directed link, over the lanes of a round. It is the fading of every medium.
 *
 * Signals are [antenna][lane][length]. Gains are [receive][transmit][lane][taps], or have one value
 * per sample in place of the taps under per-symbol fading.
 */
class fading_link
{
public:
    fading_link(const network_config& network,
                const link_config& link,
                const random_stream& random);

    //! A link for filter(), between so many antennas.
    static fading_link
    on_streams(link_config link, size_t transmit, size_t receive, const random_stream& random);

    //! From now on, tilt each draw with this probability. A link that cannot gain by it is left.
    void sample_by_importance(double probability, float noise);

    //! Each lane's importance weight for the latest draw; empty if the link is not tilted.
    span<const double> weights() const { return d_weights; }

    //! Draw the gains that hold in this slot. \returns false if they are still the last ones.
    bool draw(std::uint64_t round, size_t lanes, int slot, size_t length);

    span<const sample> gains() const { return d_gains; }

    //! Whether the last draw still serves this slot.
    bool holds(std::uint64_t round, size_t lanes, int slot, size_t length) const;

    /*!
     * draw() and report() in one, which spares a copy if the report is the gains themselves.
     * \p channel must then stay as it is until the next draw.
     */
    void
    draw_into(std::uint64_t round, size_t lanes, int slot, size_t length, span<sample> channel);

    /*!
     * Take the opposite link's latest draw for this one's, if the two are reciprocal and their
     * reports would be the same. Its report must then stay as it is. \returns whether it was taken.
     */
    bool share(const fading_link& opposite);

    //! What bins() will be in a slot of this length.
    size_t bins(size_t length) const
    {
        return d_is_on_subcarriers      ? length
               : d_link.taps.size() > 1 ? d_dft_size
                                        : gains_per_lane(length);
    }

    //! Channel values per antenna pair and lane in report(): 1, the DFT size or the slot's length.
    size_t bins() const { return d_bins; }

    //! The channel as the receiver knows it, [receive][transmit][lane][bins].
    void report(span<sample> channel);

    //! Add what arrives of \p sent to \p received. Echoes past the slot's end are dropped.
    void propagate(span<const sample> sent, span<const bit> active, span<sample> received) const;

    //! When the samples of a stream are, in rounds: sample n is at `origin` + n·`step`.
    struct stream_clock {
        double origin;
        double step;
        std::int64_t first; //!< the sample that is asked for
    };

    /*!
     * Add what arrives at antenna \p rx of the stream of antenna \p tx, over taps that are \p
     * spacing samples apart. Earlier samples must lie before \p sent. Without Doppler, the gains
     * are those of the latest draw() of one lane.
     */
    void filter(size_t rx,
                size_t tx,
                const sample* sent,
                size_t spacing,
                const stream_clock& clock,
                span<sample> received);

private:
    int epoch(int slot) const;
    size_t gains_per_lane(size_t length) const;
    void fill(std::uint64_t round, size_t lanes, int slot, size_t length);
    random_stream pair_stream(const random_stream& stream, size_t pair) const;
    void draw_pair(const random_stream& stream, span<sample> gains) const;
    void move_pair(size_t pair, span<sample> gains);
    moving_draw& moving(size_t pair, size_t tap);
    sample shaped(sample gaussian, size_t tap) const;
    void tilt_draw(const random_stream& choices);
    //! The common case gets its power at once; the others start from a variance of 1.
    bool is_drawn_whole() const
    {
        return d_link.taps.size() == 1 && !d_tilt.is_active() && d_law.is_rayleigh();
    }
    void draw_by_law();
    void draw_measured();
    //! Each row of \p gains on the bins.
    void respond(span<const sample> gains, span<sample> responses) const;

    link_config d_link;
    size_t d_stride; //!< rounds from one lane's draw to the next one's
    size_t d_transmit;
    size_t d_receive;
    bool d_is_on_subcarriers;
    size_t d_dft_size;
    fading_law d_law;
    random_stream d_fading;
    random_stream d_errors;
    random_stream d_picks;        //!< of measured draws
    std::vector<sample> d_delays; //!< [tap][bin]: the response of a unit tap

    std::vector<double> d_slot_times; //!< when each slot begins, in rounds from a round's middle
    std::vector<std::unique_ptr<moving_draw>> d_moving; //!< [pair][tap] with Doppler, once needed

    std::uint64_t d_round = 0;
    size_t d_lanes = 0;
    int d_epoch = 0; //!< the slot of the draw, or 0 if it lasts the round
    size_t d_gains_per_lane = 0;
    size_t d_bins = 0;
    span<sample> d_gains; //!< in d_storage, or in the report
    std::vector<sample> d_storage;
    std::vector<sample> d_estimate;
    std::vector<sample> d_responses; //!< the true ones, on subcarriers
    tilt d_tilt;
    std::vector<double> d_weights;
};

} // namespace gr::cooprelay::kernels
