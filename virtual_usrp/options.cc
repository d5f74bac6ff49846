// SPDX-License-Identifier: GPL-3.0-or-later

#include "options.h"
#include "kernels/channel/fading_law.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr std::size_t longest_list = 128, most_slots = 4096;

double amplitude_of(double decibels) { return std::pow(10, decibels / 20); }

struct argument {
    const std::string& key;
    const std::string& value;

    [[noreturn]] void refuse(const std::string& allowed) const
    {
        throw std::invalid_argument(key + " is '" + value + "', but must be " + allowed);
    }

    //! Numbers between slashes, because UHD keeps the comma for itself.
    std::vector<double> numbers(double low, double high, std::size_t most = longest_list) const
    {
        std::vector<double> found;
        bool valid = true;
        std::istringstream parts(value + "/");
        for (std::string part; std::getline(parts, part, '/');) {
            const char* last = part.data() + part.size();
            double number = 0;
            const auto [end, error] =
                std::from_chars(part.data() + (part[0] == '+' ? 1 : 0), last, number);
            valid = valid && error == std::errc() && end == last && number >= low && number <= high;
            found.push_back(number);
        }
        if (!valid || found.size() > most) {
            std::ostringstream allowed;
            allowed << (most == 1 ? "a number" : "numbers") << " from " << low << " to " << high
                    << (most == 1 ? "" : ", with / between them");
            refuse(allowed.str());
        }
        return found;
    }

    double number(double low, double high) const { return numbers(low, high, 1).front(); }

    std::size_t whole(double low, double high) const
    {
        const double found = number(low, high);
        if (found != std::floor(found)) {
            refuse("a whole number");
        }
        return static_cast<std::size_t>(found);
    }

    double amplitude(double most_db = 60) const
    {
        return value == "off" ? 0 : amplitude_of(number(-300, most_db));
    }

    const std::string& name() const
    {
        if (value.empty() || value.size() > longest_name) {
            refuse("a name of 1 to " + std::to_string(longest_name) + " characters");
        }
        return value;
    }

    //! \returns the value's place among \p choices.
    std::size_t one_of(const std::vector<std::string>& choices) const
    {
        const auto found = std::find(choices.begin(), choices.end(), value);
        if (found == choices.end()) {
            std::string allowed = choices.front();
            for (std::size_t index = 1; index < choices.size(); ++index) {
                allowed += (index + 1 < choices.size() ? ", " : " or ") + choices[index];
            }
            refuse(allowed);
        }
        return found - choices.begin();
    }

    bool is_on() const { return one_of({ "on", "off" }) == 0; }
};

//! What the real models have unless told otherwise.
const std::map<std::string, std::string> usual_flaws = {
    { "image_db", "-30" },     { "phase_noise_deg", "1.5" }, { "droop_db", "1" },
    { "compression_db", "1" }, { "ramp", "50e-6" },          { "dc_db", "-50" }
};

const model& model_named(const argument& given)
{
    std::vector<std::string> known;
    known.reserve(models.size());
    for (const model& each : models) {
        known.push_back(each.name);
    }
    return models[given.one_of(known)];
}

bool set_flaw(const argument& given, flaws& front_end)
{
    if (given.key == "image_db") {
        front_end.image = given.amplitude(-6);
    } else if (given.key == "phase_noise_deg") {
        front_end.phase_noise = given.number(0, 45) * M_PI / 180;
    } else if (given.key == "droop_db") {
        front_end.edge_gain = amplitude_of(-given.number(0, 6));
    } else if (given.key == "compression_db") {
        front_end.full_scale_gain = amplitude_of(-given.number(0, 3));
    } else if (given.key == "ramp") {
        front_end.ramp = given.number(0, 0.01);
    } else if (given.key == "swap_iq") {
        if (given.one_of({ "off", "rx", "tx" }) > 0) {
            front_end.swapped = given.value == "rx" ? rx : tx;
        }
    } else {
        return false;
    }
    return true;
}

