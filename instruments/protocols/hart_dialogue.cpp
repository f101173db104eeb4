#include "instruments/protocols/hart_dialogue.hpp"

#include "instruments/protocols/command_replies.hpp"
#include "instruments/protocols/printed_number.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

using Temperature = HartDialogue::Temperature;

/// From "t: 55.6 C", with or without the spaces, and with or without a time after it.
std::optional<Temperature> parse_temperature(const std::string& line, std::string_view label) {
    if (!lower(line).starts_with(label)) return {};
    const auto rest = trim(std::string_view(line).substr(label.size()));
    const auto end = rest.find_first_not_of("+-.0123456789");
    const auto value = parse_number(rest.substr(0, end));
    if (!value || end == std::string_view::npos) return {};
    const double step = last_digit_of(rest.substr(0, end));
    switch (upper(trim(rest.substr(end)))[0]) {
        case 'C': return Temperature{*value, step};
        case 'K': return Temperature{*value - 273.15, step};
        case 'F': return Temperature{(*value - 32) / 1.8, step / 1.8};
        default: return {};
    }
}

bool is_version_line(const std::string& line) {
    return lower(line).starts_with("ver.");
}

}  // namespace

HartDialogue::HartDialogue(const DriverContext& context)
    : Dialogue(context,
               {.serial = {.baud = 2400}, .ending = "\r", .who = "*ver", .is_identity = is_version_line}) {}

Identity HartDialogue::connect(Model expected) {
    const auto text = open().substr(4);
    const auto found = text.starts_with("15") ? Model::thermometer : Model::bath;
    if (found != expected) {
        context().fail(Cause::instrument, "it says it is a {}, not a {}; check the address in the fixture",
                       text, expected == Model::thermometer ? "thermometer" : "bath");
    }
    write("sa=0");  // no unprompted readings
    const auto fields = split(text, ',');
    const std::string firmware(trim(fields.back()));
    const auto serial = found == Model::thermometer ? serial_number() : "";
    if (serial.empty()) return {text, firmware};
    return {join({fields.front(), serial, firmware}, ","), firmware, serial};
}

std::string HartDialogue::serial_number() {
    // Its guide writes the question both ways, and it ignores what it does not know. Noise may spoil a reply.
    for (int attempt = 0; attempt < 3; ++attempt) {
        discard_stale_lines();
        write("*idn?");
        write("idn?");
        std::vector<std::string> lines;
        set_reply_may_be_pending(!fence(lines, fence_timeout).empty());
        for (const auto& line : lines) {
            const auto fields = split(line, ',');
            if (fields.size() == 4 && upper(fields[0]).ends_with("HART") && is_ascii(fields[2]))
                return std::string(trim(fields[2]));
        }
    }
    context().log("it does not answer *IDN?, so its serial number is not known");
    return "";
}

Setting HartDialogue::setting(const std::string& name, const std::string& command,
                              const std::string& question, const std::string& label,
                              const std::string& wanted) {
    const auto ask = [=, this]() -> std::string {
        const auto fits = [&](const std::string& line) {
            return lower(line).starts_with(label) && is_ascii(line);
        };
        const auto reply = query(question, {.what = "its " + name, .fits = fits, .may_be_ignored = true});
        if (!reply.empty()) return std::string(trim(std::string_view(reply).substr(label.size())));
        context().log(fmt::format("it does not answer {}, so its {} is unconfirmed", question, name));
        return "";
    };
    const auto accepts = [wanted](const std::string& answer) { return is_same_reply(answer, wanted); };
    return {.purpose = Setting::Purpose::measuring,
            .name = name,
            .value = wanted,
            .apply = [this, command] { write(command); },
            .read_backs = {{name, "", wanted, ask, accepts, true}}};
}

HartDialogue::Temperature HartDialogue::temperature(const std::string& question, const std::string& label) {
    const auto fits = [&](const std::string& line) { return parse_temperature(line, label).has_value(); };
    return parse_temperature(query(question, {"a temperature", fits}), label).value();
}

}  // namespace calstation
