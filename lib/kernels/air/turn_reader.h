// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/channel_estimator.h"
#include "kernels/air/fields.h"
#include "kernels/air/phase_follower.h"
#include "kernels/air/tracking.h"
#include "kernels/air/word_codec.h"

#include <array>
#include <optional>

namespace gr::cooprelay::kernels::air {

//! A stretch of received samples, and where a segment lies in it.
struct segment_samples {
    span<const sample> samples; //!< [antenna][length]
    size_t antennas = 1;
    timebase time;

    span<const sample> antenna(size_t index) const
    {
        return samples.row(index, samples.size() / antennas);
    }
};

//! The cells of one antenna's two chirps at \p offset of the segment, with the chirps taken out.
void read_chirp_pair(const schedule& plan,
                     subcarriers& symbols,
                     span<const sample> signal,
                     const timebase& time,
                     size_t offset,
                     span<sample> up,
                     span<sample> down);

//! What a sender's IQ imbalance adds to the signal x of each antenna: gain·conj(x)·exp(j·spin·t),
//! where t counts from that antenna's training.
struct sender_image {
    std::array<sample, max_antennas> gains{};
    double spin = 0;          //!< radians per sample
    double spin_variance = 0; //!< 0 once it is known for this burst
    bool is_known = false;

    sample gain(size_t antenna, double since) const
    {
        return gains[antenna] * sample(std::polar(1.0, spin * since));
    }
};

//! What was found in one sender's turn. Only `noise` holds unless it was `detected`.
struct heard_turn {
    turn_layout layout;
    bool detected = false;
    float noise = 0;                  //!< per cell
    sender_image image;               //!< as far as it is known before the turn is read
    const tone_track* tone = nullptr; //!< needed for pilots and payload
    //! [lane][cell]: what it sends, against the slot's common signal. Empty if that is not known.
    std::vector<sample> filters;

    channel_estimate channel;      //!< its pairs are [receive][transmit]
    std::vector<sample> responses; //!< [receive][transmit][symbol_cells]
    carrier_fit carrier;
    std::optional<header> head;
    bool has_body = false; //!< and its CRC held
    std::vector<bit> body;

    float snr() const { return channel.power / noise; }
};

//! Reads the training, header and body that a sender has a segment's time to itself for.
class turn_reader
{
public:
    turn_reader(const schedule& plan, size_t receive_antennas);

    //! Training and header. The carrier may be off by \p frequency_variance, in (cycles/sample)².
    void read_head(const segment_samples& segment,
                   const turn_layout& turn,
                   double frequency_variance,
                   heard_turn& heard);

    void read_body(const segment_samples& segment, const segment_layout& layout, heard_turn& heard);

    //! Refine each turn's carrier and drift by its combs in the pilot symbols.
    void read_pilots(const segment_samples& segment,
                     const segment_layout& layout,
                     span<heard_turn*> turns);

    //! The time at which the channel of this transmit antenna was measured.
    double training_time(const turn_layout& turn, size_t antenna) const;

    //! The radians per sample between the two chirps at \p offset, however strong the paths.
    double chirp_slope(const segment_samples& segment, size_t offset);

private:
    //! Known cells against the model.
    struct match {
        sample gain;
        float snr;  //!< of all cells together
        double lag; //!< samples
        double lag_variance;
    };

    void read_chirps(const segment_samples& segment, size_t offset, size_t antennas);
    void divide_out_image(const sender_image& image, size_t antennas);
    //! Average the two chirps into d_raw. \returns the noise that their difference shows.
    float merge_chirps();
    void start_carrier(double frequency_variance, heard_turn& heard) const;
    bool read_word(const segment_samples& segment,
                   size_t offset,
                   word_codec& codec,
                   heard_turn& heard,
                   span<bit> word);
    match match_pilots(const heard_turn& heard, const segment_layout& layout, size_t pilot);

    const schedule& d_plan;
    const size_t d_antennas;
    const float d_gain;
    word_codecs d_codecs;
    subcarriers d_symbols;
    channel_estimator d_estimator;
    std::vector<sample> d_chirp;
    std::vector<sample> d_up; //!< [receive][transmit][cell], with the chirp taken out
    std::vector<sample> d_down;
    std::vector<sample> d_raw;
    std::vector<sample> d_cells;
    std::vector<sample> d_matched;
    std::vector<sample> d_pilots; //!< [pilot][receive][cell]
    volk::vector<sample> d_scratch;
};

} // namespace gr::cooprelay::kernels::air
