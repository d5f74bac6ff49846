// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Checked access to PDUs. Whatever is wrong throws std::invalid_argument with the key's name.

#include <gnuradio/cooprelay/shared_array.h>
#include <vector>

namespace gr::cooprelay {

//! A metadata key, interned once.
struct metadata_key {
    explicit metadata_key(const char* text) : name(text), symbol(pmt::intern(text)) {}

    const char* name;
    pmt::pmt_t symbol;
};

namespace keys {
extern const metadata_key round, slot, lanes, antennas, length, active, control;
extern const metadata_key noise, senders, node, bins, channel, segment_lanes;
extern const metadata_key step, steps, delays;
} // namespace keys

//! A PMT dictionary, checked and walked once: every step through a PMT list is a dynamic cast.
class dictionary
{
public:
    dictionary() = default;
    //! Refuses anything but a proper list of pairs, which pmt::is_dict() does not ensure.
    dictionary(const pmt::pmt_t& metadata);

    //! The value under \p key, or null.
    const pmt::pmt_t* find(const metadata_key& key) const;

private:
    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> d_entries;
};

struct pdu_parts {
    explicit pdu_parts(const pmt::pmt_t& pdu);

    pmt::pmt_t metadata;
    pmt::pmt_t data;
    dictionary entries;
};

inline bool has(const dictionary& metadata, const metadata_key& key) { return metadata.find(key); }
pmt::pmt_t read(const dictionary& metadata, const metadata_key& key);
std::int64_t read_integer(const dictionary& metadata,
                          const metadata_key& key,
                          std::int64_t low,
                          std::int64_t high);
double read_number(const dictionary& metadata, const metadata_key& key);

//! The array under \p key, or an empty one.
template <typename T>
shared_array<T> read_array(const dictionary& metadata, const metadata_key& key)
{
    return has(metadata, key) ? shared_array<T>(read(metadata, key), key.name) : shared_array<T>();
}

//! \p metadata with \p key added or replaced.
inline pmt::pmt_t with(const pmt::pmt_t& metadata, const metadata_key& key, const pmt::pmt_t& value)
{
    return pmt::dict_add(metadata, key.symbol, value);
}

inline pmt::pmt_t with(const pmt::pmt_t& metadata, const metadata_key& key, std::int64_t value)
{
    return with(metadata, key, pmt::from_long(value));
}

} // namespace gr::cooprelay
