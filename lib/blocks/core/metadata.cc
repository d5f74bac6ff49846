// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/metadata.h"
#include "kernels/require.h"

#include <cmath>
#include <limits>
#include <string>

namespace gr::cooprelay {

namespace keys {
const metadata_key round("round"), slot("slot"), lanes("lanes"), antennas("antennas");
const metadata_key length("length"), active("active"), control("control"), noise("noise");
const metadata_key senders("senders"), node("node"), bins("bins"), channel("channel");
const metadata_key segment_lanes("segment_lanes"), step("step"), steps("steps"), delays("delays");
} // namespace keys

namespace {

[[noreturn]] void refuse(const metadata_key& key, const std::string& fault)
{
    throw std::invalid_argument(std::string("metadata '") + key.name + "' " + fault);
}

} // namespace

pdu_parts::pdu_parts(const pmt::pmt_t& pdu)
{
    require(pmt::is_pair(pdu) && pmt::is_uniform_vector(pmt::cdr(pdu)),
            "the message must be a PDU");
    metadata = pmt::car(pdu);
    data = pmt::cdr(pdu);
    entries = metadata;
}

dictionary::dictionary(const pmt::pmt_t& metadata)
{
    constexpr size_t usual_size = 8;
    d_entries.reserve(usual_size);
    const pmt::pmt_t end = pmt::PMT_NIL;
    for (pmt::pmt_t rest = metadata; rest != end; rest = pmt::cdr(rest)) {
        require(pmt::is_pair(rest) && pmt::is_dict(rest), "the metadata must be a dictionary");
        const pmt::pmt_t entry = pmt::car(rest);
        require(pmt::is_pair(entry), "the metadata must be a dictionary");
        d_entries.emplace_back(pmt::car(entry), pmt::cdr(entry));
    }
}

const pmt::pmt_t* dictionary::find(const metadata_key& key) const
{
    for (const auto& [name, value] : d_entries) {
        if (name == key.symbol) {
            return &value;
        }
    }
    return nullptr;
}

pmt::pmt_t read(const dictionary& metadata, const metadata_key& key)
{
    const pmt::pmt_t* value = metadata.find(key);
    if (!value) {
        refuse(key, "is missing");
    }
    return *value;
}

std::int64_t read_integer(const dictionary& metadata,
                          const metadata_key& key,
                          std::int64_t low,
                          std::int64_t high)
{
    const pmt::pmt_t value = read(metadata, key);
    const bool is_unsigned =
        pmt::is_uint64(value) && pmt::to_uint64(value) <= std::numeric_limits<std::int64_t>::max();
    if (is_unsigned || pmt::is_integer(value)) {
        const std::int64_t number =
            is_unsigned ? static_cast<std::int64_t>(pmt::to_uint64(value)) : pmt::to_long(value);
        if (number >= low && number <= high) {
            return number;
        }
    }
    refuse(key, "must be an integer from " + std::to_string(low) + " to " + std::to_string(high));
}

double read_number(const dictionary& metadata, const metadata_key& key)
{
    const pmt::pmt_t value = read(metadata, key);
    if (!(pmt::is_real(value) || pmt::is_integer(value)) || !std::isfinite(pmt::to_double(value))) {
        refuse(key, "must be a finite number");
    }
    return pmt::to_double(value);
}

} // namespace gr::cooprelay
