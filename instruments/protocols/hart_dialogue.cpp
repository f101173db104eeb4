#include "instruments/protocols/hart_dialogue.hpp"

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
    return {text, std::string(trim(split(text, ',').back()))};
}

HartDialogue::Temperature HartDialogue::temperature(const std::string& question, const std::string& label) {
    const auto fits = [&](const std::string& line) { return parse_temperature(line, label).has_value(); };
    return parse_temperature(query(question, {"a temperature", fits}), label).value();
}

}  // namespace calstation
