// SPDX-License-Identifier: GPL-3.0-or-later

// The device as UHD sees it: a finder for `type=cooprelay`, two streams and a property tree.

#include "receiver.h"
#include "transmitter.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/paths.hpp>
#include <uhd/utils/static.hpp>

#include <boost/algorithm/string/split.hpp>

#include <cmath>
#include <sstream>

namespace gr::cooprelay::virtual_usrp {

namespace {

using names = std::vector<std::string>;
//! What GPS calls the air's time 0. It is as large as a real one, to show rounding faults.
constexpr int gps_epoch = 1'800'000'000;

uhd::fs_path path_of(size_t board) { return uhd::fs_path("/mboards") / board; }

std::map<std::string, std::string> arguments_of(const uhd::device_addr_t& address)
{
    std::map<std::string, std::string> arguments;
    for (const std::string& key : address.keys()) {
        arguments[key] = address[key];
    }
    return arguments;
}

uhd::meta_range_t as_range(const limits& allowed)
{
    return { allowed.lowest, allowed.highest, allowed.step };
}

template <typename Stream>
size_t channels_in(const std::weak_ptr<Stream>& stream)
{
    const auto alive = stream.lock();
    return alive ? alive->get_num_channels() : 0;
}

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& address)
        : d_radio(std::make_shared<radio>(options(arguments_of(address)))),
          d_model(*d_radio->settings.product),
          d_reports(std::make_shared<reports>(d_radio))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("gr-cooprelay virtual USRP");
        for (size_t index = 0; index < d_radio->settings.boards.size(); ++index) {
            add_board(index);
            add_master_clock(path_of(index));
            for (const direction way : { rx, tx }) {
                add_direction(way, index);
            }
        }
        d_is_open = true;
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override
    {
        auto stream =
            std::make_shared<receiver>(d_radio, admit(arguments, channels_in(d_transmitter)));
        d_receiver = stream;
        return stream;
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override
    {
        auto stream = std::make_shared<transmitter>(
            d_radio, d_reports, admit(arguments, channels_in(d_receiver)));
        d_transmitter = stream;
        return stream;
    }

    bool recv_async_msg(uhd::async_metadata_t& report, double timeout) override
    {
        return d_reports->take(report, timeout);
    }

private:
    //! Make ready for a streamer, beside one of \p opposite channels the other way.
    uhd::stream_args_t admit(uhd::stream_args_t arguments, size_t opposite)
    {
        d_radio->reach("streamer");
        if (arguments.cpu_format != "fc32") {
            throw uhd::value_error("a virtual USRP streams fc32, not " + arguments.cpu_format);
        }
        std::vector<size_t>& channels = arguments.channels;
        if (channels.empty()) {
            channels = { 0 };
        }
        const options& settings = d_radio->settings;
        if (settings.board_of(*std::max_element(channels.begin(), channels.end())) >=
            settings.boards.size()) {
            throw uhd::index_error("this virtual USRP has no such channel");
        }
        if (d_model.kind == family::b200 && opposite > 0 && opposite != channels.size()) {
            throw uhd::value_error("a B210 cannot use two channels one way and one the other");
        }
        d_radio->choose_tick_rate(channels.size());
        check_tick_rate(d_radio->tick_rate(), channels.size());
        return arguments;
    }

    size_t streaming_channels() const
    {
        return std::max({ size_t{ 1 }, channels_in(d_receiver), channels_in(d_transmitter) });
    }

    //! A B210's channels take turns on one bus to its converters.
    void check_tick_rate(double rate, size_t channels) const
    {
        if (const double most = d_model.tick_rates.highest / channels;
            d_model.kind == family::b200 && rate > most) {
            std::ostringstream text;
            text << "a master clock rate of " << rate / 1e6 << " MHz is above the " << most / 1e6
                 << " MHz that " << channels << " channels allow";
            throw uhd::value_error(text.str());
        }
    }

    //! A property that takes the cable to set.
    template <typename Value>
    uhd::property<Value>& add_setting(const uhd::fs_path& path)
    {
        return _tree->create<Value>(path).add_desired_subscriber(
            [this](const Value&) { d_radio->reach(d_is_open ? "setting" : ""); });
    }

    //! A number that is held within a range, as hardware does, and then applied.
    template <typename Apply>
    uhd::property<double>&
    add_ranged(const uhd::fs_path& path, const uhd::meta_range_t& range, double value, Apply apply)
    {
        _tree->create<uhd::meta_range_t>(path / "range").set(range);
        return add_setting<double>(path / "value")
            .set_coercer([range](double wanted) { return range.clip(wanted); })
            .add_coerced_subscriber(apply)
            .set(value);
    }

    template <typename Apply>
    void add_choice(const uhd::fs_path& path, const names& choices, Apply apply)
    {
        _tree->create<names>(path / "options").set(choices);
        add_setting<std::string>(path / "value")
            .set_coercer([=](const std::string& wanted) {
                if (std::count(choices.begin(), choices.end(), wanted) == 0) {
                    throw uhd::value_error("there is no " + path.leaf() + " '" + wanted + "'");
                }
                return wanted;
            })
            .add_coerced_subscriber(apply)
            .set(choices.front());
    }

    void add_board(size_t index)
    {
        const uhd::fs_path board = path_of(index);
        const std::shared_ptr<radio> own = d_radio;
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = own->settings.boards[index];
        _tree->create<std::string>(board / "name").set(d_model.name);
        _tree->create<uhd::usrp::mboard_eeprom_t>(board / "eeprom").set(eeprom);
        _tree->create<uhd::time_spec_t>(board / "time/cmd");
        add_setting<uhd::time_spec_t>(board / "time/now")
            .set_publisher([=] { return own->time_now(index); })
            .add_coerced_subscriber([=](const auto& time) { own->set_time_now(index, time); });
        add_setting<uhd::time_spec_t>(board / "time/pps")
            .set_publisher([=] { return own->time_at_last_pps(index); })
            .add_coerced_subscriber(
                [=](const auto& time) { own->set_time_at_next_pps(index, time); });
        const auto reference = [=] {
            return uhd::sensor_value_t("Ref", own->is_locked(index), "locked", "unlocked");
        };
        _tree->create<uhd::sensor_value_t>(board / "sensors/ref_locked").set_publisher(reference);
        if (d_model.kind == family::usrp2) {
            _tree->create<uhd::sensor_value_t>(board / "sensors/mimo_locked")
                .set_publisher(reference);
        }
        _tree->create<uhd::sensor_value_t>(board / "sensors/gps_locked")
            .set({ "GPS", own->settings.has_reference, "locked", "unlocked" });
        _tree->create<uhd::sensor_value_t>(board / "sensors/gps_time").set_publisher([own] {
            own->reach();
            const int second = gps_epoch + static_cast<int>(own->medium.now());
            return uhd::sensor_value_t("GPS epoch time", second, "seconds");
        });
        add_choice(board / "clock_source", d_model.clock_sources, [=](const std::string& source) {
            own->use_clock_source(index, source);
        });
        add_choice(board / "time_source", d_model.time_sources, [=](const std::string& source) {
            own->use_time_source(index, source);
        });
    }

    void add_master_clock(const uhd::fs_path& board)
    {
        const std::shared_ptr<radio> own = d_radio;
        add_setting<double>(board / "tick_rate")
            .set_publisher([own] { return own->tick_rate(); })
            .add_coerced_subscriber([this](double wanted) {
                const double rate = as_range(d_model.tick_rates).clip(wanted);
                check_tick_rate(rate, streaming_channels());
                d_radio->set_tick_rate(rate);
            });
        if (d_model.kind == family::b200) {
            _tree->create<bool>(board / "auto_tick_rate")
                .set(own->has_automatic_tick_rate)
                .add_coerced_subscriber(
                    [own](bool is_on) { own->has_automatic_tick_rate = is_on; });
        }
    }

    void add_direction(direction way, size_t index)
    {
        const uhd::fs_path board = path_of(index);
        const size_t first = index * d_radio->settings.channels;
        const std::string prefix = way == rx ? "rx_" : "tx_";
        uhd::usrp::subdev_spec_t all;
        for (size_t channel = 0; channel < d_radio->settings.channels; ++channel) {
            all.emplace_back("A", std::to_string(channel));
            add_converter(way, board / (prefix + "dsps") / channel);
            add_front_end(
                way, first + channel, board / "dboards/A" / (prefix + "frontends") / channel);
        }
        _tree->create<uhd::usrp::subdev_spec_t>(board / (prefix + "subdev_spec")).set(all);
        _tree->create<int>(board / (prefix + "codecs/A/gains")); // UHD lists this folder
    }

    void add_converter(direction way, const uhd::fs_path& path)
    {
        const std::shared_ptr<radio> own = d_radio;
        const limits rates = { d_model.tick_rates.lowest / d_model.dividers.highest,
                               d_model.tick_rates.highest / d_model.dividers.lowest };
        add_ranged(path / "rate", as_range(rates), 1e6, [this, way](double rate) {
            if (d_is_open) {
                d_radio->set_sample_rate(way, rate, streaming_channels());
            }
        }).set_publisher([=] { return own->tuned(way).sample_rate; });

        // A real model takes any shift, and wraps it.
        const double sign = way == rx ? -1 : 1;
        const double widest = d_model.is_ideal() ? d_model.tick_rate / 2 : air::never;
        _tree->create<uhd::meta_range_t>(path / "freq/range").set_publisher([own] {
            return uhd::meta_range_t(-own->tick_rate() / 2, own->tick_rate() / 2);
        });
        add_setting<double>(path / "freq/value")
            .set_publisher([=] { return sign * own->tuned(way).shift; })
            .add_coerced_subscriber([=](double shift) {
                own->adjust(way, [=](front_end& end) {
                    end.shift = sign * std::clamp(shift, -widest, widest);
                });
            });
        if (way == rx) {
            _tree->create<uhd::stream_cmd_t>(path / "stream_cmd")
                .add_coerced_subscriber([this](const uhd::stream_cmd_t& command) {
                    if (const auto stream = d_receiver.lock()) {
                        stream->issue_stream_cmd(command);
                    }
                });
        }
    }

    void add_front_end(direction way, size_t channel, const uhd::fs_path& path)
    {
        const std::shared_ptr<radio> own = d_radio;
        _tree->create<std::string>(path / "name").set("virtual");
        _tree->create<bool>(path / "use_lo_offset").set(false);
        _tree->create<uhd::sensor_value_t>(path / "sensors/lo_locked").set_publisher([own] {
            own->reach();
            return uhd::sensor_value_t("LO", own->settings.locks_oscillators, "locked", "unlocked");
        });
        add_ranged(path / "freq", as_range(d_model.frequencies), 1e9, [=](double frequency) {
            own->tune(way, frequency);
        }).set_publisher([=] { return own->tuned(way).oscillator; });
        add_ranged(path / "bandwidth", { 200e3, 56e6 }, 56e6, [](double) {});
        add_ranged(path / "gains/PGA", as_range(d_model.gains[way]), 0, [=](double decibels) {
            own->adjust(way,
                        [=](front_end& end) { end.gain[channel] = std::pow(10, decibels / 20); });
        });
        add_choice(path / "antenna",
                   way == rx ? names{ "RX2", "TX/RX" } : names{ "TX/RX" },
                   [](const std::string&) {});
    }

    const std::shared_ptr<radio> d_radio;
    const model& d_model;
    const std::shared_ptr<reports> d_reports;
    bool d_is_open = false;
    std::weak_ptr<receiver> d_receiver;
    std::weak_ptr<transmitter> d_transmitter;
};

//! The address is the same for a source and a sink, so that UHD gives them one device.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "cooprelay") {
        return {};
    }
    if (hint.has_key("fw")) {
        try {
            uhd::find_image_path(hint["fw"]);
        } catch (const uhd::io_error&) {
            return {}; // as for a B2xx, whose firmware UHD loads while it looks for it
        }
    }
    names serials = boards_named(arguments_of(hint));
    serials.resize(std::min<size_t>(serials.size(), 1));
    if (serials.empty() && !hint.has_key("name") && hint.has_key("attached")) {
        boost::split(serials, hint["attached"], [](char letter) { return letter == '/'; });
    }
    uhd::device_addrs_t found;
    for (const std::string& serial : serials) {
        uhd::device_addr_t address;
        address["type"] = "cooprelay";
        address["serial"] = serial;
        address["air"] = hint.get("air", "default");
        // A real radio that is in use does not answer. The ideal one is found, and then says so.
        if (hint.get("product", "virtual") == "virtual" ||
            !air::is_held_by_another_process(address["air"], serial)) {
            found.push_back(address);
        }
    }
    return found;
}

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    const auto make = [](const uhd::device_addr_t& address) {
        return std::make_shared<device>(address);
    };
    uhd::device::register_device(find, make, uhd::device::USRP);
}

} // namespace

} // namespace gr::cooprelay::virtual_usrp
