#include "instruments/base/link_keys.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "station/core/text.hpp"

namespace calstation {
namespace {

std::string letters_of(const std::string& text) {
    auto letters = lower(text);
    std::erase_if(letters, [](unsigned char each) { return std::isalnum(each) == 0; });
    return letters;
}

void read_framing(const TomlValue& framing, SerialSettings& settings) {
    const auto text = lower(framing.text());
    const auto among = [&](std::size_t at, std::string_view letters) {
        return letters.find(text[at]) != std::string_view::npos;
    };
    if (text.size() != 3 || !among(0, "78") || !among(1, "neo") || !among(2, "12"))
        framing.refuse("data bits, parity and stop bits are needed here, such as \"8N1\" or \"7E2\"");
    settings.data_bits = static_cast<unsigned>(text[0] - '0');
    settings.parity = text[1];
    settings.stop_bits = static_cast<unsigned>(text[2] - '0');
}

}  // namespace

const std::vector<std::string>& line_keys() {
    static const std::vector<std::string> keys = {"ending", "reply_ending", "reply_gap", "command_gap"};
    return keys;
}

const std::vector<std::string>& scpi_keys() {
    static const std::vector<std::string> keys = {"block_prefix",    "identity_query",  "error_queue",
                                                  "error_query",     "no_error_reply",  "good_replies",
                                                  "refused_replies", "identity_varies", "compound_messages"};
    return keys;
}

std::vector<std::string> link_keys() {
    std::vector<std::string> keys = {"baud", "framing", "flow", "usb_quirks"};
    keys.insert(keys.end(), line_keys().begin(), line_keys().end());
    keys.insert(keys.end(), scpi_keys().begin(), scpi_keys().end());
    return keys;
}

std::vector<TomlValue> stated_values(const InstrumentSetup& setup, const std::string& key) {
    std::vector<TomlValue> values;
    for (const auto* table : {&setup.definition, &setup.settings}) {
        if (const auto value = table->find(key)) values.push_back(*value);
    }
    return values;
}

void refuse_keys(const InstrumentSetup& setup, const std::vector<std::string>& keys) {
    for (const auto& key : keys) {
        if (const auto given = setup.settings.find(key))
            given->refuse("the driver '" + setup.driver + "' has no use for this key; remove it");
    }
}

std::size_t read_choice(const TomlValue& given, const std::vector<std::string>& choices) {
    const auto text = to_text(given.value());
    const auto found = std::ranges::find(choices, letters_of(text), letters_of);
    if (found == choices.end())
        given.refuse("'" + printable(text) + "' is not one of \"" + join(choices, "\", \"") + "\"");
    return found - choices.begin();
}

std::vector<std::string> read_texts(const TomlValue& given) {
    const auto values = given.is_list() ? given.list() : std::vector{given};
    std::vector<std::string> texts;
    texts.reserve(values.size());
    for (const auto& each : values) texts.push_back(each.text());
    return texts;
}

const std::vector<std::string>& flow_names() {
    static const std::vector<std::string> names = {"none", "rts-cts", "dtr-dsr", "xon-xoff"};
    return names;
}

SerialSettings read_serial_settings(const InstrumentSetup& setup, SerialSettings usual) {
    for (const auto& baud : stated_values(setup, "baud")) {
        if (baud.number() < 50 || baud.number() > 4e6)
            baud.refuse("a rate from 50 to 4000000 is needed here");
        usual.baud = static_cast<unsigned>(baud.number());
    }
    for (const auto& framing : stated_values(setup, "framing")) read_framing(framing, usual);
    for (const auto& flow : stated_values(setup, "flow"))
        usual.flow = static_cast<Flow>(read_choice(flow, flow_names()));
    return usual;
}

std::string read_command_ending(const InstrumentSetup& setup, std::string usual) {
    static const std::map<std::string, std::string> by_name = {{"lf", "\n"}, {"cr", "\r"}, {"crlf", "\r\n"}};
    for (const auto& ending : stated_values(setup, "ending")) {
        const auto named = by_name.find(letters_of(ending.text()));
        usual = named != by_name.end() ? named->second : ending.text();
    }
    return usual;
}

usbtmc::Quirks read_usb_quirks(const InstrumentSetup& setup) {
    using usbtmc::Quirks;
    static const std::map<std::string, bool Quirks::*> flags = {
        {"one_header", &Quirks::one_header},       {"trust_block", &Quirks::trust_block},
        {"one_packet", &Quirks::one_packet},       {"no_remote_control", &Quirks::no_remote_control},
        {"no_clear", &Quirks::no_clear},           {"clear_on_open", &Quirks::clear_on_open},
        {"reset_on_open", &Quirks::reset_on_open}, {"never_ends", &Quirks::never_ends},
        {"needs_lockout", &Quirks::needs_lockout}};
    auto keys = names_of(flags);
    keys.emplace_back("largest_transfer");
    auto quirks = usbtmc::quirks_of(setup.address.vendor, setup.address.product);
    for (const auto& row : stated_values(setup, "usb_quirks")) {
        row.allow(keys);
        for (const auto& [name, flag] : flags) quirks.*flag = row.truth(name, quirks.*flag);
        if (quirks.no_clear && quirks.clear_on_open) row.refuse("clear_on_open needs no_clear = false");
        const double largest = row.number("largest_transfer", quirks.largest_transfer);
        if (largest < 1 || largest > Quirks().largest_transfer || largest != std::floor(largest))
            row.require("largest_transfer").refuse("a number of bytes from 1 to 1048576 is needed here");
        quirks.largest_transfer = static_cast<std::uint32_t>(largest);
    }
    return quirks;
}

}  // namespace calstation