bool set_fault(const argument& given, options& radio)
{
    if (given.key == "late_bursts") {
        radio.late_bursts = given.numbers(1, 1e15);
    } else if (given.key == "overflows") {
        radio.overflows = given.numbers(0, 1e9);
        std::sort(radio.overflows.begin(), radio.overflows.end());
    } else if (given.key == "lo_lock") {
        radio.locks_oscillators = given.is_on();
    } else if (given.key == "samples") {
        radio.gives_samples = given.is_on();
    } else if (given.key == "unplug") {
        const std::size_t slash = given.value.find('/');
        radio.unplug_event = given.value.substr(0, slash);
        argument{ given.key, radio.unplug_event }.one_of(
            { "setting", "streamer", "start", "stop", "packet", "burst" });
        if (slash != std::string::npos) {
            radio.unplug_count =
                argument{ "unplug's count", given.value.substr(slash + 1) }.whole(1, 1e15);
        }
    } else {
        return false;
    }
    return true;
}

bool set_path(const std::string& name, const argument& given, path& route)
{
    if (name == "path_db") {
        route.amplitude = given.amplitude();
    } else if (name == "delay") {
        route.delay = given.number(0, 1e-3);
    } else if (name == "doppler") {
        route.link.doppler = given.number(0, 1e4);
    } else if (name == "taps_db") {
        route.link.taps.clear();
        for (const double decibels : given.numbers(-300, 60)) {
            route.link.taps.push_back(decibels > -300 ? std::pow(10, decibels / 10) : 0);
        }
    } else if (name == "redraw") {
        constexpr fading choices[] = { fading::none, fading::round, fading::slot };
        route.link.redraw = choices[given.one_of({ "off", "round", "slot" })];
    } else if (name == "k_factor_db") {
        route.link.k_factor = given.value == "off" ? 0 : std::pow(10, given.number(-100, 40) / 10);
    } else if (name == "m") {
        route.link.nakagami_m = given.value == "inf" ? INFINITY : given.number(0.5, 1000);
    } else if (name == "reciprocal") {
        route.link.reciprocal = given.is_on();
    } else {
        return false;
    }
    return true;
}

bool set_radio(const argument& given, options& radio)
{
    const std::string& key = given.key;
    if (key == "serial" || key == "addr" || key == "addr0" || key == "addr1") {
        given.name();
    } else if (key == "mimo") {
        radio.mimo = given.name();
    } else if (key == "num_recv_frames") {
        radio.usb_frames = given.whole(1, 1e5);
    } else if (key == "recv_buff_size") {
        radio.socket_bytes = given.number(1e3, 1e10);
    } else if (key == "reference_ppm") {
        radio.reference_error = 1e-6 * given.number(-1000, 1000);
    } else if (key == "air") {
        radio.air = given.name();
    } else if (key == "channels") {
        radio.channels = std::min(given.whole(1, 4), radio.product->most_channels);
    } else if (key == "master_clock_rate") {
        if (const limits& allowed = radio.product->tick_rates; !radio.product->is_ideal()) {
            radio.master_clock_rate = given.number(allowed.lowest, allowed.highest);
        }
    } else if (key == "seed") {
        radio.seed = given.whole(0, 1e15);
    } else if (key == "ppm") {
        radio.clock_error = 1e-6 * given.number(-1000, 1000);
    } else if (key == "reference") {
        radio.has_reference = given.is_on();
    } else if (key == "noise_db") {
        radio.noise = std::pow(given.amplitude(), 2);
    } else if (key == "dc_db") {
        radio.dc = given.amplitude();
    } else if (key == "master") {
        radio.rounds.master = given.name();
    } else if (key == "round") {
        radio.rounds.length = given.number(1, 1e15);
    } else if (key == "slots") {
        radio.rounds.slots = given.numbers(-1e15, 1e15, most_slots);
        std::sort(radio.rounds.slots.begin(), radio.rounds.slots.end());
    } else if (key == "speed") {
        radio.speed = given.number(1e-3, 1e3);
    } else if (key == "patience") {
        radio.patience = given.number(0, 3600);
    } else if (key == "step") {
        radio.step = given.number(1e-5, 0.05);
    } else {
        return key == "type" || key == "product" || key == "fw" || key == "attached" ||
               set_flaw(given, radio.front_end) || set_fault(given, radio) ||
               set_path(key, given, radio.any_path);
    }
    return true;
}

void check_path(const path& route, const round_grid& rounds)
{
    kernels::fading_law(route.link.k_factor, route.link.nakagami_m).is_rayleigh(); // it checks
    if (route.is_in_blocks() && (rounds.master.empty() || rounds.length == 0)) {
        throw std::invalid_argument("redraw needs the device arguments master and round");
    }
}

} // namespace

std::vector<std::string> boards_named(const std::map<std::string, std::string>& arguments)
{
    std::vector<std::string> boards;
    for (const char* key : { "serial", "addr", "addr0", "addr1" }) {
        if (const auto found = arguments.find(key); found != arguments.end()) {
            boards.resize(found->first == "addr1" ? 2 : 1, found->second);
        }
    }
    return boards;
}

link_config path::as_link() const
{
    link_config played = link;
    for (float& power : played.taps) {
        power *= static_cast<float>(amplitude * amplitude);
    }
    played.redraw = is_in_blocks() ? link.redraw : fading::round;
    played.doppler = is_in_blocks() ? 0 : link.doppler;
    if (!is_in_blocks() && link.doppler == 0) {
        played.k_factor = 0;
        played.nakagami_m = INFINITY;
    }
    return played;
}

options::options(std::map<std::string, std::string> arguments)
{
    if (const auto named = arguments.find("product"); named != arguments.end()) {
        product = &model_named({ named->first, named->second });
    }
    channels = product->channels;
    boards = boards_named(arguments);
    serial = boards.at(0);
    if (!product->is_ideal()) {
        arguments.insert(usual_flaws.begin(), usual_flaws.end());
    }
    // What holds for all paths comes first, so that `path_db.relay` can depart from it.
    for (const bool for_one_sender : { false, true }) {
        for (const auto& [key, value] : arguments) {
            const std::size_t dot = key.find('.');
            if ((dot != std::string::npos) != for_one_sender) {
                continue;
            }
            const argument given{ key, value };
            const bool is_known =
                for_one_sender
                    ? set_path(key.substr(0, dot),
                               given,
                               paths.try_emplace(key.substr(dot + 1), any_path).first->second)
                    : set_radio(given, *this);
            if (!is_known) {
                throw std::invalid_argument(
                    "unknown device argument '" + key +
                    "'. Allowed: serial, addr0, addr1, attached, air, product, channels, fw, "
                    "master_clock_rate, num_recv_frames, recv_buff_size, seed, ppm, mimo, "
                    "reference, reference_ppm, ramp, noise_db, dc_db, image_db, phase_noise_deg, "
                    "droop_db, "
                    "compression_db, swap_iq, speed, patience, step, late_bursts, overflows, "
                    "lo_lock, samples, unplug, master, round, slots, and, also with .SENDER behind "
                    "them, path_db, delay, doppler, taps_db, redraw, k_factor_db, m, reciprocal");
            }
        }
    }
    if (boards.size() > 1 && (product->kind == family::b200 || boards.size() * channels > 4)) {
        throw std::invalid_argument("only N210s and X310s can be opened as one, with four "
                                    "channels in all");
    }
    check_path(any_path, rounds);
    for (const auto& [sender, route] : paths) {
        check_path(route, rounds);
    }
}

const path& options::path_from(const std::string& sender) const
{
    const auto found = paths.find(sender);
    return found == paths.end() ? any_path : found->second;
}

} // namespace gr::cooprelay::virtual_usrp
